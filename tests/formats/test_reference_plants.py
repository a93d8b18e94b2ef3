"""The IEA 740-10-MW and 2200-22-MW plants, opened from their own files."""

import math

import numpy as np
import pytest
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.rotor_avg_models import AreaOverlapAvgModel

from tests.benchmarks.reference_plants import iea740_mwh
from windlayout import Project
from windlayout.analyses.cables.settings import CABLES_TABLE


def test_iea_740_has_pywakes_energy_once_pywake_is_given_the_same_physics(data):
    folder = data / "cables/iea-740-10"
    project = Project.open(folder / "ROWP_Irregular_System.yaml").with_settings(hours=8760)
    points = [(turbine.x, turbine.y) for turbine in project.turbines]
    same = {"k": 0.075, "rotorAvgModel": AreaOverlapAvgModel(), "ct2a": ct2a_mom1d}
    expected_mwh = iea740_mwh(folder, points, "nearest", np.arange(4.25, 25, 0.5), stops=True, **same)
    assert project.aep().net_mwh == pytest.approx(expected_mwh, rel=5e-4)


def test_iea_740_says_that_its_wake_model_is_stated_and_its_decay_is_not(data):
    result = Project.open(data / "cables/iea-740-10/ROWP_Regular_System.yaml").aep()
    bases = {item.topic: item.basis for item in result.assumptions}
    assert (bases["Wake model"], bases["Wake decay k"]) == ("stated", "assumed")
    assert any("it is that for land" in text for text in result.warnings)
    assert any("3385.51 GWh" in text for text in result.warnings)


@pytest.mark.parametrize(("layout", "length_m"), [("Regular", 139_479.9), ("Irregular", 134_904.7)])
def test_iea_740_opens_with_its_substation_and_its_published_links(data, layout, length_m):
    """The figures are those of the data's README."""
    project = Project.open(data / f"cables/iea-740-10/ROWP_{layout}_System.yaml")
    stored = project._state.get(CABLES_TABLE)
    places = {turbine.id: (turbine.x, turbine.y) for turbine in project.turbines} | {1: (497_620.7, 5_730_622.0)}
    assert [substation.point for substation in stored.substations] == [places[1]]
    assert sum(math.dist(places[one], places[other]) for one, other in stored.tree) == pytest.approx(length_m, abs=0.1)
    assert project.settings["surface"] == "sea"


def test_iea_2200_opens_with_three_substations_and_without_the_edges_that_do_not_fit(data):
    project = Project.open(data / "cables/iea-2200-22/wind_energy_system.yaml")
    stored = project._state.get(CABLES_TABLE)
    assert (len(stored.substations), stored.tree) == (3, ())
    assert [(cable.turbines, cable.price_per_m) for cable in stored.catalogue] == [(3, 368.9), (5, 428.9), (7, 737.1)]
    assert any("so many of them cross" in text for text in project.aep().warnings)
