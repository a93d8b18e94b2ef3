"""Whatever is done to a file, reading it gives a result or the program's own error."""

import contextlib
import shutil

import numpy as np
import polars as pl
import pytest

from tests.formats.test_tables import WTG
from tests.support import GASIRI, damaged, rectangle, write, write_map, write_raster, write_records
from windlayout import InputError
from windlayout.cli.degradation import Records
from windlayout.formats.describe import describe
from windlayout.formats.reading import Kind, ReadOptions
from windlayout.formats.registry import FORMATS, read, suffixes
from windlayout.jobs import CancelToken, ignore
from windlayout.project.degradation import analysed
from windlayout.project.exporting import Choices, export


@pytest.mark.parametrize("entry", FORMATS, ids=lambda entry: f"{entry.kind}{entry.suffixes[0]}")
@pytest.mark.parametrize(
    "content", [None, b"", b"hello\nworld\n", bytes(range(256)) * 4], ids=["absent", "empty", "words", "bytes"]
)
def test_every_reader_names_a_file_that_is_not_of_its_format(tmp_path, entry, content):
    path = tmp_path / f"odd{entry.suffixes[0]}"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=path.name):
        entry.read(path, ReadOptions())


def test_an_unsupported_file_is_answered_with_the_supported_ones(tmp_path):
    with pytest.raises(InputError) as refusal:
        describe(write(tmp_path / "map.dwg", "x"), ReadOptions())
    assert all(suffix in str(refusal.value) for suffix in suffixes())


@pytest.mark.parametrize(
    "name",
    [
        "HS50.csv",
        "layout.csv",
        "mast_70m.tab",
        "t.wtg",
        "g.wrg",
        "boundary.shp",
        "spot_heights.shp",
        "spot_heights.dbf",
        "m.map",
        "r.csv",
        "e.tif",
        "e.asc",
        "r.zip",
    ],
)
def test_cut_and_corrupted_files_never_give_a_traceback(tmp_path, name):
    for original in GASIRI.glob(f"{name.partition('.')[0]}.*"):
        shutil.copy(original, tmp_path)
    write(tmp_path / "t.wtg", *WTG)
    write(tmp_path / "g.wrg", *(GASIRI / "resource_50m.wrg").read_text(encoding="ascii").splitlines()[:4])
    write_map(tmp_path / "m.map", ((5,), rectangle(0, 0, 9, 9)), ((0.1, 0, 10), rectangle(2, 2, 7, 7)))
    write_records(tmp_path / "r.csv", {"speed": [4.5, 6.25, 7.0], "direction": [10, 350, 40]})
    shutil.make_archive(tmp_path / "r", "zip", tmp_path, "r.csv")
    for end, driver in (("tif", "GTiff"), ("asc", "AAIGrid")):
        write_raster(tmp_path / f"e.{end}", np.arange(12, dtype="float32").reshape(1, 3, 4), driver=driver)
    path, refused = tmp_path / name, 150
    for content in damaged(path.read_bytes(), 150):
        path.write_bytes(content)
        with contextlib.suppress(InputError):
            describe(path.with_suffix(".shp") if path.suffix == ".dbf" else path, ReadOptions())
            refused -= 1
    assert 0 < refused < 150


@pytest.mark.parametrize("name", ["f.geojson", "f.kml"])
def test_cut_and_corrupted_features_never_give_a_traceback(gasiri, tmp_path, name):
    export(gasiri._state, path := tmp_path / name, "turbines", Choices(["turbines", "boundary"]))
    refused = 200
    for content in damaged(path.read_bytes(), 100):
        path.write_bytes(content)
        for kind in (Kind.LAYOUT, Kind.BOUNDARY):
            with contextlib.suppress(InputError):
                read(path, kind)
                refused -= 1
    assert 0 < refused < 200


@pytest.mark.parametrize("name", ["s.csv", "s.zip", "s.parquet"])
def test_cut_and_corrupted_scada_never_gives_a_traceback(tmp_path, name):
    write_records(
        tmp_path / "s.csv", {"WTG": [1, 2, 1, 2], "speed": [4.5, 6.25, 7, 14], "kW": [9, 35, 40, 99], "state": [1] * 4}
    )
    shutil.make_archive(tmp_path / "s", "zip", tmp_path, "s.csv")
    pl.read_csv(tmp_path / "s.csv").write_parquet(tmp_path / "s.parquet")
    refused = 0
    for trial, content in enumerate(damaged((tmp_path / name).read_bytes(), 60)):
        (path := tmp_path / f"{trial}{name}").write_bytes(content)
        try:
            assert analysed(
                Records([path], rated_power=100).load(ignore, CancelToken()), ignore, CancelToken()
            ).warnings
        except InputError:
            refused += 1
    assert 0 < refused < 60
