"""Broken rules with their distances and limits, and keeping rotors inside the boundary."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from windlayout import Project
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.models.optimize.registry import OPTIMIZERS
from windlayout.models.turbine.layout import Turbine
from windlayout.project.broken_rules import broken_rules
from windlayout.project.edits.importing import with_files
from windlayout.project.edits.placing import placement_checker
from windlayout.project.edits.shapes import with_shape
from windlayout.project.file.loading import save_state
from windlayout.project.file.sources import ExclusionSource
from windlayout.project.samples import library
from windlayout.project.state import State
from windlayout.project.typed_wind import TypedWind

QUIET = ignore_progress, CancelToken()
SMALL, LARGE = "NREL-5MW", "IEA-15MW"  # of 126 and 240 m


def square_site(*turbines, **settings):
    """A synthetic site of 3 × 3 km."""
    types = [library()[name] for name in (SMALL, LARGE)]
    state = with_files(State(), *QUIET, turbine=types, typed_wind=TypedWind.of_options((9, 2, 100), None, None))
    state = with_shape(state, "boundary", shapely.box(0, 0, 3000, 3000))
    fleet = state.fleet.with_turbines(Turbine(*turbine) for turbine in turbines)
    return replace(state, fleet=fleet, settings=state.settings.replace(**settings))


def test_each_breach_has_its_distance_and_its_limit():
    places = [("A", -40, 500), ("B", 20, 1500), ("C", 1000, 1030), ("D", 2000, 2010), ("E", 2000, 2310)]
    state = square_site(*((name, SMALL, x, y) for name, x, y in places), boundary_setback_m=25)
    state = with_shape(state, "exclusion", shapely.LineString([(900, 1000), (1100, 1000)]), setback_m=50)
    state = with_shape(state, "exclusion", shapely.box(1900, 2000, 2100, 2100))
    broken = broken_rules(state)
    assert [(one.turbine, one.rule, one.subject, one.distance_m, one.limit_m) for one in broken] == [
        ("A", "boundary", None, -40, 25),
        ("B", "boundary_setback", None, 20, 25),
        ("C", "zone", "Zone 1", 30, 50),
        ("D", "zone", "Zone 2", -10, 0),
        ("D", "spacing", "E", 300, 378),
    ]
    assert broken[2].text == "Turbine C is 30.0 m from Zone 1, and the setback is 50 m."
    assert state.aep().to_dict()["broken_rules"][4]["limit_m"] == 378
    assert {one.text for one in broken} <= set(state.aep().warnings)


def test_two_of_polands_turbines_are_too_near_a_house(data):
    site = data / "site-poland/GIS"
    houses = ExclusionSource(path=site / "PROJECT_CONSTRAINTS/housholds.shp", setback_m=700)
    layout = site / "LAYOUT/layout_noise_opt.txt"
    state = with_files(State(), *QUIET, turbine=[library()[SMALL]], layout=layout, exclusions=[houses])
    assert [one.distance_m for one in broken_rules(state)] == pytest.approx([695.7, 693.9], abs=0.05)  # its README


def test_each_rotor_stays_inside_by_its_own_radius():
    turbines = [("s", SMALL, 70, 500), ("t", SMALL, 60, 1500), ("l", LARGE, 70, 2500)]
    assert broken_rules(square_site(*turbines)) == ()
    state = square_site(*turbines, rotor_inside_boundary=True)
    assert [(one.turbine, one.rule, one.limit_m) for one in broken_rules(state)] == [
        ("t", "rotor_inside", 63),
        ("l", "rotor_inside", 120),
    ]
    faults = placement_checker(state.rules_alone).faults("stl", state.points, state.fleet.sizes_m[0], 3)
    assert faults == {1: ["60.0 m from the boundary, needs 63 m"], 2: ["70.0 m from the boundary, needs 120 m"]}
    assert state.rules_alone.buildable_area().area == pytest.approx(2760**2, rel=1e-3)


@pytest.mark.parametrize("method", OPTIMIZERS)
def test_every_optimiser_keeps_mixed_rotors_inside(method, tmp_path):
    corners = [("a", SMALL, 0, 0), ("b", LARGE, 3000, 0), ("c", SMALL, 0, 3000), ("d", LARGE, 3000, 3000)]
    save_state(square_site(*corners, rotor_inside_boundary=True, directions=36), tmp_path / "square.toml")
    turbines = Project.open(tmp_path / "square.toml").optimize(method=method, steps=3000).turbines
    inside_m = [min(turbine.x, turbine.y, 3000 - turbine.x, 3000 - turbine.y) for turbine in turbines]
    assert (np.array(inside_m) >= [63, 120, 63, 120]).all()
