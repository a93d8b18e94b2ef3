"""Wakes whose deficit falls off sideways as a Gaussian. Their radius is taken to be 2σ."""

import math

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.simd.compiling import inlined
from windlayout.models.wake.model import Inflow, Pair, Wake, WakeModel, expansion, momentum_deficit
from windlayout.models.wake.overlap import gaussian_overlap

IEA37_GROWTH = 0.0324555
"""The growth dσ/dx at a turbulence intensity of 7.5 %, by the fit of Niayifar and Porté-Agel (2016)."""

_REACH = 2.25  # 4.5 σ, where the profile is down to 4e-5


class _Gaussian(WakeModel):
    reach = _REACH

    def sigma_m(self, wake: Wake, pair: Pair) -> Floats:
        return wake.width_m + wake.growth * pair.downwind_m

    def radius_m(self, wake: Wake, pair: Pair) -> Floats:
        return 2 * self.sigma_m(wake, pair)


class Bastankhah(_Gaussian):
    """The wake of Bastankhah and Porté-Agel (2014), "A new analytical model for wind-turbine wakes", at the hub."""

    adds_squares = False

    def wake(self, inflow: Inflow) -> Wake:
        return Wake(inflow.waked_ms, inflow.ct, _initial_sigma_m(inflow, 0.2, 0.899), inflow.decay)

    def deficit_ms(self, wake: Wake, pair: Pair, free_ms: Floats) -> Floats:
        sharpness = 0.5 / self.sigma_m(wake, pair) ** 2
        return wake.scale_ms * _on_axis(wake, pair, sharpness) * np.exp(-(pair.apart_m**2) * sharpness)


class Niayifar(_Gaussian):
    """The wake of Niayifar and Porté-Agel (2016), doi:10.3390/en9090741, averaged over the rotor.

    It grows with the turbulence at its source.
    """

    adds_squares = False
    crespo_exponent = 0.0325  # as their paper has it
    has_own_cone = True

    def wake(self, inflow: Inflow) -> Wake:
        growth = 0.3837 * inflow.turbulence + 0.003678
        return Wake(inflow.waked_ms, inflow.ct, _initial_sigma_m(inflow, 0.2, 0.899), growth)

    def cone(self, wake: Wake, source_radius_m: Floats) -> tuple[Floats, Floats]:
        return 2 * _REACH * wake.width_m, 2 * _REACH * wake.growth

    def deficit_ms(self, wake: Wake, pair: Pair, free_ms: Floats) -> Floats:
        sigma_m = self.sigma_m(wake, pair)
        on_axis = _on_axis(wake, pair, 0.5 / sigma_m**2)
        return wake.scale_ms * on_axis * gaussian_overlap(sigma_m, pair.radius_m, pair.apart_m)


class TurbOPark(_Gaussian):
    """Ørsted's wake (Pedersen et al. 2022, doi:10.1088/1742-6596/2265/2/022063), averaged over the rotor.

    It grows with the ambient turbulence and with its own, which fades, and is mirrored in the ground.
    """

    def wake(self, inflow: Inflow) -> Wake:
        return Wake(inflow.free_ms, inflow.ct, _initial_sigma_m(inflow, 0.25, 0.96), inflow.ambient_turbulence)

    def sigma_m(self, wake: Wake, pair: Pair) -> Floats:
        diameter_m = 2 * pair.source_radius_m
        root_ct = np.sqrt(np.maximum(wake.ct, 1e-12))
        start = 1.5 * wake.growth
        end = start + 0.8 * wake.growth / root_ct * pair.downwind_m / diameter_m
        first, last = np.sqrt(1 + start**2), np.sqrt(1 + end**2)
        integral = last - first - np.log((last + 1) * start / ((first + 1) * end))
        return wake.width_m + 0.04 / 0.8 * root_ct * diameter_m * integral

    def deficit_ms(self, wake: Wake, pair: Pair, free_ms: Floats) -> Floats:
        sigma_m = self.sigma_m(wake, pair)
        direct = gaussian_overlap(sigma_m, pair.radius_m, pair.apart_m)
        mirrored = gaussian_overlap(sigma_m, pair.radius_m, np.sqrt(pair.apart_m**2 + 4 * pair.hub_product_m2))
        return free_ms * _on_axis(wake, pair, 0.5 / sigma_m**2) * np.sqrt(direct**2 + mirrored**2)


class Iea37(_Gaussian):
    """The simplified Gaussian of IEA Wind Task 37 (Baker et al. 2019, doi:10.2514/6.2019-0540), at the hub."""

    reach = 3.0  # layouts are ranked by the seventh digit

    def wake(self, inflow: Inflow) -> Wake:
        return Wake(inflow.free_ms, inflow.ct, inflow.radius_m, inflow.decay)

    def sigma_m(self, wake: Wake, pair: Pair) -> Floats:
        return _iea37_sigma_m(pair)

    def shape(self, pair: Pair) -> Floats:
        return np.exp(-0.5 * (pair.apart_m / _iea37_sigma_m(pair)) ** 2)

    def deficit_ms(self, wake: Wake, pair: Pair, free_ms: Floats) -> Floats:
        return wake.scale_ms * _on_axis(wake, pair, 0.5 / _iea37_sigma_m(pair) ** 2)


@inlined
def _initial_sigma_m(inflow: Inflow, diameters: float, max_ct: float) -> Floats:
    return diameters * 2 * inflow.radius_m * np.sqrt(expansion(inflow.ct, max_ct))


@inlined
def _on_axis(wake: Wake, pair: Pair, sharpness: Floats) -> Floats:
    """Return the relative deficit on the wake's axis that conserves momentum. `sharpness` is 1/2σ²."""
    return momentum_deficit(wake.ct * pair.source_radius_m**2 * sharpness)


@inlined
def _iea37_sigma_m(pair: Pair) -> Floats:
    return IEA37_GROWTH * pair.downwind_m + pair.source_radius_m * math.sqrt(0.5)
