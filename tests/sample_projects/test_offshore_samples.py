"""The Horns Rev 1 and IEA Task 37 samples against their sources."""

import runpy

import numpy as np
import pytest

from tests import peers
from tests.support import GASIRI
from windlayout import Project


def test_the_iea_sample_yields_its_published_energy():
    result = Project.open("iea37-16").aep()
    assert (result.net_mwh, result.warnings) == (pytest.approx(366_941.57116, rel=1e-6), ())


def test_horns_rev_has_pywakes_positions_and_gross_energy():
    project = Project.open("horns-rev").with_settings(hours=8760)
    assert np.array([(each.x, each.y) for each in project.turbines]) == pytest.approx(peers.POINTS, abs=2)
    model = peers.Jensen_1983(peers.hornsrev1.Hornsrev1Site(), peers.hornsrev1.V80())
    alone_gwh = float(model([0], [0], ws=np.arange(3.05, 25, 0.1)).aep().sum())
    assert (project.aep().gross_mwh, project.aep().warnings) == (pytest.approx(80_000 * alone_gwh, rel=1e-3), ())


@pytest.mark.parametrize("name", ["horns-rev", "iea37-16"])
def test_the_script_makes_the_sample_again(name, tmp_path):
    folder = GASIRI.with_name(name)
    runpy.run_path(next(folder.glob("make_*.py")))["main"](tmp_path)
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == {
        path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.*") if path.suffix not in (".py", ".md")
    }
