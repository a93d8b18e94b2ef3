"""The range of the wake models, a smoothed direction, and what a new project starts with."""

import numpy as np
import pytest
from scipy.stats import norm

from windlayout import InputError, Project


def test_each_member_is_the_farm_solved_with_that_model(gasiri):
    found = gasiri.ensemble(["park2", "jensen"])
    results = [gasiri.aep(), *(gasiri.with_settings(wake=name).aep() for name in ("park2", "jensen"))]
    assert [row["model"] for row in found["models"]] == ["modified-jensen", "park2", "jensen"]
    assert [row["net_mwh"] for row in found["models"]] == pytest.approx([result.net_mwh for result in results])
    own, *others = (result.wake_loss_pct for result in results)
    assert found["wake_uncertainty_pct"] == pytest.approx(100 * np.sqrt(np.mean((np.array(others) - own) ** 2)) / own)
    assert found["min_net_mwh"] == min(row["net_mwh"] for row in found["models"])


def test_at_sea_the_other_members_do_not_run_with_constants_for_land():
    project = Project.open("horns-rev").with_settings(wake="jensen")
    _, park2 = project.ensemble("park2")["models"]
    assert park2["net_mwh"] == pytest.approx(project.with_settings(wake="park2", park2_decay=0.06).aep().net_mwh)
    assert "0.06" in park2["constants"]


def test_the_command_saves_the_scatter_as_an_inferred_uncertainty(cli, tmp_path):
    found = cli("ensemble", "gasiri", "--models", "park2,jensen", "--out", tmp_path / "farm.toml", "--json")
    project = Project.open(tmp_path / "farm.toml")
    assert project.uncertainties["wake"] == round(found["wake_uncertainty_pct"], 1)
    assert [item.basis for item in project.aep().assumptions if item.topic == "Uncertainty: Wake model"] == ["inferred"]


@pytest.mark.parametrize(
    ("models", "message"), [(["gauss"], "no wake model 'gauss'"), (["modified-jensen"], "besides")]
)
def test_an_ensemble_needs_another_known_model(gasiri, models, message):
    with pytest.raises(InputError, match=message):
        gasiri.ensemble(models)


def test_the_yield_panel_sets_the_wake_uncertainty(at_sea):
    user, page = at_sea, at_sea.window.panels["Yield"].ensemble
    user.open_tab("Yield")
    user.open_tab("Wake models")
    user.wait()
    user.click(page.adopt)
    state = user.window.document.state
    assert state.uncertainties.wake == round(Project(state).ensemble()["wake_uncertainty_pct"], 1) != 25


def test_a_smoothed_direction_is_the_normal_mean_of_single_ones(gasiri):
    offsets = np.arange(-12, 12.1, 0.25)
    powers = [[turbine.power_kw for turbine in gasiri.flow((358 + offset) % 360, 8)] for offset in offsets]
    expected = np.average(powers, axis=0, weights=norm.pdf(offsets, scale=3))
    assert [turbine.power_kw for turbine in gasiri.flow(358, 8, smooth=3)] == pytest.approx(expected, rel=1e-4)
    with pytest.raises(InputError, match="from 0 to 30"):
        gasiri.flow(358, 8, smooth=-1)


@pytest.mark.parametrize(("entry", "intensity"), [("New project", 0.1), ("New project at sea", 0.06)])
def test_a_new_project_starts_with_the_model_that_validates_best_and_keeps_it(user, tmp_path, entry, intensity):
    user.menu("File", entry)
    Project(user.window.document.state).save(tmp_path / "new.toml")
    settings = Project.open(tmp_path / "new.toml").settings
    assert (settings["wake"], settings["turbulence_intensity"]) == ("niayifar", intensity)
