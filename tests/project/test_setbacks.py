"""Selecting features by attribute, each selection with its own setback. The roads and houses are synthetic."""

import json
from dataclasses import replace

import pytest

from tests.support import write
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.formats.selectors import Condition
from windlayout.project.edits.importing import with_files
from windlayout.project.edits.setbacks import with_selection_setback
from windlayout.project.file.loading import open_state, save_state
from windlayout.project.file.sources import ExclusionSource
from windlayout.project.layer_features import features_of
from windlayout.project.state import State

QUIET = ignore_progress, CancelToken()
ROADS = [("highway", 12), ("track", 3), ("highway", 9), ("lane", None)]


@pytest.fixture(params=[".geojson", ".csv"])
def roads(request, tmp_path):
    """Four things, 1,000 m apart from x = 500,000."""
    path = tmp_path / f"roads{request.param}"
    if request.param == ".csv":
        rows = (f"{500_000 + 1000 * n},5000000,{kind},{width or ''}" for n, (kind, width) in enumerate(ROADS))
        return write(path, "x,y,class,width", *rows)
    features = [
        {
            "type": "Feature",
            "properties": {"class": kind, "width": width},
            "geometry": {"type": "LineString", "coordinates": [[500_000 + 1000 * n, y] for y in (5e6, 5.001e6)]},
        }
        for n, (kind, width) in enumerate(ROADS)
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32633"}}
    return write(path, json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))


def with_zone(path, *entries):
    source = ExclusionSource(path=path, setback_m=20, layers=entries or None)
    return with_files(State(), *QUIET, exclusions=[source])


def setbacks(state):
    """The setbacks of the four, from west to east."""
    found = [(part.bounds[0], zone.setback_m) for zone in state.site.zones for part in zone.shapes.geoms]
    return {round(x - 500_000) // 1000: setback_m for x, setback_m in found} if len(dict(found)) == len(found) else None


@pytest.mark.parametrize(
    ("entry", "expected"),
    [("width>=9", [0, 2]), ("width>9", [0]), ("width < 9", [1]), ("class!=Highway", [1, 3]), ("(row)=2-3", [1, 2])],
)
def test_an_entry_selects_by_comparison_or_by_row(roads, entry, expected):
    assert sorted(setbacks(with_zone(roads, entry))) == expected


@pytest.mark.parametrize(
    ("entry", "message"), [("width>99", "has width>99"), ("width>wide", "no number"), ("(row)=5", "rows are 1 to 4")]
)
def test_an_entry_that_selects_nothing_is_refused(roads, entry, message):
    with pytest.raises(InputError, match=message):
        with_zone(roads, entry)


@pytest.mark.parametrize(
    ("indices", "condition", "saved"),
    [
        ([0, 2], None, ("class=highway",)),
        ([0, 2], Condition("width", ">", "5"), ("width>5",)),
        ([0, 2], Condition("class", "=", "HIGHWAY"), ("class=HIGHWAY",)),
    ],
)
def test_a_selection_gets_its_own_setback_and_the_rest_keep_theirs(roads, tmp_path, indices, condition, saved):
    state = with_zone(roads)
    (layer,) = state.site.inputs.exclusions
    features = features_of(layer, state.crs)
    assert features.column("class") == [kind for kind, _ in ROADS]
    state = with_selection_setback(state, layer, features, indices, 150, *QUIET, condition)
    save_state(state, tmp_path / "p.toml")
    reopened = open_state(tmp_path / "p.toml", (), *QUIET)
    assert setbacks(reopened) == {0: 150, 1: 20, 2: 150, 3: 20}  # the lane has no width, and is not lost
    assert reopened.site.inputs.exclusions[-1].source.layers == saved


def test_features_that_no_attribute_tells_apart_are_saved_by_their_rows(roads):
    state = with_zone(roads, "class=highway")
    (layer,) = state.site.inputs.exclusions
    features = replace(features_of(layer, state.crs), file_columns={})
    state = with_selection_setback(state, layer, features, [1], 150, *QUIET)
    assert setbacks(state) == {0: 20, 2: 150}
    assert state.site.zones[-1].name == f"{roads.name} ((row)=3)"
