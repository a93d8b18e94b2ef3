"""The features of an input layer with their attributes, for a table of them and for selecting among them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely

from windlayout.core.crs import Reprojection
from windlayout.core.errors import error_context
from windlayout.formats import archive
from windlayout.formats.gis.feature_files import VECTOR_SUFFIXES, in_own_units, opened_parts
from windlayout.formats.gis.features import shapes_array, text_of
from windlayout.formats.points.point_table import PointTable
from windlayout.formats.reading import Kind, ReadOptions
from windlayout.formats.selectors import Condition, row_entries
from windlayout.formats.tables.format_list import TABLE_SUFFIXES
from windlayout.formats.tables.table import read_table
from windlayout.project.layer import Layer

_MAX_VALUES = 12


@dataclass(frozen=True, eq=False)
class LayerFeatures:
    """A layer's features. The index of one in `rows` and `shapes` is how an edit names it."""

    titles: tuple[str, ...] = ()
    rows: Sequence[tuple[str, ...]] = ()
    """Each feature's attributes as text, in the order of `titles`."""
    shapes: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=object))
    """Each feature's shape in the project's coordinates."""
    file_indices: Sequence[int] = ()
    """Where each stands among all that the file holds."""
    file_columns: dict[str, list[str]] = field(default_factory=dict)
    """The attributes that can select, with their values in the whole file."""

    def column(self, title: str) -> list[str]:
        index = self.titles.index(title)
        return [row[index] for row in self.rows]

    def meeting(self, condition: Condition) -> list[int]:
        return condition.matching(self.column(condition.title))

    def entries_for(self, indices: Collection[int], condition: Condition | None = None) -> tuple[str, ...]:
        """Return what selects just these features from the file.

        Attributes go before row numbers, since they still hold when the file is edited.
        """
        wanted = sorted(self.file_indices[index] for index in indices)
        if condition and (cells := self.file_columns.get(condition.title)) and condition.matching(cells) == wanted:
            return (str(condition),)
        by_values = []
        for title, cells in self.file_columns.items():
            values = sorted({cells[index] for index in wanted})
            if len(values) <= _MAX_VALUES and wanted == [index for index, cell in enumerate(cells) if cell in values]:
                by_values.append(tuple(f"{title}={value}" for value in values))
        return min(by_values, key=len, default=None) or row_entries(wanted)


def features_of(layer: Layer[object], crs: str | None) -> LayerFeatures:
    """Read the features that a layer takes from its file. A raster or a wind file has none.

    It reads the file again, so the window calls it in a job.
    """
    path, options = layer.source.path, layer.source.options
    if layer.kind not in (Kind.TERRAIN, Kind.BOUNDARY, Kind.EXCLUSION, Kind.BACKGROUND):
        return LayerFeatures()
    with error_context(path):
        features, file_crs = _read(path, options, layer.kind)
        to_project = Reprojection(layer.source.crs or file_crs, crs)
        return replace(features, shapes=shapely.transform(features.shapes, to_project.apply))


def _read(path: Path, options: ReadOptions, kind: Kind) -> tuple[LayerFeatures, str | None]:
    suffix = path.suffix.lower()
    if suffix == archive.SUFFIX and kind is not Kind.TERRAIN:
        with archive.unpacked(path, (*VECTOR_SUFFIXES, *TABLE_SUFFIXES)) as member:
            return _read(member, options, kind)
    if suffix in VECTOR_SUFFIXES:
        return _of_a_map(path, options)
    if suffix in TABLE_SUFFIXES and kind is Kind.EXCLUSION:
        return _of_a_table(path, options)
    return LayerFeatures(), None


def _of_a_map(path: Path, options: ReadOptions) -> tuple[LayerFeatures, str | None]:
    parts = opened_parts(path, options)
    selected = parts.selected(options.layers)
    drawn = {feature.layer for feature in selected.features}
    features = [*selected.features, *(mark for mark in selected.marks if mark.layer not in drawn)]
    indices = {id(feature): index for index, feature in enumerate(parts.all_features)}
    file_indices = [indices[id(feature)] for feature in features]
    columns = {title: [text_of(one.fields.get(title)) for one in parts.all_features] for title in parts.attributes}
    shown = {title: [cells[index] for index in file_indices] for title, cells in columns.items()}
    if any(feature.name for feature in features) and not parts.name_field:
        shown = {"Name": [feature.name for feature in features]} | shown
    if len(parts.layers) > 1:
        shown = {"Layer": [feature.layer for feature in features]} | shown
    rows = list(zip(*shown.values(), strict=True)) if shown else [()] * len(features)
    placed, crs, _ = in_own_units(parts, features, options)
    # Layers with systems of their own come back grouped, which is also their order in the file.
    return LayerFeatures(tuple(shown), rows, shapely.force_2d(shapes_array(placed)), file_indices, columns), crs


def _of_a_table(path: Path, options: ReadOptions) -> tuple[LayerFeatures, str | None]:
    points = PointTable.of_file(path, options, ())
    whole = read_table(path, options.encoding)
    indices = {row.line: index for index, row in enumerate(whole.rows)}
    file_indices = [indices[row.line] for row in points.columns.table.rows]
    columns = {column.title: list(whole.cells(column)) for column in whole.columns()}
    rows = [tuple(cells[index] for cells in columns.values()) for index in file_indices]
    shapes = np.asarray(shapely.points(points.positions.points))
    return LayerFeatures(tuple(columns), rows, shapes, file_indices, columns), points.positions.crs
