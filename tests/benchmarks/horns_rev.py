"""One minute of `auto` beside ten of FLORIS's optimiser, on two cores: python -m tests.benchmarks.horns_rev

Both keep Horns Rev 1's turbines 3 diameters apart within its outline, and PyWake scores all layouts.
"""

import tempfile
from pathlib import Path

import numpy as np
import shapely
from floris import FlorisModel, WindRose
from floris.optimization.layout_optimization.layout_optimization_random_search import LayoutOptimizationRandomSearch
from floris.turbine_library import build_cosine_loss_turbine_dict

from tests import peers
from tests.benchmarks.farms import floris_setup, offshore_farm
from tests.support import assert_feasible, write_polygons

OURS_S, THEIRS_S, SPACING_M = 60, 600, 240
OUTLINE = shapely.multipoints(peers.POINTS).convex_hull.buffer(0.01, join_style="mitre").exterior.coords[:-1]


def by_floris():
    """One speed on the rising part of the curve stands for all, which lets it try many more layouts."""
    (curve,), setup = peers.V80.curves, floris_setup("jensen")
    table = {"wind_speed": curve.speed_ms, "power": curve.power_kw, "thrust_coefficient": curve.ct}
    table = {name: values.tolist() for name, values in table.items()}
    setup["farm"]["turbine_type"] = [build_cosine_loss_turbine_dict(table, "V80", hub_height=70, rotor_diameter=80)]
    setup["flow_field"]["reference_wind_height"] = 70
    frequency = np.roll(np.repeat(peers.wind().fields[0].rose[:, 0], 30), -15)[:, None]
    model, (x, y) = FlorisModel(setup), peers.POINTS.T
    model.set(layout_x=x, layout_y=y, wind_data=WindRose(np.arange(360.0), np.array([9.0]), 0.1, frequency))
    search = LayoutOptimizationRandomSearch(
        model,
        OUTLINE,
        min_dist=SPACING_M,
        n_individuals=2,
        seconds_per_iteration=THEIRS_S / 10,
        total_optimization_seconds=THEIRS_S,
        use_dist_based_init=False,
    )
    return np.column_stack(search.optimize()[1:])


def show(name, points):
    print(f"{name}: {1000 * float(peers.pywake_jensen().aep(*np.transpose(points))):,.0f} MWh", flush=True)


if __name__ == "__main__":
    show("As built", peers.POINTS)
    with tempfile.TemporaryDirectory() as name:
        boundary = write_polygons(Path(name) / "outline.shp", [[OUTLINE]])
        project = offshore_farm(Path(name), peers.POINTS, boundary=boundary)
    for method, seed in (("auto", 0), ("auto", 1), ("auto", 2), ("array", 0)):
        turbines = project.optimize(method=method, time=OURS_S, seed=seed).turbines
        assert_feasible(turbines, [OUTLINE], {"V80": SPACING_M})
        show(f"{method}, seed {seed}", [(turbine.x, turbine.y) for turbine in turbines])
    show("FLORIS", by_floris())
