"""Horns Rev 1 in PyWake, set up as this program's Jensen model."""

import numpy as np
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data import hornsrev1
from py_wake.literature.noj import Jensen_1983

from tests.support import uniform_wind
from windlayout.turbine.types import Curve, TurbineType

DECAY = 0.04
POINTS = np.column_stack([hornsrev1.wt_x, hornsrev1.wt_y]).astype(float)
_SPEED, _POWER_W = hornsrev1.power_curve.T
V80 = TurbineType(
    "V80", (Curve(_SPEED, _POWER_W / 1000, hornsrev1.ct_curve[:, 1], 1.225, 3, 25),), 80, 70, 2000, "pitch"
)


def wind():
    site = hornsrev1.Hornsrev1Site().ds
    rose = np.column_stack([site[name].values[:12] for name in ("Sector_frequency", "Weibull_A", "Weibull_k")])
    return uniform_wind(rose, height=70)


def pywake_jensen():
    return Jensen_1983(hornsrev1.Hornsrev1Site(), hornsrev1.V80(), k=DECAY, ct2a=ct2a_mom1d)
