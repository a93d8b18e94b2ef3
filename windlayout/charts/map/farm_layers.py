"""The map's layers of turbines and their wakes."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import compress
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPixmap

from windlayout.charts import style
from windlayout.charts.map.layer import NO_POINTS, PixelLayer, in_view, segments, square
from windlayout.charts.style import draw_label, pen, sprite
from windlayout.core.arrays import Bools, Floats
from windlayout.models.energy.result import AepResult, top_of_loss_scale_pct
from windlayout.models.wake.outline import WakeOutline, wind_axes
from windlayout.project.state import State

_HUB_RADIUS_PX = 3.5, 6.0
_MAX_LABELS, _MAX_LARGE_LABELS = 150, 40
_REACH_PX = 16  # how far from a rotor its symbols reach
_FURTHEST_LABEL_PX = 60
_MAX_FILLED_WAKES = 30  # more would be slow, and would whiten the whole map
_MAX_SMOOTH_WAKES = 300
_MAX_LOSS_PCT = 60.0
_SHADES = 16
_COLOURS = [*(style.LOSSES.mapToQColor(step / (_SHADES - 1)) for step in range(_SHADES)), style.NEIGHBOUR]


class WakeLayer(PixelLayer):
    _edges = np.empty((0, 2, 2))

    def show_wakes(self, outline: WakeOutline) -> None:
        old, self._edges = self._edges, outline.edges
        if len(old) == len(self._edges):
            before, now = (edges.reshape(-1, 2 * edges.shape[1], 2) for edges in (old, self._edges))
            self._redraw_changes(before, now, (3, 3))
        else:
            self._redraw()

    def _draw(self, painter: QPainter) -> None:
        count = len(self._edges) // 2
        colour = QColor(style.WAKE_EDGE)
        if count <= _MAX_FILLED_WAKES:
            style.use(painter, None, style.WAKE_FILL)
            for left, right in zip(self._edges[::2], self._edges[1::2], strict=True):
                painter.drawPolygon(self._polygon(np.concatenate([left, right[::-1]])))
        else:  # fainter, so that the turbines still show
            colour.setAlphaF(colour.alphaF() * (_MAX_FILLED_WAKES / count) ** 0.5)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, count <= _MAX_SMOOTH_WAKES)
        style.use(painter, pen(colour))
        if count:
            joins = np.tile(np.arange(self._edges.shape[1])[::-1] > 0, 2 * count)
            painter.drawPath(pg.arrayToQPath(*self._pixels(self._edges).reshape(-1, 2).T, joins, finiteCheck=False))


class Rotors(NamedTuple):
    """The turbines to draw. The outline's rotors beyond the last label are those of neighbouring farms."""

    outline: WakeOutline
    direction_deg: float
    labels: Sequence[str]
    selected: Bools
    locked: Bools
    is_moving: bool
    """True if only positions differ from the rotors that were last shown."""


class Losses(NamedTuple):
    """The wake losses that turbines are coloured by, in percent by turbine id."""

    pct: Mapping[str, float] = MappingProxyType({})
    title: str = ""
    max_pct: float = 1.0

    @classmethod
    def of(cls, state: State, result: AepResult, direction_deg: float | None, sector_count: int = 0) -> "Losses":
        """Return the losses in one direction or sector, on a scale that all of them share, or over the year for None."""
        ids = [turbine.id for turbine in state.fleet.turbines]
        if direction_deg is not None and sector_count:
            summed = result.in_sectors(sector_count)
            now = summed.turbine_losses_pct(direction_deg)
            return cls(dict(zip(ids, now, strict=True)), "Loss in this sector, %", top_of_loss_scale_pct(summed))
        if direction_deg is not None:
            now = result.turbine_losses_pct(direction_deg)
            return cls(dict(zip(ids, now, strict=True)), "Loss in this direction, %", _MAX_LOSS_PCT)
        year = [turbine.wake_loss_pct for turbine in result.turbines]
        return cls(dict(zip(ids, year, strict=True)), "Loss over the year, %", 5 * (max(year) // 5 + 1))


class TurbineLayer(PixelLayer):
    _rotors: Rotors | None = None
    _shades = np.empty(0, dtype=int)

    @property
    def waked_parts(self) -> Floats:
        return self._rotors.outline.waked_parts if self._rotors else NO_POINTS

    def show_rotors(self, rotors: Rotors) -> None:
        old, self._rotors = self._rotors, rotors
        if old is None or not rotors.is_moving:
            self._redraw()
            return
        labels = (label for shown in (old, rotors) for label in compress(shown.labels, shown.selected.tolist()))
        label_px = self.getViewWidget().fontMetrics().horizontalAdvance(max(labels, key=len, default=""))
        margin_px = _FURTHEST_LABEL_PX + 1.2 * label_px + 6, _REACH_PX
        self._redraw_changes(old.outline.rotors, rotors.outline.rotors, margin_px)
        self._redraw_changes(old.outline.waked_parts, rotors.outline.waked_parts, (_REACH_PX, _REACH_PX))

    def show_shares(self, shares: Floats) -> None:
        """Colour each turbine by its place on the scale of losses, from 0 to 1."""
        shades = np.round((_SHADES - 1) * np.clip(shares, 0, 1)).astype(int)
        old, self._shades = self._shades, shades
        if self._rotors and len(old) == len(shades):
            self._redraw_around(self._rotors.outline.rotors[np.flatnonzero(old != shades)], (_REACH_PX, _REACH_PX))
        else:
            self._redraw()

    def _draw(self, painter: QPainter) -> None:
        if self._rotors is None or not len(self._rotors.outline.rotors):
            return
        rotors = self._rotors
        farm_size = len(rotors.labels)
        ends = self._pixels(rotors.outline.rotors)
        hubs = ends.mean(axis=1)
        rotor_px = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        # Seen from afar, hubs shrink so as not to hide their rotors.
        radius = round(2 * float(np.clip(rotor_px.mean() / 5, *_HUB_RADIUS_PX))) / 2
        visible = in_view(painter, hubs, rotor_px.max() / 2 + 20)
        shades = np.append(self._shades, np.full(len(hubs) - farm_size, _SHADES))
        groups = {_COLOURS[shade].rgb(): visible & (shades == shade) for shade in np.unique(shades[visible]).tolist()}

        # Labels come first, so that none hides a turbine, and stand clear of their own rotors.
        farm_hubs = hubs[:farm_size]
        farm_visible = visible[:farm_size]
        half_width_px = np.abs(ends[:farm_size, 1, 0] - ends[:farm_size, 0, 0]) / 2
        clearance = np.clip(half_width_px + 5, radius + 5 + 4 * rotors.selected, _FURTHEST_LABEL_PX)
        _draw_labels(painter, rotors, farm_hubs + np.column_stack([clearance, np.full(farm_size, 4.5)]), farm_visible)
        _stamp(painter, farm_hubs[farm_visible & rotors.selected], radius + 6, style.SELECTED.rgb())
        if rotor_px.max() > 2 * radius + 2:  # or else the hubs hide them
            painter.setPen(pen(style.INK, 4.5, cap=style.Cap.RoundCap))
            painter.drawLines(segments(ends[visible]))
            for rgb, group in groups.items():
                painter.setPen(pen(QColor(rgb), 2.5))
                painter.drawLines(segments(ends[group]))
        if rotor_px.max() > radius:
            upwind_px = (radius + 2.5) * wind_axes(rotors.direction_deg)[0] * [-1, 1]
            painter.setPen(pen(style.WAKED, 3))
            painter.drawLines(segments(self._pixels(rotors.outline.waked_parts) + upwind_px))
        for x, y in farm_hubs[farm_visible & rotors.locked].tolist():
            painter.fillRect(square(QPointF(x, y), radius + 2.5), style.INK)
        for rgb, group in groups.items():
            _stamp(painter, hubs[group], radius, rgb)


def _draw_labels(painter: QPainter, rotors: Rotors, baselines: Floats, visible: Bools) -> None:
    """Draw the turbines' labels. Unselected ones stand still during a drag, so they are cached as one pixmap."""
    labels, selected = rotors.labels, rotors.selected
    count = int(visible.sum())
    still, moving = visible & ~selected, visible & selected
    if count > _MAX_LABELS:
        still, moving = np.zeros_like(visible), moving & (selected.sum() == 1)
    small = count > _MAX_LARGE_LABELS
    if style.is_recording(painter):
        for index in np.flatnonzero(still).tolist():
            draw_label(painter, QPointF(*baselines[index]), labels[index], small=small)
    elif still.any():
        places = tuple(zip(compress(labels, still.tolist()), *baselines[still].round(2).T.tolist(), strict=True))
        device = painter.device()
        picture = _labels_sprite(places, small, device.width(), device.height(), device.devicePixelRatioF())
        painter.drawPixmap(0, 0, picture)
    for index in np.flatnonzero(moving).tolist():
        draw_label(painter, QPointF(*baselines[index]), labels[index], small=small and int(selected.sum()) > 1)


@lru_cache(maxsize=1)
def _labels_sprite(
    places: tuple[tuple[str, float, float], ...], small: bool, width: int, height: int, ratio: float
) -> QPixmap:
    with sprite(width, height, ratio) as (picture, painter):
        for text, x, y in places:
            draw_label(painter, QPointF(x, y), text, small=small)
    return picture


def _stamp(painter: QPainter, centres: Floats, radius: float, rgb: int) -> None:
    picture = _disc(radius, rgb, style.sprite_ratio(painter))
    draw = painter.drawPixmap
    for x, y in (centres - picture.deviceIndependentSize().width() / 2).tolist():
        draw(QPointF(x, y), picture)


@lru_cache(maxsize=256)
def _disc(radius: float, rgb: int, ratio: float) -> QPixmap:
    size = 2 * int(radius + 2)
    with sprite(size, size, ratio) as (picture, painter):
        style.use(painter, pen(style.INK, 1.1), QColor(rgb))
        painter.drawEllipse(QPointF(size / 2, size / 2), radius, radius)
    return picture
