"""The energy that each turbine adds to its farm."""

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.jobs import CancelToken
from windlayout.models.energy.aep import checked_conditions
from windlayout.models.energy.analysis import WakeLossMatrix
from windlayout.models.energy.farm import Farm

MAX_SOLVED = 120
"""The work of solving a farm without each of its turbines grows with the cube of their number."""


def marginal_mwh(farm: Farm, token: CancelToken) -> Floats:
    """Return by how much the net energy would fall without each turbine.

    For more than `MAX_SOLVED`, it is the turbine's energy less the share of the others' loss that its wake has.
    """
    place = checked_conditions(farm)
    energy = farm.energy(place)
    count = len(farm.turbines)
    if count == 1:
        return energy.net_mwh
    if count > MAX_SOLVED:
        return energy.net_mwh - WakeLossMatrix.of(farm, place, energy).lost_mwh[:, :count].sum(axis=0)
    left_mwh = np.empty(count)
    for index in range(count):
        token.check()
        rest = Farm((*farm.turbines[:index], *farm.turbines[index + 1 :]), farm.types, farm.conditions)
        left_mwh[index] = rest.energy(checked_conditions(rest)).net_mwh.sum()
    return energy.net_mwh.sum() - left_mwh
