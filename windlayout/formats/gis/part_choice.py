"""Which shapes of a vector file serve a role when the user has selected none.

Layers are chosen by their names, and then placemarks by theirs. Nothing is dropped unless something else is left.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np
import shapely

from windlayout.core.errors import InputError, listing
from windlayout.formats.gis import part_names as names
from windlayout.formats.gis.dxf_entities import FACES, FILLS
from windlayout.formats.gis.features import (
    BUILDABLE,
    FLICKER,
    LAYERS,
    NETWORK_LAYERS,
    NOISE,
    POLYGONS,
    TURBINES,
    WAKES,
    Family,
    Feature,
    by_layer,
    shapes_array,
)
from windlayout.formats.gis.part_names import is_named, is_only_named
from windlayout.formats.gis.parts import MAX_LISTED, Groups, Parts, grouped
from windlayout.formats.reading import Kind

_SERIAL_NUMBER = re.compile(r"([^\W\d_]{0,4}[-_ .]?\d+[-_ .]?[^\W_]{0,3}|Unnamed)( \(\d+\))?")
_PLACES = (names.RECEPTOR_NAME, names.EQUIPMENT_NAME, names.NEIGHBOUR_NAME)
_ZONES = (names.EXCLUSION_NAME, *_PLACES)
_WANTED = {Kind.LAYOUT: names.TURBINE_NAME, Kind.RECEPTORS: names.RECEPTOR_NAME, Kind.BOUNDARY: names.BOUNDARY_NAME}
_UNWANTED = {
    Kind.LAYOUT: _PLACES,
    Kind.RECEPTORS: (names.TURBINE_NAME, names.EQUIPMENT_NAME),
    Kind.BOUNDARY: (*_ZONES, names.CONTOUR_NAME),
}


def default_choice(
    parts: Parts, kind: Kind, candidates: Sequence[Feature], is_unreviewed: bool = False
) -> Sequence[Feature]:
    """Choose among single points, lines and polygons that could all serve the role.

    An old project, which `is_unreviewed`, loses only the shapes whose names show that they were misread.
    """
    layers = by_layer(candidates)
    if kind is Kind.TERRAIN:
        return _on_layers(candidates, terrain_layers(layers))
    if kind is Kind.BACKGROUND:
        terrain = terrain_layers(layers) if parts.file.family is Family.DRAWING else ()
        return _on_layers(candidates, layers.keys() - terrain) or candidates
    if kind is Kind.EXCLUSION:
        zones = _zones(parts, candidates)
        has_lost_only_points = _extended_count(zones) == _extended_count(candidates)
        return candidates if is_unreviewed and has_lost_only_points else zones  # a setback from turbines was meant
    taken = _layers_for(parts, kind, layers)
    features = _on_layers(candidates, taken)
    if not _has_usable_names(parts):
        return features
    is_sorted = len(parts.layers) > 1 and all(is_named(_title(parts, layer), _WANTED[kind]) for layer in taken)
    is_loose = parts.file.family is Family.PLACEMARKS and not (is_sorted or is_unreviewed)
    return _by_name(parts, kind, features, is_loose)


def is_an_export(parts: Parts) -> bool:
    """Return True if the file's layers are those that the program's own exports have."""
    layers = {layer.casefold() for layer in parts.layers}
    # Many a base map has roads or cables. An export has them beside its turbines.
    return layers <= set(LAYERS) and (TURBINES in layers or layers.isdisjoint(NETWORK_LAYERS))


def terrain_layers(layers: Groups) -> list[str]:
    """Return the layers of contours and spot heights. Faces may be buildings, and count only if alone or so named."""
    if coded := sorted(filter(names.KOREAN_TERRAIN.fullmatch, layers)):
        return coded
    lines = {name: [one for one in layers[name] if one.entity not in (*FACES, *FILLS)] for name in layers}
    faces = {name: [one for one in layers[name] if one.entity in FACES] for name in layers}
    high = {name for name in layers if has_heights(lines[name])}
    surfaces = {
        name for name in layers if has_heights(faces[name]) and (not high or is_named(name, names.SURFACE_NAME))
    }
    return sorted(high | surfaces | {name for name in layers if lines[name] and is_named(name, names.CONTOUR_NAME)})


def has_heights(features: Sequence[Feature]) -> bool:
    return bool((abs(shapely.get_coordinates(shapes_array(features), include_z=True)[:, 2]) > 0).any())


def _on_layers(features: Sequence[Feature], layers: Iterable[str]) -> list[Feature]:
    wanted = set(layers)
    return [feature for feature in features if feature.layer in wanted]


def _has_usable_names(parts: Parts) -> bool:
    """Return True if a name selects its features alone, as one that may recur on another layer does not."""
    if parts.file.family is Family.PLACEMARKS:
        return True
    return parts.file.family is not Family.DRAWING and len(parts.layers) == 1 and parts.name_field is not None


def _title(parts: Parts, layer: str) -> str:
    """Return the name that tells what a layer holds: its own, or that of the nearest folder whose name does."""
    folders = parts.file.parents.get(layer, ())
    shared = [name for name in folders if all(name in others for others in parts.file.parents.values())]
    telling = (name for name in folders if name not in shared and is_named(name, *_WANTED.values(), *_ZONES))
    return next(telling, folders[0] if folders else layer)


def _named_for(kind: Kind, keys: Iterable[str], title: Callable[[str], str]) -> list[str]:
    """Return the keys whose titles name the role. One such as `Forest boundary` counts only if no plain one does."""
    wanted = [key for key in keys if is_named(title(key), _WANTED[kind])]
    return [key for key in wanted if not is_named(title(key), *_UNWANTED[kind])] or wanted


def _layers_for(parts: Parts, kind: Kind, layers: Groups) -> list[str]:
    family = parts.file.family
    if len(layers) == 1:
        return list(layers)
    if named := _named_for(kind, layers, lambda layer: _title(parts, layer)):
        return named
    terrain = terrain_layers(layers) if family is Family.DRAWING and kind is Kind.BOUNDARY else ()
    rest = [layer for layer in layers if layer not in terrain] or list(layers)
    rest = [layer for layer in rest if not is_named(_title(parts, layer), *_UNWANTED[kind])] or rest
    if len(rest) > 1 and (family is Family.GEOPACKAGE or (family is Family.DRAWING and kind is not Kind.BOUNDARY)):
        shapes = "outlines" if kind is Kind.BOUNDARY else "points"
        error = InputError(
            f"The file has {shapes} on the layers {listing(sorted(layers), MAX_LISTED)}, "
            f"and no name tells which holds the {kind.label}.",
            parts.path,
            code="unclear-part",
        )
        error.remedy = f'Name the right one after the file, as in "{parts.path.name}#{min(rest)}".'
        raise error
    return rest


def _by_name(parts: Parts, kind: Kind, features: Sequence[Feature], is_loose: bool) -> Sequence[Feature]:
    """Choose by the features' own names. Among `is_loose` placemarks, which may be anything, more are dropped."""
    groups = grouped(features, parts.name_of)
    wanted = set(_named_for(kind, groups, str))
    others = groups.keys() - wanted
    if is_loose and wanted and kind is Kind.BOUNDARY:
        dropped = others
    elif kind is Kind.BOUNDARY:
        dropped = {name for name in others if wanted and is_named(name, *_UNWANTED[kind])}
    else:
        dropped = {name for name in others if is_only_named(name, *_UNWANTED[kind])}
        strangers = others - _series_among(groups) if is_loose else set()
        dropped |= {name for name in strangers if is_named(name, *_UNWANTED[kind])}
        if wanted and kind is Kind.LAYOUT:
            dropped |= {name for name in strangers if not _SERIAL_NUMBER.fullmatch(name)}
    return [feature for feature in features if parts.name_of(feature) not in dropped] or features


def _series_among(titles: Collection[str]) -> set[str]:
    """Return the names such as `Mill House 2` that differ from most others only in their numbers."""
    stems = {title: re.sub(r"\d+", "", title) for title in titles}
    uses = Counter(stems.values())
    return {title for title, stem in stems.items() if 2 * uses[stem] > len(titles)}


def _extended_count(features: Sequence[Feature]) -> int:
    return int(np.count_nonzero(shapely.get_dimensions(shapes_array(features))))


def _zones(parts: Parts, candidates: Sequence[Feature]) -> Sequence[Feature]:
    """Return what turbines are to stay off: all but the site's outline, its own turbines, and contours."""
    layers = by_layer(candidates)
    titles = {layer: _title(parts, layer) for layer in layers}
    contours = (layer for layer in layers if names.KOREAN_TERRAIN.fullmatch(layer))
    dropped = {*contours, *(layer for layer in layers if is_named(titles[layer], names.CONTOUR_NAME))}
    dropped |= {layer for layer in layers if _is_the_site_s_own(titles[layer], layers[layer])}
    if is_an_export(parts):
        dropped |= {layer for layer in layers if layer.casefold() in (BUILDABLE, WAKES, NOISE, FLICKER)}
    if not _has_usable_names(parts):
        return _on_layers(candidates, layers.keys() - dropped) or candidates
    features = [one for one in candidates if one.layer not in dropped or is_named(one.name, *_ZONES)]
    if dropped == layers.keys():
        features = list(candidates)
    is_sorted = {layer for layer in layers if len(layers) > 1 and is_named(titles[layer], *_ZONES)}
    own = {
        name
        for name, members in grouped((one for one in features if one.layer not in is_sorted), parts.name_of).items()
        if _is_the_site_s_own(name, members) and not _may_be_a_namesake(parts, name, members, candidates)
    }
    return [feature for feature in features if parts.name_of(feature) not in own] or features


def _is_the_site_s_own(name: str, features: Sequence[Feature]) -> bool:
    """Return True for the site's outline or its turbines, by their name."""
    if not is_named(name, names.TURBINE_NAME, names.BOUNDARY_NAME) or is_named(name, *_ZONES):
        return False
    return is_named(name, names.BOUNDARY_NAME if _extended_count(features) else names.TURBINE_NAME)


def _may_be_a_namesake(parts: Parts, name: str, features: Sequence[Feature], everything: Sequence[Feature]) -> bool:
    """Return True for such as `Site 12`, a monument, or `Border Lane`, unless its shape lies around the others."""
    if not _extended_count(features):
        return False
    shapes = shapes_array(features)
    if not (shapely.is_closed(shapes) | (shapely.get_dimensions(shapes) == POLYGONS)).any():
        return True
    if is_only_named(name, names.BOUNDARY_NAME) and not re.search(r"\d", name):
        return False
    # A few hundred shapes tell as much as all of a large map's.
    sample = [one for one in everything[:: len(everything) // 200 + 1] if parts.name_of(one) != name]
    hull = shapely.GeometryCollection(list(shapes)).convex_hull
    within = shapely.contains(hull, shapely.centroid(shapes_array(sample))).sum()
    return not within or bool(2 * within < len(sample))
