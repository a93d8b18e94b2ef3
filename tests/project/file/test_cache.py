"""The cache of parsed inputs and TINs, against reading without it."""

import dataclasses
import os
import shutil

import numpy as np
import pytest

from windlayout.core.jobs import CancelToken
from windlayout.formats import registry
from windlayout.formats.reading import Kind, ReadOptions
from windlayout.models.terrain.heights import Heights
from windlayout.project.file import cache
from windlayout.project.file.packing import packed, unpacked
from windlayout.project.samples import FOLDER


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDLAYOUT_DATA", str(tmp_path))
    monkeypatch.delenv("WINDLAYOUT_CACHE_MB")
    return tmp_path / "cache"


@pytest.fixture
def contours(tmp_path):
    for name in ("contours.prj", "contours.dxf"):
        shutil.copy(FOLDER / "gasiri" / name, tmp_path)
    return tmp_path / "contours.dxf"


def terrain(path, **options):
    return cache.cached_reading(path, (Kind.TERRAIN,), ReadOptions(**options))[1]


def slope(height_m):
    """Return the TIN of a synthetic plane, which is at half this height at (50, 50)."""
    corners = np.array([[0, 0, 0], [0, 100, 0], [100, 0, height_m], [100, 100, height_m]], dtype=float)
    return cache.cached_tin(Heights.of(list(corners[:, None])), CancelToken())


def middle_m(tin):
    return tin.elevation_m(np.array([[50.0, 50.0]]))[0]


def assert_same(one, other):
    assert type(one) is type(other)
    if isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other, strict=True)
    elif dataclasses.is_dataclass(one):
        assert_same(vars(one), vars(other))
    elif isinstance(one, dict | tuple | list):
        for pair in zip(*(part.items() if isinstance(part, dict) else part for part in (one, other)), strict=True):
            assert_same(*pair)
    else:
        assert one == other


@pytest.mark.parametrize("name", ["contours.dxf", "resource_50m.wrg", "mast_synthetic.zip"])
def test_a_second_reading_needs_no_reader_and_is_the_same(name, monkeypatch):
    path = FOLDER / "gasiri" / name
    expected = registry.read(path)
    cache.cached_reading(path, (), ReadOptions())
    monkeypatch.delattr(registry, "format_of")
    assert_same(cache.cached_reading(path, (), ReadOptions())[1], expected)


def test_an_edit_that_keeps_the_size_and_the_time_is_noticed(tmp_path, monkeypatch):
    path = tmp_path / "grid.wrg"
    content = (FOLDER / "gasiri" / "resource_50m.wrg").read_bytes()
    for height in (b"50.0", b"60.0"):
        monkeypatch.setattr(cache, "_first_contents", {})  # as in a new process
        path.write_bytes(content.replace(b" 50.0", b" " + height))
        os.utime(path, (1e9, 1e9))
        assert cache.cached_reading(path, (), ReadOptions())[1].data.heights_m == [float(height)]


def test_other_options_and_a_lost_sidecar_are_noticed(contours):
    assert terrain(contours).crs == "EPSG:5186"
    assert terrain(contours, crs="EPSG:32651").crs == "EPSG:32651"
    contours.with_suffix(".prj").unlink()
    assert terrain(contours).crs is None


def test_another_version_of_the_program_makes_its_own_entries(folder, monkeypatch):
    slope(10)
    monkeypatch.setattr(cache, "fingerprint", lambda: "another")
    slope(10)
    assert len(list(folder.iterdir())) == 2


def test_a_tin_is_built_once_for_each_terrain(monkeypatch):
    built = [slope(10), slope(20)]
    monkeypatch.delattr(cache, "triangulate")
    assert_same([slope(10), slope(20)], built)
    assert [middle_m(slope(10)), middle_m(slope(20))] == pytest.approx([5, 10])


@pytest.mark.parametrize(
    "damage",
    [lambda content: b"", lambda content: content[:-9], lambda content: content[:-9] + b"\x55" + content[-8:]],
    ids=["empty", "cut short", "one byte"],
)
def test_a_damaged_entry_is_made_anew(damage, folder):
    slope(10)
    (entry,) = folder.iterdir()
    whole = entry.read_bytes()
    entry.write_bytes(damage(whole))
    assert middle_m(slope(10)) == pytest.approx(5)
    assert entry.read_bytes() == whole


def test_a_cache_that_cannot_be_written_is_done_without(folder):
    folder.write_text("a file in the folder's place")
    assert middle_m(slope(10)) == pytest.approx(5)


def test_the_oldest_entries_give_way(folder, monkeypatch):
    monkeypatch.setenv("WINDLAYOUT_CACHE_MB", "1")
    folder.mkdir()
    for time, name in enumerate(("old.entry", "new.entry")):
        (folder / name).write_bytes(bytes(500_000))
        os.utime(folder / name, (1e9 + time, 1e9 + time))
    slope(10)
    assert not (folder / "old.entry").exists()
    assert (folder / "new.entry").exists()


def test_only_the_programs_own_records_are_packed_and_unpacked():
    with pytest.raises(TypeError, match="cannot be packed"):
        packed([object()])
    with pytest.raises(TypeError, match="not a record"):
        unpacked(b'["record", "pathlib", "Path", ["dict"]]\n')
