"""Where the turbulence by sector, speed and place comes from. All files are synthetic."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.project.test_conditions import ALDER, UNITS, WEST, assumed, year_of_records
from tests.support import write
from windlayout import Project

ROW = {"layout": UNITS / "row_55n.csv", "wake": "niayifar", **ALDER}
TOPIC = "Turbulence in the wakes"


def rough_in_the_west(speed, direction):
    return np.where(direction >= 165, 0.18, 0.06) * speed


def intensity_at_front(project, direction_deg):
    return min(row.turbulence_pct for row in project.flow(direction_deg, 9)) / 100


@pytest.fixture
def measured(tmp_path):
    mast = year_of_records(tmp_path, ws_60m_std=rough_in_the_west)
    return Project.from_files(**ROW, wind=mast).with_settings(shear_exponent=0.2)


def test_a_mast_gives_each_sector_its_sigma_at_a_higher_hub(measured):
    project = measured.with_turbines([replace(turbine, hub_height_m=120) for turbine in measured.turbines])
    found = [intensity_at_front(project, direction_deg) for direction_deg in (90, 270)]
    assert found == pytest.approx(np.array([0.06, 0.18]) / 2**0.2, rel=0.01)
    assert "with the σ of the mast mast.csv at every hub" in assumed(project.aep(), TOPIC)[0]


def test_a_typed_intensity_holds_everywhere(measured):
    typed = measured.with_settings(turbulence_intensity=0.12)
    assert [intensity_at_front(typed, direction_deg) for direction_deg in (90, 270)] == pytest.approx([0.12, 0.12])
    assert TOPIC not in [item.topic for item in typed.aep().assumptions]


def test_a_wti_table_holds_at_the_only_mast(tmp_path):
    table = write(tmp_path / "site.wti", "4", "5 10 6 10 18", "15 10 6 10 10")
    project = Project.from_files(**ROW, wind=[WEST, table]).with_settings(shear_exponent=0.0)
    assert [intensity_at_front(project, direction_deg) for direction_deg in (90, 270)] == pytest.approx([0.06, 0.148])


def test_a_windio_resource_gives_its_table(tmp_path):
    text = (Path(__file__).parent / "formats/3/plant.yaml").read_text(encoding="utf-8")
    table = "{dims: [wind_speed, wind_direction], data: [[0.18, 0.1, 0.06, 0.1], [0.12, 0.1, 0.06, 0.1]]}"
    project = Project.open(write(tmp_path / "plant.yaml", text.replace("{data: 0.08, dims: []}", table)))
    assert [intensity_at_front(project, direction_deg) for direction_deg in (90, 270)] == pytest.approx([0.06, 0.14])
    assert "Its mean" not in " ".join(project.aep().warnings)


def test_an_older_project_is_told_how_its_energy_has_changed(measured, tmp_path):
    path = tmp_path / "farm.toml"
    measured.save(path)
    write(path, re.sub(r"format = \d+", "format = 10", path.read_text(encoding="utf-8")))
    (told,) = (text for text in Project.open(path).aep().warnings if "Corrections have made" in text)
    mean = float(assumed(measured.aep(), "Turbulence intensity")[0].partition(",")[0])
    was_mwh = float(re.search(r"was ([\d,]+) MWh", told)[1].replace(",", ""))
    assert was_mwh == pytest.approx(measured.with_settings(turbulence_intensity=mean).aep().net_mwh, rel=2e-4)
    assert told.endswith("% from turbulence that varies by sector, speed and place.")
