"""One flow case, averaged over the uncertainty of its direction as a measurement is."""

import numpy as np

from windlayout.core.errors import InputError
from windlayout.models.energy.analysis import TurbineFlow, turbine_flows
from windlayout.models.energy.farm import Farm, SiteConditions

_MAX_SIGMA_DEG = 30.0
_REACH = 4  # standard deviations
_MAX_STEP_DEG = 0.25


def smoothed_flows(
    farm: Farm, site: SiteConditions, direction_deg: float, speed_ms: float, sigma_deg: float
) -> tuple[TurbineFlow, ...]:
    """Return each turbine's means over normally distributed directions (Gaumond et al. 2014, doi:10.1002/we.1625)."""
    if not 0 <= sigma_deg <= _MAX_SIGMA_DEG:
        raise InputError(f"The direction's uncertainty must be from 0 to {_MAX_SIGMA_DEG:g}°. 3 to 5° is usual.")
    if not sigma_deg:
        return turbine_flows(farm, site, direction_deg, speed_ms)
    steps = max(int(_REACH * sigma_deg / _MAX_STEP_DEG), 4 * _REACH)
    sigmas = np.linspace(-_REACH, _REACH, 2 * steps + 1)
    flow = farm.flow(site, (direction_deg + sigma_deg * sigmas) % 360, [speed_ms])
    free_ms = speed_ms * flow.cases.speed_up[flow.cases.sector]
    cases = [[free, *(quantity[:, 0] for quantity in flow.state(case))] for case, free in enumerate(free_ms)]
    means = np.average(cases, axis=0, weights=np.exp(-(sigmas**2) / 2)).T[farm.own].tolist()
    return tuple(
        TurbineFlow(id=turbine.id, free_speed_ms=free, speed_ms=speed, turbulence_pct=100 * intensity, power_kw=power)
        for turbine, (free, speed, intensity, power) in zip(farm.turbines, means, strict=True)
    )
