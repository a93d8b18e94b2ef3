"""The one passage between the coordinates of calculation and those that the user sees and types."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from windlayout.core.arrays import Bounds, Floats, Point
from windlayout.core.crs import Reprojection, describe
from windlayout.models.terrain.surface import bounds_of
from windlayout.models.turbine.layout import Turbine, moved_to, positions
from windlayout.project.receptors import Receptor

_DECIMALS = 3  # a typed position comes back from the other system as it was typed


@dataclass(frozen=True)
class UserCoordinates:
    """`shown` leads to the user's system, and `entered` from it. Mostly both systems are one, and nothing changes."""

    crs: str | None = None
    """The user's system."""
    calculation_crs: str | None = None

    @property
    def differ(self) -> bool:
        return self.crs != self.calculation_crs

    @property
    def description(self) -> str:
        """The user's system, and that of calculation where it is another."""
        calculated = f", calculated in {describe(self.calculation_crs)}" if self.differ else ""
        return f"{describe(self.crs)}{calculated}"

    def shown(self, points: Floats) -> Floats:
        return Reprojection(self.calculation_crs, self.crs).apply(points).round(_DECIMALS) if self.differ else points

    def entered(self, points: Floats) -> Floats:
        return Reprojection(self.crs, self.calculation_crs).apply(points)

    def shown_point(self, point: Sequence[float]) -> Point:
        return _moved_point(point, self.shown)

    def entered_point(self, point: Sequence[float], known: Point | None = None) -> Point:
        """Return a typed point for calculation. If it is `known` as it was shown, that stays exactly where it is."""
        if known and tuple(point) == self.shown_point(known):
            return known
        return _moved_point(point, self.entered)

    def shown_bounds(self, bounds: Bounds) -> Bounds:
        return moved_bounds(bounds, self.shown)

    def entered_bounds(self, bounds: Bounds) -> Bounds:
        return moved_bounds(bounds, self.entered)

    def shown_turbines(self, turbines: Sequence[Turbine]) -> tuple[Turbine, ...]:
        return moved_to(turbines, self.shown(positions(turbines))) if self.differ else tuple(turbines)

    def entered_turbines(self, turbines: Iterable[Turbine], known: Sequence[Turbine]) -> tuple[Turbine, ...]:
        """Return the user's turbines for calculation. Where one of `known` was shown, they stand exactly as it does."""
        given = tuple(turbines)
        if not (self.differ and all(isinstance(turbine, Turbine) for turbine in given)):  # a fleet refuses the rest
            return given
        exact = {
            (shown.x, shown.y): (old.x, old.y) for shown, old in zip(self.shown_turbines(known), known, strict=True)
        }
        points = self.entered(positions(given)).tolist()
        places = (exact.get((turbine.x, turbine.y), point) for turbine, point in zip(given, points, strict=True))
        return tuple(replace(turbine, x=x, y=y) for turbine, (x, y) in zip(given, places, strict=True))

    def shown_receptors(self, receptors: Sequence[Receptor]) -> tuple[Receptor, ...]:
        return moved_receptors(receptors, self.shown) if self.differ else tuple(receptors)


def _moved_point(point: Sequence[float], move: Callable[[Floats], Floats]) -> Point:
    x, y = move(np.array([point], dtype=float))[0].tolist()
    return x, y


def moved_bounds(bounds: Bounds, move: Callable[[Floats], Floats]) -> Bounds:
    """Return the bounds that hold a rectangle's corners once they are moved."""
    return bounds_of(move(shapely.get_coordinates(shapely.box(*bounds))))


def moved_receptors(receptors: Sequence[Receptor], move: Callable[[Floats], Floats]) -> tuple[Receptor, ...]:
    places = move(np.reshape([(receptor.x, receptor.y) for receptor in receptors], (-1, 2))).tolist()
    return tuple(receptor.replace(x=x, y=y) for receptor, (x, y) in zip(receptors, places, strict=True))
