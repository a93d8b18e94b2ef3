"""Any vector file as features: all of them, those of a selection, or a summary of its parts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core import size_limits
from windlayout.core.crs import are_coordinates, counted_eastwards, describe, spans_the_date_line
from windlayout.core.errors import InputError, error_context, listing, named
from windlayout.formats import archive
from windlayout.formats.gis.dxf_shapes import read_dxf
from windlayout.formats.gis.dxf_units import drawing_units
from windlayout.formats.gis.features import POINTS, Family, Feature, FeatureFile, shapes_array, single_shapes
from windlayout.formats.gis.geojson import read_geojson
from windlayout.formats.gis.gpkg import read_gpkg
from windlayout.formats.gis.gpx import read_gpx
from windlayout.formats.gis.kml import read_kml
from windlayout.formats.gis.parts import Parts, common_crs, in_crs
from windlayout.formats.gis.shp_features import read_shp
from windlayout.formats.reading import LayerSummary, ReadOptions

_LOADERS: dict[str, Callable[[Path, ReadOptions], FeatureFile]] = {
    ".shp": read_shp,
    ".dxf": read_dxf,
    ".geojson": read_geojson,
    ".json": read_geojson,
    ".kml": read_kml,
    ".kmz": read_kml,
    ".gpkg": read_gpkg,
    ".gpx": read_gpx,
}
VECTOR_SUFFIXES = tuple(_LOADERS)


class SelectedFeatures(NamedTuple):
    features: Sequence[Feature]
    crs: str | None
    warnings: tuple[str, ...]


class PartSummary(NamedTuple):
    summary: LayerSummary
    dimensions: frozenset[int]
    """Which of points (0), lines (1) and polygons (2) it holds. A drawing's blocks and circles count as points too."""


class FileParts(NamedTuple):
    parts: tuple[PartSummary, ...]
    attributes: tuple[str, ...]
    """The attributes by which the shapes can be grouped."""
    crs: str | None
    warnings: tuple[str, ...]


def opened_parts(path: Path, options: ReadOptions) -> Parts:
    """Load a vector file of any format. One without shapes is refused, with what it holds instead."""
    if (load := _LOADERS.get(path.suffix.lower())) is None:
        raise InputError(f"This type of file holds no shapes. Supported are {listing(VECTOR_SUFFIXES)}.", path)
    file = load(path, options)
    parts = Parts(file, path)
    if not (file.features or file.marks):
        skipped = "".join(text.removeprefix(f"{path.name}: skipped:") for text in parts.skipped_warnings(None))
        raise InputError("The file holds no shapes" + (f", only{skipped}" if skipped else "."), path)
    shapes = shapes_array(file.features)
    with error_context(path):
        size_limits.SHAPES.check(len(shapes))
        size_limits.VERTICES.check(shapely.get_num_coordinates(shapes).sum())
    # A drawing's coordinates are checked once their unit is known.
    if file.family is not Family.DRAWING and not are_coordinates(shapely.get_coordinates(shapes)):
        raise InputError("A coordinate is not on Earth.", path)
    if spans_the_date_line(options.crs or file.crs, shapely.get_coordinates(shapes)):
        joined = shapely.transform(shapes, counted_eastwards, include_z=None)
        features = [feature._replace(shape=shape) for feature, shape in zip(file.features, joined, strict=True)]
        return Parts(replace(file, features=features), path)
    return parts


def in_one_crs(parts: Parts, features: Sequence[Feature]) -> SelectedFeatures:
    """Return features in one CRS, although each layer of a GeoPackage has its own."""
    crs = common_crs(parts.file, features)
    layers = {feature.layer for feature in features}
    unknown = [layer for layer, own in parts.file.layer_crs.items() if layer in layers and own is None]
    warnings = []
    if crs and unknown:
        warnings.append(
            f"{parts.path.name}: no system is stated for {named('layer', unknown)}; {describe(crs)} is used."
        )
    with error_context(parts.path):
        return SelectedFeatures(in_crs(parts.file, features, crs), crs, tuple(warnings))


def features_in(path: Path, options: ReadOptions) -> SelectedFeatures:
    """Return the features that `options.layers` selects, or all. Their heights stay in the file's own unit."""
    parts = opened_parts(path, options)
    if parts.file.attribute_error:
        raise parts.file.attribute_error
    selection = parts.selected(options.layers).features
    features, crs, warnings = in_own_units(parts, selection, options)
    skipped = parts.skipped_warnings(selection if options.layers else None)
    return SelectedFeatures(features, crs, (*parts.file.warnings, *skipped, *warnings))


def in_own_units(parts: Parts, selection: Sequence[Feature], options: ReadOptions) -> SelectedFeatures:
    """Return features in one CRS and in that system's unit, which a drawing's need not be."""
    features, crs, warnings = in_one_crs(parts, selection)
    if parts.file.family is Family.DRAWING:
        units = drawing_units(parts.file, parts.path, options)
        warnings += tuple(units.check(parts.path, options))
        features = units.applied(features, parts.path)
    return SelectedFeatures(features, crs, warnings)


def parts_in(path: Path, options: ReadOptions) -> FileParts:
    """Summarise all parts of a vector file, or of an archive that holds one, whatever role they are to have."""
    if path.suffix.lower() == archive.SUFFIX:
        with archive.unpacked(path, VECTOR_SUFFIXES) as member:
            return parts_in(member, options)
    parts = opened_parts(path, options)
    file = parts.file
    scale = drawing_units(file, path, options, np.zeros(1)).scale if file.family is Family.DRAWING else None
    marked = Parts(replace(file, features=()), path) if file.marks else None
    summaries = []
    for name, features in parts.groups(options.group_by).items():
        dimensions = set(shapely.get_dimensions(single_shapes(shapes_array(features))[0]).tolist())
        if marked and marked.has(name):
            dimensions.add(POINTS)
        summaries.append(PartSummary(parts.summary(name, features, scale), frozenset(dimensions)))
    return FileParts(tuple(summaries), parts.attributes, file.crs, (*file.warnings, *parts.skipped_warnings(None)))
