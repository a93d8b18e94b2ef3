"""IEA Task 37 and windIO files."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from tests.support import write
from windlayout import InputError, Project
from windlayout.formats import registry
from windlayout.formats.describe import describe
from windlayout.formats.reading import Kind, ReadOptions

PLANT = Path(__file__).resolve().parents[1] / "project" / "formats" / "2" / "plant.yaml"
# This file states the baseline's energy. Its own is from Thomas et al.
CORRECTED = {"debo.yaml": 2913220.60}


def stated_energy(path):
    if "position:" not in (text := path.read_text(encoding="utf-8")):
        return None
    return yaml.safe_load(text)["definitions"]["plant_energy"]["properties"]["annual_energy_production"]


def changed(tmp_path, old, new):
    text = PLANT.read_text(encoding="utf-8")
    assert old in text
    return write(tmp_path / "plant.yaml", text.replace(old, new))


def test_every_iea37_baseline_and_submission_scores_its_published_energy(data):
    stated = {
        path: energy for path in sorted((data / "iea37").rglob("*.yaml")) if (energy := stated_energy(path)) is not None
    }
    assert len(stated) == 3 + 36 + 2 + 9
    for path, energy in stated.items():
        published = CORRECTED.get(path.name, energy["default"])
        assert Project.open(path).aep().net_mwh == pytest.approx(published, rel=1e-6), path.name


def test_an_iea37_case_brings_its_rules_and_its_energy_by_direction(data):
    path = data / "iea37/byuflowlab/cs1-2/iea37-ex16.yaml"
    project = Project.open(path)
    assert [project.settings[key] for key in ("wake", "directions", "hours", "spacing_diameters")] == [
        "iea37",
        16,
        8760,
        2,
    ]
    assert [row.net_mwh for row in project.aep().sectors] == pytest.approx(stated_energy(path)["binned"], rel=1e-6)
    assert not project.aep().warnings
    better = project.optimize(steps=300)
    assert better.aep().net_mwh > 1.02 * project.aep().net_mwh
    assert max(math.hypot(each.x, each.y) for each in better.turbines) <= 1300


@pytest.mark.parametrize(
    ("file", "breach"),
    [
        ("cs1-2/iea37-cs1-results/iea37-par12-opt16.yaml", "outside the boundary"),
        ("cs1-2/iea37-cs1-results/iea37-par5-opt36.yaml", "the spacing is 260 m (2 diameters)"),
    ],
)
def test_an_infeasible_iea37_submission_is_said_to_be(data, file, breach):
    assert any(breach in warning for warning in Project.open(data / "iea37/byuflowlab" / file).aep().warnings)


@pytest.mark.parametrize(("file", "parcels"), [("iea37-ex-opt3.yaml", 1), ("iea37-ex-opt4.yaml", 5)])
def test_an_iea37_case_saved_as_a_project_reopens_with_its_boundary(data, tmp_path, file, parcels):
    project = Project.open(data / "iea37/byuflowlab/cs3-4" / file)
    project.save(tmp_path / "case.toml")
    again = Project.open(tmp_path / "case.toml")
    assert (again.aep().net_mwh, again.aep().warnings) == (project.aep().net_mwh, ())
    assert shapely.get_num_geometries(again._state.site.boundary) == parcels


def test_an_iea37_layout_without_its_turbine_file_says_which_is_missing(data, tmp_path):
    (folder := tmp_path / "a" / "b").mkdir(parents=True)
    with pytest.raises(InputError, match=r"ex16.yaml, line \d+: .*iea37-335mw.yaml, was not found"):
        Project.open(shutil.copy(data / "iea37/byuflowlab/cs1-2/iea37-ex16.yaml", folder))


def test_the_windio_form_of_the_first_case_study_scores_its_baseline(data):
    project = Project.open(data / "windio/windio/wind_energy_system/IEA37_case_study_1_2_wind_energy_system.yaml")
    assert [project.settings[key] for key in ("wake", "directions", "turbulence_intensity")] == [
        "bastankhah",
        16,
        0.075,
    ]
    assert project.with_settings(wake="iea37", hours=8760).aep().net_mwh == pytest.approx(366941.57116, rel=1e-6)
    assert project._state.site.boundary.bounds == pytest.approx((-1300, -1300, 1300, 1300))


def test_the_windio_form_of_the_third_has_the_gross_energy_of_the_original(data):
    ours = Project.open(data / "windio/windio/wind_energy_system/IEA37_case_study_3_wind_energy_system.yaml")
    original = Project.open(data / "iea37/byuflowlab/cs3-4/iea37-ex-opt3.yaml")
    assert ours.with_settings(hours=8760).aep().gross_mwh == pytest.approx(original.aep().gross_mwh)
    assert not ours.with_settings(spacing=2).aep().warnings


def test_windio_weibulls_hold_at_any_hub_height(data):
    project = Project.open(data / "windio/windio/wind_energy_system/flow_example_weibull_pdf.yaml")
    assert project._state.rose_at(project.turbines[0])[0] == pytest.approx([0.03597152, 9.176929, 2.392578])
    assert (len(project.turbines), project.settings["directions"]) == (25, 360)
    assert not project.with_settings(spacing=2).aep().warnings


def test_a_gridded_windio_resource_is_read_in_the_order_of_its_dims(data):
    path = data / "windio/windio/plant_energy_resource/GriddedResource.yaml"
    stated, reading = yaml.safe_load(path.read_text(encoding="utf-8"))["wind_resource"], registry.read(path)
    rose = reading.data.as_fields()[1].roses_at(np.array([[stated["x"][3], stated["y"][7]]]))[0]
    assert rose[:2, 1] == pytest.approx(stated["weibull_a"]["data"][3][7][1])
    assert not rose[2:, 0].any()
    assert "2 of 12 directions" in reading.warnings[0]


@pytest.mark.parametrize(
    ("name", "diameter", "hub", "peak"),
    [
        ("3.35MW", 130, 110, 3350),
        ("10MW", 198, 119, 10000),
        ("15MW", 240, 150, 0.486507177 * 0.6125 * math.pi * 14.4 * 10.6**3),
    ],
)
def test_windio_turbines_are_read(data, name, diameter, hub, peak):
    facts = describe(data / f"windio/windio/plant_energy_turbine/IEA37_{name}_turbine.yaml", ReadOptions())
    assert (facts["kind"], facts["diameter_m"], facts["hub_height_m"]) == ("turbine", diameter, hub)
    assert facts["peak_power_kw"] == pytest.approx(peak, rel=1e-3)


def test_a_windio_plant_of_two_types_gives_the_energy_worked_out_by_formula():
    project = Project.open(PLANT)
    assert [(each.id, each.type) for each in project.turbines] == [("West", "Tabled"), ("East", "Cubic")]
    assert project._state.site.boundary.area == pytest.approx(1600 * 1100 - math.pi * 100**2, rel=1e-6)
    speeds, waked = np.array([7, 10]), 1 - 0.5 * (80 / (80 + 2 * 0.05 * 600)) ** 2
    east_kw = [0.3, 0.2] @ (3000 * ((speeds * waked - 3) / 8) ** 3) + [0.2, 0.3] @ (3000 * ((speeds - 3) / 8) ** 3)
    west_kw = [0.5, 0.5] @ (250 * (speeds - 4))
    assert [row.net_mwh for row in project.aep().turbines] == pytest.approx([8.766 * west_kw, 8.766 * east_kw])


def test_the_parts_of_a_plant_serve_as_loose_files(tmp_path):
    layout = write(tmp_path / "layout.csv", "x,y", "0,0")
    project = Project.from_files(layout=layout, turbine=PLANT, wind=PLANT, boundary=PLANT)
    assert project.aep().net_mwh == pytest.approx(8.766 * 1125)
    assert "2 turbine types" in project.aep().warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("name: Jensen", "name: SuperGaussian", "SuperGaussian, which is not on offer"),
        ("  analysis:", "  analysis:\n    axial_induction_model: Madsen", "not used: axial_induction_model"),
        ("data: 0.08", "data: [0.07, 0.09]", "Its mean, 0.08, is used"),
        ("[0.3, 0.1, 0.0, 0.1]", "[3, 1, 0, 1]", "add up to 5.5"),
    ],
)
def test_what_is_not_taken_as_it_stands_is_warned_of(tmp_path, old, new, warning):
    assert warning in " ".join(Project.open(changed(tmp_path, old, new)).aep().warnings)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("[0, 600]", "[0, 6OO]", 22, "'6OO' in 'x' is not a number"),
        ("y: [0, 0]", "y: [0]", 22, "list of 2 numbers, not 1"),
        ("[0.2, 0.1, 0.0, 0.2]", "[0.2, 0.1]", 18, "must hold 4 values"),
        ("[270, 0, 90, 180]", "[270, 0, 100, 180]", 12, "centres of equal sectors"),
        ("[wind_speed, wind_direction]", "[time, wind_direction]", 15, "not with time"),
        ("turbine_types: [0, 1]", "turbine_types: [0, 2]", 23, "no entry 2"),
        ("      rotor_diameter: 100\n", "", 34, "'rotor_diameter' is missing"),
        ("rated_wind_speed: 11", "rated_wind_speed: 2", 40, "between cut-in and cut-out"),
        ("  exclusions:", "\texclusions:", 8, "not tabs"),
        ("name: Two types", "name: Two: types", 2, "not valid YAML"),
        ("site:\n", "site: !include gone.yaml\nother:\n", 3, "gone.yaml does not exist"),
        ("    wind_resource:\n", "    wind_resource: !include wind.nc\n    other:\n", 11, "wind.nc does not exist"),
    ],
)
def test_a_broken_plant_is_named_with_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(InputError, match=f"plant.yaml, line {line}: .*{cause}"):
        Project.open(changed(tmp_path, old, new))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("!include odd.yaml", "in a circle"),
        ("[" * 100_000, "nest"),
        ("a: !!python/object/apply:len [[]]", "holds no"),
    ],
    ids=["circle", "deep", "python"],
)
def test_odd_yaml_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        registry.read(write(tmp_path / "odd.yaml", text), Kind.LAYOUT)


def test_cut_and_corrupted_plants_never_give_a_traceback(tmp_path):
    whole, rng, refused = PLANT.read_bytes(), np.random.default_rng(0), 0
    for trial in range(400):
        damaged = bytearray(whole[: rng.integers(len(whole))] if trial % 8 == 0 else whole)
        for position in rng.integers(len(damaged), size=trial % 3) if damaged else ():
            damaged[position] = rng.choice(list(b"0 9-.,:[]\ne"))
        (path := tmp_path / "plant.yaml").write_bytes(damaged)
        try:
            assert math.isfinite(Project.open(path).with_settings(wake="jensen").aep().net_mwh)
        except InputError:
            refused += 1
    assert 0 < refused < 400
