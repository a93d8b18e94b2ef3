"""WindFarmer's wake models and large-farm correction, against its own results for DNV's demonstration farm."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.project.test_other_programs import curve_file
from tests.support import write
from windlayout import Project

FREE_MWH = 14_655.125
"""WindFarmer's yield of one turbine in the free wind."""
BLOCKED_WIND = 0.992
"""The share of the wind speed that costs as much as WindFarmer's blockage of 0.9844, whose model is closed."""


@pytest.fixture
def bowl(data, tmp_path):
    """A function that returns each turbine's net over gross energy, as a fraction."""
    inputs = json.loads((data / "assessment/windfarmer/TheBowl.json").read_text(encoding="utf-8-sig"))
    (climate,), (model,), (farm,) = inputs["windClimates"], inputs["turbineModels"], inputs["windFarms"]
    keys = ("windSpeed_m_per_s", "powerOutput_W", "thrustCoefficient")
    points = [[point[key] for key in keys] for point in model["performanceData"][0]["performanceDataPoints"]]
    upper_ms = np.array(climate["windSpeedBinUpperLimits_m_per_s"])
    rows = np.column_stack(
        [upper_ms - np.diff(upper_ms, prepend=0) / 2, 100 * np.transpose(climate["turbulenceIntensity"])]
    )
    turbulence = write(tmp_path / "bowl.wti", "12", *(" ".join(map(str, row)) for row in rows))
    shares = np.array(climate["probabilityDistribution"])
    per_mille = 1000 * shares / shares.sum(axis=1, keepdims=True)

    def efficiencies(without=(), wind_share=1.0, thrust_share=1, **settings):
        turbine = curve_file(tmp_path / "v136.csv", 136, 98, 1.225, np.multiply(points, [1, 1, thrust_share]))
        rows = np.column_stack([wind_share * upper_ms, per_mille.T])
        lines = (" ".join(map(str, row)) for row in (100 * shares.sum(axis=1), *rows))
        wind = [write(tmp_path / "bowl.tab", "The Bowl", "0 0 98", "12 1 0", *lines), turbulence]
        places = (each["location"] for each in farm["turbines"] if each["name"] not in without)
        layout = write(tmp_path / "farm.csv", "x,y", *(f"{at['easting_m']},{at['northing_m']}" for at in places))
        result = Project.from_files(layout=layout, turbine=turbine, wind=wind, directions=180, **settings).aep()
        return np.array([row.net_mwh / row.gross_mwh for row in result.turbines])

    return efficiencies


@pytest.fixture
def saved_mwh(data):
    """Each turbine's yield after the large-farm correction alone, and after Modified Park's wakes too."""
    path = data / "assessment/windfarmer/2ccdc570-649e-4905-a925-5079c7d7f71c.xml"
    turbines = ElementTree.parse(path).find(".//EnergyRun").findall(".//TurbineEnergy/TurbineEnergy")
    return np.array([[float(each.findtext(key)) / 1000 for each in turbines] for key in ("GrossYield", "NetYield")])


@pytest.mark.parametrize(("large_farm", "theirs"), [(None, 0.9232), ((0.0002, 0.0192, 120, 40), 0.8706)])
def test_eddy_viscosity_alone_and_with_the_correction_at_sea(bowl, large_farm, theirs):
    ours = bowl(("T23", "T35", "T52"), BLOCKED_WIND, wake="eddy-viscosity", large_farm=large_farm)
    assert ours.mean() == pytest.approx(theirs, abs=0.01)


def test_eddy_viscosity_with_the_correction_on_land(bowl):
    ours = bowl(wake="eddy-viscosity", large_farm=(0.02, 0.07, 120, 60))
    assert ours.mean() == pytest.approx(0.8935, abs=0.01)


def test_modified_park_for_each_turbine(bowl, saved_mwh):
    """WindFarmer's wakes act in the wind that its correction has slowed, and its gross yield is that wind's."""
    corrected_mwh, net_mwh = saved_mwh
    settings = {"wake": "modified-park", "decay": 0.058844, "large_farm": (0.02, 0.05, 60, 40)}
    ours = bowl(**settings) / bowl(thrust_share=0, **settings)
    assert ours == pytest.approx(net_mwh / corrected_mwh, abs=0.003)


def test_the_correction_alone_for_each_turbine(bowl, saved_mwh):
    ours = bowl(thrust_share=0, wake="modified-park", large_farm=(0.02, 0.05, 60, 40))
    theirs = saved_mwh[0] / FREE_MWH
    assert ours.mean() == pytest.approx(theirs.mean(), abs=0.005)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.97
