"""The optimisers on the Gasiri sample, beside the study's layouts: python -m tests.benchmarks.optimizers"""

import statistics

from tests.support import assert_feasible_at_gasiri, published
from windlayout import Project, Turbine

RUNS = [
    *((5, {"time": 30, "objective": objective}) for objective in ("energy", "uniform-wake")),
    *((3, {"time": 3, "method": method}) for method in ("auto", "sa", "ga", "array")),
    *(
        (3, {"preset": "study", "objective": objective, **method})
        for method in (
            {"method": "ga", "steps": 45_000},
            {"method": "sa", "moves": "random", "time": 3},
            {"method": "sa", "moves": "small", "time": 3},
        )
        for objective in ("energy", "uniform-wake")
    ),
]
"""The number of seeds, and the options."""


def show(name, projects):
    net, loss, spread = (
        [getattr(each.aep(), figure) for each in projects]
        for figure in ("net_mwh", "wake_loss_pct", "wake_loss_std_pct")
    )
    print(
        f"{name}: {statistics.median(net):,.0f} MWh ({min(net):,.0f} to {max(net):,.0f}), "
        f"loss {statistics.median(loss):.2f} %, "
        f"σ {statistics.median(spread):.2f} ({min(spread):.2f} to {max(spread):.2f})",
        flush=True,
    )


if __name__ == "__main__":
    project, rows = Project.open("gasiri"), published("windpro_turbines_optimised")
    show("As built", [project])
    turbines = [Turbine(str(r["turbine"]), str(r["type"]), float(r["easting_m"]), float(r["northing_m"])) for r in rows]
    show("The study's optimised layout", [project.with_turbines(turbines)])
    for seeds, options in RUNS:
        results = [project.optimize(seed=seed, **options) for seed in range(seeds)]
        for result in results:
            assert_feasible_at_gasiri(result.turbines)
        show(" ".join(map(str, options.values())), results)
