import numpy as np
import pytest

from tests.support import (
    GASIRI,
    assert_feasible,
    assert_feasible_at_gasiri,
    rectangle,
    resource_row,
    write,
    write_polygons,
)
from windlayout import InputError, Project
from windlayout.jobs import CancelToken
from windlayout.optimize.registry import OPTIMIZERS
from windlayout.optimize.search import Budget
from windlayout.project.optimizing import optimize

VARIANTS = [{"method": name} for name in OPTIMIZERS] + [{"method": "sa", "moves": "random"}]
each_variant = pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: "-".join(variant.values()))


def farm_in(tmp_path, parcels, points, wind=GASIRI / "mast_70m.tab"):
    rows = [f"T{i},{'HJWT77' if i % 3 else 'HS50'},{x},{y}" for i, (x, y) in enumerate(points)]
    return Project.from_files(
        layout=write(tmp_path / "layout.csv", "id,type,x,y", *rows),
        turbine=[GASIRI / "HS50.csv", GASIRI / "HJWT77.csv"],
        wind=wind,
        boundary=write_polygons(tmp_path / "boundary.shp", parcels),
        directions=36,
    )


@each_variant
def test_gains_more_than_two_per_cent_on_the_sample(gasiri, variant):
    result = gasiri.optimize(steps=3000, seed=1, **variant)
    assert result.aep().net_mwh > 1.02 * gasiri.aep().net_mwh
    assert [(t.id, t.type) for t in result.turbines] == [(t.id, t.type) for t in gasiri.turbines]
    assert_feasible_at_gasiri(result.turbines)


@each_variant
def test_evens_out_wake_loss_without_losing_energy(gasiri, variant):
    start = gasiri.with_settings(directions=72)
    result = start.optimize(objective="uniform-wake", steps=2000, **variant).aep()
    assert result.wake_loss_std_pct < 0.85 * start.aep().wake_loss_std_pct
    assert result.net_mwh >= start.aep().net_mwh


@each_variant
def test_a_seed_and_a_number_of_steps_fix_the_result(gasiri, variant):
    start = gasiri.with_settings(directions=12)
    first, again, other = (start.optimize(steps=400, seed=seed, **variant).turbines for seed in (1, 1, 2))
    assert first == again != other


@each_variant
@pytest.mark.parametrize("seed", range(4))
def test_results_are_feasible_on_concave_sites_with_holes_and_parcels_from_any_start(tmp_path, variant, seed):
    rng = np.random.default_rng(seed)
    angles = -np.linspace(0, 2 * np.pi, 14, endpoint=False)
    star = (rng.uniform(350, 900, (14, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()
    parcels = [[star, rectangle(-200, -150, 150, 200)[::-1]], [rectangle(1500, 0, 1900, 40)]]
    start = [*rng.uniform(-3000, 3000, (8, 2)), (0, 0), (0, 0)]
    result = farm_in(tmp_path, parcels, start).optimize(steps=300, seed=seed, **variant)
    assert_feasible(result.turbines, [ring for parcel in parcels for ring in parcel], {"HS50": 150, "HJWT77": 231})


def test_a_tight_fit_is_found(tmp_path):
    # Nine turbines 231 m apart need a square of 462 m.
    square = rectangle(0, 0, 475, 475)
    result = farm_in(tmp_path, [[square]], [(i, 0) for i in range(9)]).optimize(steps=20)
    assert_feasible(result.turbines, [square], {"HS50": 150, "HJWT77": 231})


@pytest.mark.parametrize("side", [100, 420])
def test_turbines_that_cannot_fit_are_refused_with_a_message(tmp_path, side):
    with pytest.raises(InputError, match="12 turbines do not fit"):
        farm_in(tmp_path, [[rectangle(0, 0, side, side)]], [(i, 0) for i in range(12)]).optimize(steps=10)


@each_variant
def test_turbines_stay_where_the_wind_is_known(tmp_path, variant):
    rows = [resource_row(x, y, 70) for x in (0, 400, 800) for y in (0, 400, 800) if (x, y) != (800, 800)]
    wind = write(tmp_path / "site.wrg", "3 3 0 0 400", *rows)
    farm = farm_in(tmp_path, [[rectangle(-900, -900, 2000, 2000)]], [(700, 700), (1500, 0), (100, 100)], wind)
    known = [(0, 0), (0, 800), (400, 800), (400, 400), (800, 400), (800, 0)]
    assert_feasible(farm.optimize(steps=300, **variant).turbines, [known], {"HS50": 150, "HJWT77": 231})


@pytest.mark.parametrize("method", OPTIMIZERS)
def test_stopping_returns_the_best_layout_shown_so_far(gasiri, method):
    token, shown = CancelToken(), []

    def watch(progress):
        if progress.preview and progress.preview.steps > 30:
            shown.append(progress.preview)
            token.cancel()

    state = gasiri.optimize(method=method, steps=1)._state
    outcome = optimize(state, Budget(time_s=1e5, steps=None), watch, token)
    assert outcome.state.aep().net_mwh == pytest.approx(outcome.standing.score.net_mwh)
    assert outcome.standing.score.net_mwh >= shown[0].score.net_mwh >= gasiri.aep().net_mwh * (1 - 1e-12)
    assert_feasible_at_gasiri(outcome.state.fleet.turbines)


def test_optimising_without_a_boundary_says_what_is_missing():
    turbines = [GASIRI / f"{name}.csv" for name in ("HS50", "U50", "HJWT77")]
    farm = Project.from_files(layout=GASIRI / "layout.csv", turbine=turbines, wind=GASIRI / "mast_70m.tab")
    with pytest.raises(InputError, match="needs a boundary"):
        farm.optimize(steps=10)


@each_variant
def test_a_lone_turbine_finds_better_wind(gasiri, variant):
    lone = gasiri.with_turbines(gasiri.turbines[-1:]).with_settings(directions=1)
    assert lone.optimize(steps=300, **variant).aep().turbines[0].mean_speed_ms > 6.75  # it starts at 6.53
