"""Heights as a table of x, y and z."""

from pathlib import Path

import numpy as np

from windlayout.core.crs import are_coordinates
from windlayout.core.errors import InputError
from windlayout.formats.gis.ground_roles import as_heights
from windlayout.formats.gis.prj import crs_beside
from windlayout.formats.gis.rasters import MAX_NODES
from windlayout.formats.meaning.interpretation import Question
from windlayout.formats.meaning.roles import Role
from windlayout.formats.meaning.vocabulary import role_of
from windlayout.formats.points.geographic import GEOGRAPHIC
from windlayout.formats.points.positions import GRID, begins_with_ids, read_positions
from windlayout.formats.reading import Reading, ReadOptions
from windlayout.formats.tables.decimals import without_sentinels
from windlayout.formats.tables.rows import garbage_collection_paused
from windlayout.formats.tables.table import read_table, table_head
from windlayout.formats.tables.table_columns import TableColumns
from windlayout.models.terrain.heights import Heights

_MAX_SPOTS = 500  # more are an elevation model
_MAX_GROUND_M = 9000
_OF_THE_GROUND = (Role.ELEVATION, Role.DEPTH)


def is_point_cloud(path: Path, options: ReadOptions) -> bool:
    """Return True for a table of three columns and hundreds of rows, which do not begin with turbines' ids."""
    if any(said.role in _OF_THE_GROUND for said in (*options.columns, *options.answers)):
        return True
    table = table_head(path, options)
    if len(table.rows) < _MAX_SPOTS or len(table.rows[0].cells) != 3:
        return False
    if table.header is None:
        return not begins_with_ids(table)
    return any(role_of(title, _OF_THE_GROUND) for title in table.header.cells)


@garbage_collection_paused()
def read_xyz(path: Path, options: ReadOptions) -> Reading[Heights]:
    table = read_table(path, options.encoding)
    columns = TableColumns(table, (*GRID, *GEOGRAPHIC, *_OF_THE_GROUND))
    if table.header is None and len(table.rows[0].cells) == 3:
        for column, role in zip(table.columns(), (*GRID, Role.ELEVATION), strict=False):
            columns.propose(column.title, role)
    columns.overrule(options)
    is_depth = columns.is_given(Role.DEPTH) or (columns.meaning(Role.DEPTH) and not columns.meaning(Role.ELEVATION))
    role = Role.DEPTH if is_depth else Role.ELEVATION
    columns.require([role], "Terrain needs a column z, or elevation.")
    positions = read_positions(columns, options)
    meaning = columns.meaning(role)
    if meaning is None or meaning.role is None:
        raise InputError("The table needs a column z, or elevation.", path)
    written = columns.numbers(role, optional=True)
    factor = meaning.convert(1.0)
    z = without_sentinels((written / factor).round(6)) * factor if factor != 1 else without_sentinels(written)
    if 2 * np.count_nonzero(np.abs(z) >= _MAX_GROUND_M) > np.count_nonzero(~np.isnan(z)):
        text = f"'{meaning.column}' is about {np.nanmedian(z):,.0f} m, higher than any ground. What is its unit?"
        columns.ask(Question(text, "unit", meaning.column, role, "ft"))
        columns.check(options)
    known = np.column_stack([positions.points, as_heights(z, role)])[np.abs(z) < _MAX_GROUND_M]
    if not len(known) or not are_coordinates(known):
        raise InputError("The table holds no heights, or a coordinate that is not on Earth.", path)
    if len(known) < len(z):
        columns.warnings.append(f"{path.name}: {len(z) - len(known):,} points have no height and are left out.")
    if len(known) > 2 * MAX_NODES:
        raise InputError(
            f"The table has {len(known):,} points, and {2 * MAX_NODES:,} is the most. Crop or thin it.", path
        )
    heights = Heights(nodes=known) if len(known) > _MAX_SPOTS else Heights(known, np.ones(len(known), dtype=np.int64))
    crs = crs_beside(path) or positions.crs
    return Reading(heights, crs, tuple(columns.warnings), interpretation=columns.interpretation)
