"""Wakes with one speed across their width. A rotor feels the share of its disc that they cover."""

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.wake.model import NEAR_WAKE_DIAMETERS, Inflow, Pair, Wake, WakeModel, expansion, momentum_deficit
from windlayout.models.wake.overlap import circle_overlap


class Jensen(WakeModel):
    """The wake of Jensen (1983), "A note on wind generator interaction", with the Gasiri study's roughness factor.

    Thrust and the sum of squares follow Katic et al. (1986), "A simple model for cluster efficiency". The plain model
    has roughness class 0, which makes the factor 1.
    """

    scale_alone = True

    def wake(self, inflow: Inflow) -> Wake:
        return Wake(momentum_deficit(inflow.ct) * inflow.free_ms, inflow.ct, inflow.radius_m, inflow.decay)

    def radius_m(self, wake: Wake | None, pair: Pair) -> Floats:
        return pair.source_radius_m + pair.decay * pair.downwind_m

    def shape(self, pair: Pair) -> Floats:
        radius_m = self.radius_m(None, pair)
        share = (pair.source_radius_m / radius_m) ** 2 * circle_overlap(radius_m, pair.radius_m, pair.apart_m)
        if np.max(pair.roughness_class) > 0:
            diameters = np.maximum(pair.downwind_m / (2 * pair.source_radius_m), NEAR_WAKE_DIAMETERS)
            share = share * np.exp(pair.roughness_class / diameters)
        return share

    def deficit_ms(self, wake: Wake, pair: Pair, free_ms: Floats) -> Floats:
        return wake.scale_ms


class Park2(Jensen):
    """WAsP's revision of Jensen's model: deficits are shares of the source's waked speed, and add up."""

    adds_squares = False

    def wake(self, inflow: Inflow) -> Wake:
        return Wake(momentum_deficit(inflow.ct) * inflow.waked_ms, inflow.ct, inflow.radius_m, inflow.decay)


class ModifiedPark(Jensen):
    """WindFarmer's and Openwind's form of Jensen's model, in which only the greatest deficit counts."""

    adds_squares = False
    greatest_only = True


class Frandsen(WakeModel):
    """The wake of Frandsen et al. (2006), "Analytical modelling of wind speed deficit in large offshore wind farms".

    Its area grows linearly (n = 2), with α ten times the decay constant.
    """

    def wake(self, inflow: Inflow) -> Wake:
        return Wake(inflow.free_ms, inflow.ct, inflow.radius_m * np.sqrt(expansion(inflow.ct, 0.96)), 10 * inflow.decay)

    def radius_m(self, wake: Wake, pair: Pair) -> Floats:
        return np.sqrt(wake.width_m**2 + wake.growth * pair.downwind_m * pair.source_radius_m / 2)

    def deficit_ms(self, wake: Wake, pair: Pair, free_ms: Floats) -> Floats:
        radius_m = self.radius_m(wake, pair)
        share = momentum_deficit(2 * wake.ct * (pair.source_radius_m / radius_m) ** 2) / 2
        return wake.scale_ms * share * circle_overlap(radius_m, pair.radius_m, pair.apart_m)
