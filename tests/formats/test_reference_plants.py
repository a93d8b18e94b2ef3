"""The IEA 740-10-MW and 2200-22-MW plants, opened from their own files."""

import numpy as np
import pytest
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.rotor_avg_models import AreaOverlapAvgModel

from tests.benchmarks.reference_plants import iea740_mwh
from windlayout import Project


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
