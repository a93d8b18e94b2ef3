"""Finding room for a label beside its point. All in pixels."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats

_SLANT = 0.75
_SIDES = ((1, 0), (-1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1), (0, -1), (0, 1))
"""Where a label may stand, in order of preference: right or left of its point, and above or below it."""


class Box(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    def nearest_to(self, x: float, y: float) -> tuple[float, float]:
        return min(max(x, self.left), self.left + self.width), min(max(y, self.top), self.top + self.height)


def _leader_dots(x: float, y: float, box: Box, clearance: float) -> list[Box]:
    """Return dots along the line from a point to its label, beyond the point's own symbol."""
    end_x, end_y = box.nearest_to(x, y)
    length = math.hypot(end_x - x, end_y - y)
    shares = (step / length for step in range(int(clearance) + 2, int(length), 4))
    return [Box(round(x + share * (end_x - x)), round(y + share * (end_y - y)), 1, 1) for share in shares]


class Room:
    """The pixels of a map that are still free. Each row is one integer with a bit for each pixel, which is quick."""

    LEADER_PX = 30
    """The furthest that a label with a leader stands beyond its usual place."""

    def __init__(self, width: int, height: int) -> None:
        self._width = width
        self._height = height
        self._taken = [0] * height
        self._taken_or_symbol = [0] * height

    def take(self, box: Box) -> None:
        left, top = max(box.left - 1, 0), max(box.top - 1, 0)
        bits = ((1 << max(box.left + box.width + 1 - left, 0)) - 1) << left
        for row in range(top, min(box.top + box.height + 1, self._height)):
            self._taken[row] |= bits
            self._taken_or_symbol[row] |= bits

    def take_symbols(self, centres: Floats, half_side: float, may_be_covered: bool) -> None:
        if not (half_side and len(centres)):
            return
        steps = np.arange(-int(half_side), int(half_side) + 1)
        columns = np.clip(centres[:, 0, None].astype(int) + steps, 0, self._width - 1)
        rows = np.clip(centres[:, 1, None].astype(int) + steps, 0, self._height - 1)
        covered = np.zeros((self._height, self._width), dtype=bool)
        covered[rows[:, :, None], columns[:, None, :]] = True
        for row, packed in enumerate(np.packbits(covered, axis=1, bitorder="little")):
            bits = int.from_bytes(packed.tobytes(), "little")
            self._taken_or_symbol[row] |= bits
            if not may_be_covered:
                self._taken[row] |= bits

    def place(
        self, x: float, y: float, size: tuple[int, int], clearance: float, has_leader: bool, may_cover: bool
    ) -> Box | None:
        """Take and return the best free box of this size beside a point, or None if there is none."""
        width, height = size
        distances = (clearance + self.LEADER_PX / 2, clearance + self.LEADER_PX) if has_leader else (clearance,)
        for rows in (self._taken_or_symbol, self._taken)[: 1 + may_cover]:
            for distance in distances:
                for right, down in _SIDES:
                    reach = distance * (_SLANT if right and down else 1)
                    left = round(x + right * reach + (right - 1) * width / 2)
                    top = round(y + down * reach + (down - 1) * height / 2)
                    box = Box(left, top, width, height)
                    if not self._is_free(rows, box):
                        continue
                    leader = _leader_dots(x, y, box, clearance) if has_leader else []
                    if all(self._is_free(self._taken, dot) for dot in leader):
                        for part in (box, *leader):
                            self.take(part)
                        return box
        return None

    def _is_free(self, rows: list[int], box: Box) -> bool:
        left, top, width, height = box
        if left < 0 or top < 0 or left + width > self._width or top + height > self._height:
            return False
        return not any(map((((1 << width) - 1) << left).__and__, rows[top : top + height]))
