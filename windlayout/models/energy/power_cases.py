"""Each turbine's power in a year's flow cases, for results that are not linear in it, such as ohmic losses."""

from collections.abc import Iterator

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.energy.farm import Farm, SiteConditions
from windlayout.models.wake.rotors import FlowCases
from windlayout.models.wake.wake_solver import WakeSolver
from windlayout.models.wind.weibull import FREQUENCY

_MAX_VALUES = 2_000_000  # of one batch, which bounds the memory that a large farm needs


def waked_cases(farm: Farm, site: SiteConditions) -> Iterator[tuple[Floats, Floats]]:
    """Yield batches of the power with wakes in MW, as [turbine, case], and each case's share of the year."""
    rotors, year, _ = farm.year(site)
    count = len(farm.turbines)
    for cases in year.cases:
        solver = WakeSolver(farm.conditions.wakes, rotors, cases)
        probability = _probability(farm, site, cases).mean(axis=0)[farm.slices.sector] * farm.slices.share[:, None]
        batches = -(-count * probability.size // _MAX_VALUES)
        for batch in np.array_split(np.arange(len(probability)), min(batches, len(probability))):
            power_kw = np.hstack([solver.state(case)[2][farm.own] for case in batch.tolist()])
            yield power_kw / 1000, probability[batch].ravel()


def mean_square_share(farm: Farm, site: SiteConditions) -> float:
    """Return the mean of (P / rated P)² over the year and the turbines, without wakes."""
    _, year, _ = farm.year(site)
    total = 0.0
    for cases in year.cases:
        shares = cases.free_kw[cases.row[farm.own]] / farm.rated_power_kw[:, None, None]
        total += float((_probability(farm, site, cases) * shares**2).sum())
    return total / len(farm.turbines)


def _probability(farm: Farm, site: SiteConditions, cases: FlowCases) -> Floats:
    """Return each case's share of the year, as [turbine, sector, speed]."""
    return np.asarray(cases.probability[cases.row[farm.own]] * site.wind.roses[..., FREQUENCY, None])
