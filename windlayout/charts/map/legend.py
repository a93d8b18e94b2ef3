"""What the map's legend lists: only what is switched on, and lies within the part of the map that is shown."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from windlayout.charts import style
from windlayout.charts.map.decorations import Ramp, Symbol
from windlayout.models.turbine.layout import positions

if TYPE_CHECKING:
    from windlayout.charts.map.view import MapView


def symbols(view: "MapView") -> list[Symbol]:
    state = view.scene_shown.state
    interval_m = view.backdrop.contour_interval_m
    farm = state.fleet.turbines
    bounds = view.shown_bounds

    def seen(points: ArrayLike) -> bool:
        places = np.reshape(points, (-1, 2))
        return bool(((places >= bounds[:2]) & (places <= bounds[2:])).all(axis=1).any())

    candidates: tuple[tuple[Any, ...], ...] = (
        (view.turbines, seen(view.turbines.waked_parts), "Waked part of a rotor", style.WAKED, 3),
        (view.turbines, seen(positions(state.fleet.neighbours)), "Neighbour", style.NEIGHBOUR, 4),
        (view.wakes, farm, "Wake edge", style.WAKE_EDGE, 1),
        (view.links, view.links.links, "Loss suffered, MWh a year", style.LOSS_SUFFERED, 3),
        (view.links, view.links.links, "Loss caused, MWh a year", style.LOSS_CAUSED, 3),
        (view.faults, seen(view.faults.points), "Breaks a rule", style.FAULT, 3),
        (view.gains, view.gains.raster, "Edge of the allowed ground", style.INK, 1),
        (view.rings, farm, "Spacing", style.RING, 1),
        (view.boundary, view.boundary.is_seen_in(bounds), "Boundary", style.BOUNDARY, 2),
        (view.zones, view.zones.is_seen_in(bounds), "Exclusion", style.ZONE, 2),
        (view.barred, view.barred.is_seen_in(bounds), "Not buildable", style.BARRED, 12, style.HATCH),
        (view.obstacles, view.obstacles.is_seen_in(bounds), "Obstacle", style.OBSTACLE, 3),
        (view.sector, view.sector.fan, "Measurement sector", style.FREE, 9),
        (view.sector, view.sector.fan, "Disturbed", style.DISTURBED, 9),
        (view.masts, seen(list(view.masts.masts.values())), "Mast", style.MAST, 9),
        (view.roughness, view.roughness.is_seen_in(bounds), "Roughness change", style.ROUGHNESS, 2),
        (
            view.contours,
            interval_m and view.contours.is_seen_in(bounds),
            f"Contours, {interval_m or 0:g} m",
            style.CONTOUR,
            2,
        ),
        (view.mesh, view.mesh_is_too_fine, "Zoom in for the TIN", style.MESH, 2),
        (view.proposal, len(view.proposal.moves), "Best so far", style.ORANGE, 9),
        *((view.overlays, True, name, colour, 9) for name, (colour, _) in view.overlays.layouts.items()),
    )
    return [
        Symbol(text, colour.rgba(), *look)
        for layer, present, text, colour, *look in candidates
        if present and layer.isVisible()
    ]


def ramps(view: "MapView") -> list[Ramp]:
    listed = []
    if view.losses.title and view.turbines.isVisible():
        listed.append(Ramp(view.losses.title, style.LOSSES, 1.0, "0", f"{view.losses.max_pct:g}"))
    if view.rates.badges and view.rates.isVisible():
        listed.append(Ramp("Ageing, points a year", style.AGEING, 1.0, "0", f"{view.rates.max_rate:.2f}"))
    rasters = (view.gains, view.speeds, view.impact, view.slopes, view.resource, view.relief)
    for layer in sorted(rasters, key=lambda layer: -layer.zValue()):
        if (raster := layer.raster) and layer.isVisible():
            low, high = (f"{value:,.{raster.decimals}f}" for value in raster.scale)
            listed.append(Ramp(raster.title, raster.colours, layer.opacity(), low, high))
            if layer.opacity() > 0.8 or layer is view.impact:  # it hides those below
                break
    return listed
