import numpy as np
import pytest

from tests.support import GASIRI, write
from windlayout import InputError, Project
from windlayout.formats import registry
from windlayout.project.samples import library


def farm_of(name, folder):
    return Project.from_files(
        layout=write(folder / "one.csv", "x,y", "0,0"), turbine=name, wind=GASIRI / "mast_70m.tab"
    )


@pytest.mark.parametrize("name", library())
def test_each_type_is_taken_by_name_and_copied_beside_a_saved_project(name, tmp_path):
    project = farm_of(name.lower(), tmp_path)
    assert project.turbines[0].type == name
    assert 15 < project.aep().capacity_factor_pct < 50
    project.save(tmp_path / "farm.toml")
    assert (tmp_path / "farm_inputs" / f"{name}.csv").is_file()
    assert Project.open(tmp_path / "farm.toml").aep().net_mwh == project.aep().net_mwh


@pytest.mark.parametrize(
    ("name", "file"), [("NREL-5MW", "NREL_Reference_5MW_126"), ("IEA-15MW", "IEA_Reference_15MW_240")]
)
def test_the_curves_are_the_published_ones(data, name, file):
    speed, power, _, _, ct = np.loadtxt(
        data / f"turbine/nrel-turbine-models/{file}.csv", delimiter=",", skiprows=1, usecols=range(5)
    ).T
    (curve,) = registry.read(library()[name]).data.curves
    assert np.interp(speed, curve.speed_ms, curve.power_kw) == pytest.approx(power, abs=0.2)
    assert np.interp(speed, curve.speed_ms, curve.ct) == pytest.approx(ct, abs=1e-3)


def test_an_unknown_name_is_answered_with_the_library(tmp_path):
    with pytest.raises(InputError, match=r"V90: .*library has IEA-10MW"):
        farm_of("V90", tmp_path)
