"""Each turbine's power in a year's flow cases, for results that are not linear in it, such as ohmic losses."""

from collections.abc import Iterator

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.models.energy.farm import Farm, SiteConditions
from windlayout.models.wake.rotors import FlowCases
from windlayout.models.wake.wake_solver import WakeSolver
from windlayout.models.wind.sectors import Slices
from windlayout.models.wind.weibull import FREQUENCY

_SAMPLED_DIRECTIONS = 72
_MAX_VALUES = 2_000_000  # of one batch, which bounds the memory that a large farm needs


def waked_cases(farm: Farm, site: SiteConditions) -> Iterator[tuple[Floats, Floats]]:
    """Yield batches of the power with wakes in MW, as [turbine, case], and each case's share of the year.

    They sample the directions, so take only ratios from them, such as that of the mean of P² to the mean of P.
    """
    chosen, shares = _sampled(farm.slices)
    rotors, year, _ = farm.year(site)
    count = len(farm.turbines)
    for cases in year.cases:
        solver = WakeSolver(farm.conditions.wakes, rotors, cases)
        probability = _probability(farm, site, cases).mean(axis=0)[farm.slices.sector[chosen]] * shares[:, None]
        batches = -(-count * probability.size // _MAX_VALUES)
        for batch in np.array_split(np.arange(len(probability)), min(batches, len(probability))):
            power_kw = np.hstack([solver.state(case)[2][farm.own] for case in chosen[batch].tolist()])
            yield power_kw / 1000, probability[batch].ravel()


def mean_square_share(farm: Farm, site: SiteConditions) -> float:
    """Return the mean of (P / rated P)² over the year and the turbines, without wakes."""
    _, year, _ = farm.year(site)
    total = 0.0
    for cases in year.cases:
        shares = cases.free_kw[cases.row[farm.own]] / farm.rated_power_kw[:, None, None]
        total += float((_probability(farm, site, cases) * shares**2).sum())
    return total / len(farm.turbines)


def _sampled(slices: Slices) -> tuple[Ints, Floats]:
    """Return some slices of every sector, and the share of its sector that each stands for."""
    stride = max(len(slices.sector) // _SAMPLED_DIRECTIONS, 1)
    chosen, shares = [], []
    for sector in np.unique(slices.sector).tolist():
        own = np.flatnonzero(slices.sector == sector)
        # The start differs by sector, so that the sample neither favours nor shuns the rows of a regular farm.
        taken = own[sector % min(stride, len(own)) :: stride]
        chosen.append(taken)
        shares.append(slices.share[taken] / slices.share[taken].sum())
    return np.concatenate(chosen), np.concatenate(shares)


def _probability(farm: Farm, site: SiteConditions, cases: FlowCases) -> Floats:
    """Return each case's share of the year, as [turbine, sector, speed]."""
    return np.asarray(cases.probability[cases.row[farm.own]] * site.wind.roses[..., FREQUENCY, None])
