"""Turbines, from a table's rows or a map's points."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from windlayout.core import size_limits
from windlayout.core.arrays import Floats
from windlayout.core.assumptions import Basis
from windlayout.core.errors import InputError, error_context
from windlayout.formats.gis.features import TURBINE_NAME, Feature, parts_of
from windlayout.formats.meaning.interpretation import Question
from windlayout.formats.meaning.roles import Role
from windlayout.formats.meaning.titles import parse_title
from windlayout.formats.meaning.vocabulary import has_words
from windlayout.formats.points.point_table import PointTable
from windlayout.formats.reading import Reading, ReadOptions
from windlayout.formats.tables.decimals import without_sentinels
from windlayout.formats.tables.table_columns import TableColumns
from windlayout.models.turbine.layout import Turbine

TURBINE_ROLES = (Role.HUB_HEIGHT, Role.TYPE, Role.ID, Role.LOCKED)

_YES = ("1", "true", "yes", "y", "x", "locked", "ja", "si", "sí", "oui", "예")
_NO = ("", "0", "false", "no", "n", "nein", "non", "아니오")
_TAKE_A_PART = "Take only a part of the file, by the values of an attribute: FILE#COLUMN=VALUE."
_ABOVE_THE_SEA = r"m?asl|a s l|amsl|msnm|m?nn|m?nhn|ngf|sea level"
_MAX_USUAL_HUB_M = 220
_HUBS_IN_ANY_UNIT = 25, 700  # metres or feet


def read_layout(path: Path, options: ReadOptions) -> Reading[tuple[Turbine, ...]]:
    """Read turbines from a table. A turbine's type is empty where the file names none."""
    return _turbines(PointTable.of_file(path, options, TURBINE_ROLES), path, options)


def layout_among(
    features: Sequence[Feature], crs: str | None, path: Path, options: ReadOptions
) -> Reading[tuple[Turbine, ...]]:
    """Read a map's points as turbines. Their fields are named as a table's columns are."""
    if not (points := parts_of(features, 0, TURBINE_NAME, path)):
        raise InputError("The file holds no points to serve as turbines.", path)
    return _turbines(PointTable.of_features(points, crs, path, options, TURBINE_ROLES), path, options)


def _turbines(points: PointTable, path: Path, options: ReadOptions) -> Reading[tuple[Turbine, ...]]:
    columns = points.columns
    with error_context(path), columns.interpretation.attached():
        size_limits.TURBINES._replace(remedy=_TAKE_A_PART).check(len(points.lines))
    hubs_m = hub_heights_m(columns, options)
    possible_hub_columns = points.warn_of_unused(Role.HUB_HEIGHT, *_HUBS_IN_ANY_UNIT)
    types = columns.texts(Role.TYPE)
    ids = points.ids()
    if all(map(str.isascii, ids)):
        columns.warnings += columns.table.encoding_warnings(types)
    turbines = []
    with columns.interpretation.attached():
        for line, name, type_name, (x, y), hub_m, is_locked in zip(
            points.lines, ids, types, points.positions.points.tolist(), hubs_m.tolist(), locks(columns), strict=True
        ):
            with error_context(path, line):
                turbines.append(Turbine(name, type_name, x, y, None if np.isnan(hub_m) else hub_m, is_locked))
    return replace(points.reading(tuple(turbines)), possible_hub_columns=possible_hub_columns)


def hub_heights_m(columns: TableColumns, options: ReadOptions) -> Floats:
    """Return the hub heights, with NaN where the type's holds. Registers write 0 or −9999 for an unknown one."""
    written_m = columns.numbers(Role.HUB_HEIGHT, optional=True)
    hubs_m = np.where((written_m == 0) | (written_m < -30), np.nan, without_sentinels(written_m))
    if (meaning := columns.meaning(Role.HUB_HEIGHT)) is None:
        return hubs_m
    if unknown := np.count_nonzero(np.isnan(hubs_m) & ~np.isnan(written_m)):
        name = columns.table.path.name
        columns.warnings.append(f"{name}: '{meaning.column}' is not known for {unknown} turbines. Their type's holds.")
    if meaning.role_basis is not Basis.GIVEN and has_words(_ABOVE_THE_SEA, parse_title(meaning.column).words):
        text = (
            f"'{meaning.column}' counts from the sea. Is it the hubs' height above the ground, as offshore, or unused?"
        )
        columns.ask(Question(text, "role", meaning.column, Role.UNUSED))
        columns.check(options)
    known_m = hubs_m[~np.isnan(hubs_m)]
    if len(known_m) and meaning.unit_basis is Basis.ASSUMED and np.median(known_m) > _MAX_USUAL_HUB_M:
        text = (
            f"'{meaning.column}' is about {np.median(known_m):g}, more than a hub's height in metres. "
            "Is it in feet, or above the sea? What is its unit?"
        )
        columns.ask(Question(text, "unit", meaning.column, Role.HUB_HEIGHT, "ft"))
        columns.check(options)
    return hubs_m


def locks(columns: TableColumns) -> list[bool]:
    marks = [text.lower() for text in columns.texts(Role.LOCKED)]
    for row, mark in zip(columns.table.rows, marks, strict=True):
        if mark not in (*_YES, *_NO) and (meaning := columns.meaning(Role.LOCKED)):
            text = f"The column '{meaning.column}' takes yes or no, not '{mark}'."
            raise InputError(text, columns.table.path, row.line)
    return [mark in _YES for mark in marks]
