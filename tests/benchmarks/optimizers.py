"""What each optimiser makes of the sample in 10 seconds, over 3 seeds: python -m tests.benchmarks.optimizers"""

import statistics

from windlayout import Project

if __name__ == "__main__":
    project = Project.open("gasiri")
    start = project.aep()
    print(f"As built: {start.net_mwh:,.0f} MWh, σ {start.wake_loss_std_pct:.2f}")
    for objective in ("energy", "uniform-wake"):
        for method, moves in (("sa", "small"), ("sa", "random"), ("ga", None)):
            choices = {"method": method, "moves": moves, "objective": objective, "time": 10}
            results = [project.optimize(seed=seed, **choices).aep() for seed in range(3)]
            gains = sorted(100 * (result.net_mwh / start.net_mwh - 1) for result in results)
            spread = statistics.median(result.wake_loss_std_pct for result in results)
            print(f"{objective} {method} {moves or ''}: gain {gains[1]:.2f} % (least {gains[0]:.2f}), σ {spread:.2f}")
