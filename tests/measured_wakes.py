"""Each model against the measured rows of Horns Rev 1 and Lillgrund: python -m tests.measured_wakes

The layouts, curves, rows, turbulence intensities and direction uncertainties are those of DTU's validation set
in PyWake. Nothing is fitted.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from py_wake.examples.data import lillgrund
from scipy.ndimage import gaussian_filter1d

from tests import peers
from tests.support import solved, wakes
from windlayout.models.wake.registry import WAKE_MODELS

STEP_DEG = 0.25
LARGE_FARM_AT_SEA = (0.0002, 0.0192, 120, 40)  # as in DNV's demonstration of WindFarmer
CASES = [
    *((name, None) for name in WAKE_MODELS),
    *((name, LARGE_FARM_AT_SEA) for name, entry in WAKE_MODELS.items() if entry.model.greatest_only),
]


class Site(NamedTuple):
    points: np.ndarray
    kind: object
    speed_ms: float
    turbulence: float
    uncertainty_deg: float
    rows: dict
    """By file: the direction, and the turbines at each place in the row."""


HORNS_REV = Site(
    peers.POINTS,
    peers.V80,
    8,
    0.056,
    5.0,
    {"Hornsrev1_WFdata_wd270_InnerRowMean": (270, np.arange(80).reshape(10, 8)[:, 1:7])},
)
LILLGRUND = Site(
    np.column_stack([lillgrund.wt_x, lillgrund.wt_y]),
    peers.type_of("SWT-2.3-93", lillgrund, 92.6, 65),
    9,
    0.048,
    3.3,
    {
        "Lillgrund_WFdata_wd222_RowB": (222, [14, 13, 12, 11, 10, 9, 8, 7]),
        "Lillgrund_WFdata_wd222_RowD": (222, [29, 28, 27, 26, 25, 24, 23]),
        "Lillgrund_WFdata_wd120_Row6": (120, [2, 9, 17, 25, 32, 37, 42, 46]),
        "Lillgrund_WFdata_wd120_Row4": (120, [4, 11, 19, 39, 44]),
    },
)


def power_kw(name, site, smoothed, large_farm=None):
    """[direction, turbine], with the usual constants at sea."""
    at_sea = {
        "decay": 0.04,
        "park2_decay": 0.06,
        "gaussian_decay": 0.3837 * site.turbulence + 0.003678,
        "roughness_class": 0,
    }
    setup, directions = (
        wakes(name, turbulence_intensity=site.turbulence, large_farm=large_farm, **at_sea),
        np.arange(STEP_DEG / 2, 360, STEP_DEG),
    )
    power = solved(setup, site.points, [site.kind] * len(site.points), directions, [site.speed_ms])[2, ..., 0]
    return gaussian_filter1d(power, site.uncertainty_deg / STEP_DEG, axis=0, mode="wrap") if smoothed else power


def around(power, direction, half_width):
    steps = np.arange(round((direction - half_width) / STEP_DEG), round((direction + half_width) / STEP_DEG))
    return power.take(steps, axis=0, mode="wrap").mean(axis=0)


def row_errors(folder, site, power):
    """Modelled less measured power of each waked place, in per cent of the row's first."""
    errors = []
    for file, (direction, turbines) in site.rows.items():
        measured = np.loadtxt(folder / f"{file}.dat")[:, 1]
        measured = measured[~np.isnan(measured)]
        modelled = around(power, direction, 2.5)[np.reshape(turbines, (len(measured), -1))].mean(axis=1)
        errors += list(100 * (modelled / modelled[0] - measured / measured[0])[1:])
    return np.array(errors)


def efficiency_errors(folder, power):
    directions, measured, _ = np.loadtxt(folder / "Lillgrund_WFdata_WFeff.dat").T
    free_kw = LILLGRUND.kind.curves[0].power_at(np.array(LILLGRUND.speed_ms))
    return 100 * (np.array([around(power, each, 1.5).mean() for each in directions]) / free_kw - measured)


def table_row(folder, name, large_farm=None):
    sites = (HORNS_REV, LILLGRUND)
    smooth = [power_kw(name, site, smoothed=True, large_farm=large_farm) for site in sites]
    errors = [
        *(row_errors(folder, *each) for each in zip(sites, smooth, strict=True)),
        efficiency_errors(folder, smooth[1]),
    ]
    errors += [row_errors(folder, site, power_kw(name, site, smoothed=False, large_farm=large_farm)) for site in sites]
    cells = [f"{math.sqrt(np.mean(each**2)):.1f} ({each.mean():+.1f})".replace("-", "−") for each in errors]
    return f"| `{name}`{', large farm' if large_farm else ''} | {' | '.join(cells)} |"


if __name__ == "__main__":
    for case in CASES:
        print(table_row(Path(__file__).resolve().parents[2] / "shared/data/wake-measurements/pywake", *case))
