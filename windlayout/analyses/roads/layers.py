"""The map's layers as roads meet them: as existing roads, or as things to cross or to go round."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.analyses.roads.settings import NO_LAYER, Crossing, RoadSettings
from windlayout.core.errors import InputError, listing
from windlayout.models.roads.land import Obstacle
from windlayout.models.terrain.tin import Tin
from windlayout.project.site import Site, name_of, placed_shapes

_ROAD_NAME = re.compile(r"(?<![a-z])roads?(?![a-z])")


def names_roads(name: str) -> bool:
    return bool(_ROAD_NAME.search(name.casefold()))


class MapShapes(NamedTuple):
    """A layer's own shapes. Its setback is for turbines, and so plays no part."""

    name: str
    points: shapely.Geometry
    lines: shapely.Geometry
    areas: shapely.Geometry
    is_exclusion: bool

    @property
    def can_be_roads(self) -> bool:
        return bool(self.lines or self.areas)

    @property
    def looks_like_roads(self) -> bool:
        return self.can_be_roads and names_roads(self.name)

    @property
    def is_barred_by_default(self) -> bool:
        """True if its areas are barred to roads unless the user says otherwise. Its lines and points never are."""
        return self.is_exclusion and bool(self.areas) and not self.looks_like_roads


@lru_cache(maxsize=2)
def layers_of(site: Site) -> dict[str, MapShapes]:
    """Return the exclusions and the vector backgrounds by name. Those of one name count as one layer."""
    crs = site.inputs.crs
    shapes: dict[str, list[shapely.Geometry]] = {}
    for zone in site.zones:
        shapes.setdefault(zone.name, []).append(zone.shapes)
    exclusions = set(shapes)
    for layer in site.inputs.backgrounds:
        if layer.data.shapes:
            placed = layer.placed(crs, lambda data, to_project: placed_shapes(data.shapes, to_project))
            shapes.setdefault(name_of(layer), []).append(placed)
    return {name: _sorted_out(name, parts, name in exclusions) for name, parts in shapes.items()}


def _sorted_out(name: str, shapes: list[shapely.Geometry], is_exclusion: bool) -> MapShapes:
    parts = shapely.force_2d(shapely.get_parts(shapely.get_parts(np.array(shapes))))
    points, lines, areas = (parts[shapely.get_dimensions(parts) == dimension] for dimension in range(3))
    sorted_out = shapely.multipoints(points), shapely.multilinestrings(lines), shapely.multipolygons(areas)
    points, lines, areas = (group or shapely.GeometryCollection() for group in sorted_out)
    return MapShapes(name, points, lines, areas, is_exclusion)


def _united(areas: shapely.Geometry) -> shapely.Geometry:
    return shapely.union_all(shapely.make_valid(shapely.get_parts(areas), method="structure", keep_collapsed=False))


def layer_named(text: str, site: Site) -> str:
    """Return the name of the layer that the user means, who may leave out its file's extension."""
    names = list(layers_of(site))
    alike = [name for name in names if text.casefold() in (name.casefold(), name.casefold().rpartition(".")[0])]
    if text not in names and len(alike) != 1:
        raise InputError(
            f"No one layer is named '{text}'. The exclusions and backgrounds are: {listing(names) or 'none'}."
        )
    return text if text in names else alike[0]


def existing_layers(site: Site, settings: RoadSettings) -> list[MapShapes]:
    """Return the layers on which new roads may begin."""
    layers = layers_of(site).values()
    if settings.existing_roads == NO_LAYER:
        return []
    if settings.existing_roads:
        return [layer for layer in layers if layer.name == settings.existing_roads and layer.can_be_roads]
    return [] if settings.entrance else [layer for layer in layers if layer.looks_like_roads]


def existing_roads(layers: Iterable[MapShapes], tin: Tin | None) -> shapely.Geometry | None:
    """Return those parts of the layers whose ground is known, or None if there are none."""
    parts = shapely.get_parts([shapes for layer in layers for shapes in (layer.lines, _united(layer.areas))] or None)
    if tin:
        parts = shapely.get_parts(shapely.intersection(parts, tin.outline.buffer(-1.0)))
    parts = parts[shapely.length(parts) > 0]
    return shapely.GeometryCollection(list(parts)) if len(parts) else None


def rules_of(site: Site, settings: RoadSettings) -> Iterator[tuple[MapShapes, Crossing | None]]:
    """Yield each layer besides the existing roads, with the user's rule for it."""
    existing = {layer.name for layer in existing_layers(site, settings)}
    rules = {crossing.layer: crossing for crossing in settings.crossings}
    return ((layer, rules.get(name)) for name, layer in layers_of(site).items() if name not in existing)


def obstacles_of(rules: Iterable[tuple[MapShapes, Crossing | None]], width_m: float) -> Iterator[Obstacle]:
    """Yield what roads go round or pay for, and the exclusions' lines, whose crossings are counted though free."""
    for layer, rule in rules:
        if rule and rule.barred:
            yield _barred(layer.name, [layer.points, layer.lines, _united(layer.areas)], width_m)
        elif rule:
            priced = filter(None, [layer.lines, _united(layer.areas)])
            yield from (Obstacle(layer.name, shapes, rule.price) for shapes in priced)
        else:
            if layer.is_barred_by_default:
                yield _barred(layer.name, [_united(layer.areas)], width_m)
            if layer.is_exclusion and layer.lines:
                yield Obstacle(layer.name, layer.lines, 0.0)


def _barred(name: str, shapes: list[shapely.Geometry], width_m: float) -> Obstacle:
    """Return the ground that a road's centre line must keep off, so that its whole width does."""
    parts = shapely.get_parts(shapes)
    widened = shapely.union_all(shapely.buffer(parts, width_m / 2, quad_segs=2))
    return Obstacle(name, widened, math.inf, core=shapely.union_all(parts))
