"""Placing a row or a grid of turbines."""

from typing import Any

import numpy as np

from windlayout.charts.map.mark_layers import Marks
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.gui.tools.tool import PathTool, Pointer
from windlayout.models.constraints.patterns import bearing_deg, grid
from windlayout.models.turbine.layout import moved_to, positions
from windlayout.project.fields import setting
from windlayout.project.fleet import Fleet
from windlayout.project.record import Record

_DIAMETERS: dict[str, Any] = {"ge": 1, "le": 99, "decimals": 1, "step": 0.5}


class Pattern(Record):
    spacing: float = setting(4.0, "Spacing", "Rotor diameters between a row's turbines.", "D", **_DIAMETERS)
    between_rows: float = setting(7.0, "Rows", "Rotor diameters between the rows.", "D", **_DIAMETERS)
    staggered: bool = setting(False, "Stagger", "Shift every other row by half a spacing.")
    only_allowed: bool = setting(True, "Only where allowed", "Leave out positions that break a siting or spacing rule.")


class RowTool(PathTool):
    hint = "Click where the row begins, and where it ends. Shift turns it in steps of 15°."
    adds_turbines = True
    pattern = Pattern()
    _clicks_needed = 2
    _noun = "row"
    _left_out = np.empty((0, 2))

    def marks(self) -> Marks:
        if len(path := self.path) < 2:
            return Marks(handles=path)
        count = len(self.document.shown.fleet.turbines) - len(self.document.state.fleet.turbines)
        text = f"{count} turbines, rows at {bearing_deg(path[1] - path[0]):.0f}°"
        return Marks(frames=[path], small_handles=self._left_out, labels=[(path[-1], text)])

    def hover(self, pointer: Pointer) -> None:
        super().hover(pointer)
        if self.clicked:
            fleet, self._left_out = self._placement()
            self.document.preview(fleet)

    def click(self, pointer: Pointer) -> None:
        super().click(pointer)
        if len(self.clicked) == self._clicks_needed:
            self.finish()

    def finish(self) -> bool:
        if len(self.clicked) < 2:
            return self.cancel()
        try:
            fleet, _ = self._placement()
        finally:
            self.cancel()
        before = len(self.document.state.fleet.turbines)
        if len(fleet.turbines) == before:
            raise InputError("None of those places is allowed. Untick “Only where allowed” to use them anyway.")
        self.document.apply_fleet(f"Add a {self._noun} of {len(fleet.turbines) - before}", fleet)
        self.document.select(turbine.id for turbine in fleet.turbines[before:])
        return True

    def erase(self) -> None:
        super().erase()
        self.document.preview(None)

    def cancel(self) -> bool:
        self.document.preview(None)
        return super().cancel()

    def _placement(self) -> tuple[Fleet, Floats]:
        """Return the fleet with the new turbines, and the positions that were left out."""
        fleet = self.document.state.fleet
        turbine_type = self.document.new_type
        pattern = self.pattern
        start, end, side = [*self.path, self.path[-1]][:3]
        steps_m = pattern.spacing * turbine_type.diameter_m, pattern.between_rows * turbine_type.diameter_m
        points = grid(start, end, side, *steps_m, pattern.staggered).round(3)
        barred = np.zeros(len(points), dtype=bool)
        if pattern.only_allowed and (checker := self.view.buildable.checker):
            others = positions(fleet.all_turbines), fleet.sizes_m[0]
            barred = checker.barred(points, turbine_type.diameter_m) | checker.crowded(
                points, turbine_type.diameter_m, *others
            )
        allowed = points[~barred]
        turbines = moved_to([fleet.new_turbine(turbine_type.name, 0, 0)] * len(allowed), allowed)
        return fleet.extended(turbines), points[barred]


class GridTool(RowTool):
    hint = "Click where the first row begins, where it ends, and then how far the rows go."
    _clicks_needed = 3
    _noun = "grid"
