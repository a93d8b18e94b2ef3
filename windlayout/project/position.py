"""A place on the ground that an analysis stores, such as a substation."""

from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np

from windlayout.core.arrays import Floats, Point
from windlayout.project.record import Coordinate, Record, converted, records_in


class Position(Record):
    """A point in the system of calculation. Wherever a table holds one, it follows the project's reprojection.

    What the user types goes through `State.coordinates.entered_point` first, and `shown_point` gives what they see.
    """

    x: Coordinate
    y: Coordinate

    @property
    def point(self) -> Point:
        return self.x, self.y

    @classmethod
    def at(cls, point: Iterable[float], **fields: Any) -> Self:
        """Make the record for a point. A bad value raises `InputError`."""
        x, y = point
        return cls.of(x=float(x), y=float(y), **fields)


def points_of(places: Iterable[Position]) -> Floats:
    """Return positions as [point, (x, y)]."""
    return np.array([place.point for place in places], dtype=float).reshape(-1, 2)


def with_moved_positions(value: Any, move: Callable[[Floats], Floats]) -> Any:
    """Return a table's value with every `Position` in it moved, at any depth."""
    old = points_of(records_in(value, Position))
    if not len(old):
        return value
    new = {tuple(before): {"x": x, "y": y} for before, (x, y) in zip(old.tolist(), move(old).tolist(), strict=True)}
    return converted(value, Position, lambda place: place.model_copy(update=new[place.point]))
