"""Measuring on the map."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from windlayout.charts.map.mark_layers import Marks
from windlayout.charts.map.view import MapView
from windlayout.core.arrays import Floats
from windlayout.gui.document import Document
from windlayout.gui.tools.tool import PathTool, Pointer
from windlayout.models.constraints.patterns import bearing_deg


class MeasureTool(PathTool):
    """Measures in metres and in diameters: of the larger turbine at a leg's ends, or else of the tool bar's type."""

    hint = "Click points or turbines. A right click ends the line."
    _has_ended = False

    def marks(self) -> Marks:
        path = self.path
        legs = [(start, end) for start, end in pairwise(path) if (start != end).any()]
        labels = [((start + end) / 2, self._leg_label(start, end)) for start, end in legs]
        if len(legs) > 1:
            labels.append((path[-1], f"In all {sum(math.dist(*leg) for leg in legs):,.0f} m"))
        return Marks(lines=[path], small_handles=path, labels=labels)

    def hover(self, pointer: Pointer) -> None:
        if not self._has_ended:
            super().hover(pointer)

    def click(self, pointer: Pointer) -> None:
        if self._has_ended:
            self.cancel()
        super().click(pointer)

    def finish(self) -> bool:
        self._has_ended = True
        self._next = None
        return bool(self.clicked)

    def cancel(self) -> bool:
        self._has_ended = False
        return super().cancel()

    def _leg_label(self, start: Floats, end: Floats) -> str:
        length_m = math.dist(start, end)
        state = self.document.state
        parts = [f"{length_m:,.{int(length_m < 100)}f} m", f"{bearing_deg(end - start):.0f}°"]
        if state.fleet.types:
            at_ends = np.flatnonzero((state.points[:, None] == [start, end]).all(axis=2).any(axis=1))
            diameter_m = max(state.fleet.sizes_m[0][at_ends], default=self.document.new_type.diameter_m)
            parts.insert(1, f"{length_m / diameter_m:.2f} D of {diameter_m:g} m")
        return " · ".join(parts)


class ProfileTool(PathTool):
    hint = "Click two points or turbines for the section of the ground and the wakes between them."

    def __init__(self, document: Document, view: MapView, show: Callable[[Floats], None]) -> None:
        super().__init__(document, view)
        self._show = show

    @property
    def is_possible(self) -> bool:
        return self.document.state.site.tin is not None or bool(self.document.state.fleet.turbines)

    def marks(self) -> Marks:
        return Marks(lines=[self.path], labels=list(zip(self.path, "AB", strict=False)))

    def hover(self, pointer: Pointer) -> None:
        if len(self.clicked) == 1:
            super().hover(pointer)
            self._show_profile()

    def click(self, pointer: Pointer) -> None:
        if len(self.clicked) == 2:
            self.cancel()
        super().click(pointer)
        self._show_profile()

    def _show_profile(self) -> None:
        if len(path := self.path) == 2 and (path[0] != path[1]).any():
            self._show(path)
