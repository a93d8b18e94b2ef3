"""Heights and roughness from the shapes of a vector map."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from windlayout.core.arrays import Bools, Floats
from windlayout.core.assumptions import Basis
from windlayout.core.errors import InputError, listing
from windlayout.formats.gis.features import LINES, POLYGONS
from windlayout.formats.gis.ground_fields import (
    NO_DATA,
    ROLES,
    ROUGHNESS_ROLES,
    SIDES,
    Z_OF_SHAPES,
    MapSheet,
    is_height_title,
)
from windlayout.formats.gis.ground_roles import as_heights, not_terrain, roughness_questions
from windlayout.formats.gis.height_units import MAX_GROUND_M, warn_of_american_contours
from windlayout.formats.gis.land_cover import LandCover
from windlayout.formats.meaning.checks import unknown_units
from windlayout.formats.meaning.interpretation import Interpretation, Meaning, Question, column_named, overruled
from windlayout.formats.meaning.roles import Role
from windlayout.formats.meaning.vocabulary import role_of
from windlayout.formats.reading import Reading, ReadOptions
from windlayout.models.terrain.heights import Heights
from windlayout.models.terrain.roughness import (
    MAX_ROUGHNESS_M,
    WATER_ROUGHNESS_M,
    Roughness,
    RoughnessLine,
    RoughnessPolygons,
)

_DEEPEST_M = -11_000
_PREVIEW_ROWS = 8


def ground_in(sheet: MapSheet, options: ReadOptions) -> Reading[Heights]:
    path = sheet.path
    proposed = sheet.proposal()
    said, warnings = _said_of(sheet, proposed, options)
    meanings = _one_source_each(overruled(proposed, said, ROLES, sheet.in_role), said)
    rows = zip(*(values[:_PREVIEW_ROWS] for values in sheet.numbers.values()), strict=True)
    preview = tuple(tuple("" if np.isnan(value) else f"{value:.10g}" for value in row) for row in rows)
    interpretation = Interpretation(meanings, ROLES, tuple(_questions(sheet, meanings)), preview)
    with interpretation.attached():
        if not any(meaning.is_used for meaning in meanings):
            raise _no_heights(sheet)
        warnings += interpretation.check(path, said, options.is_unreviewed)
        is_used = np.zeros(len(sheet.shapes), dtype=bool)
        heights = Heights()
        if elevation := interpretation.first(Role.ELEVATION):
            heights = _heights(sheet, elevation, is_used)
            warnings += sheet.height_unit(elevation.column).warnings(path, elevation, options.is_unreviewed)
            warnings += warn_of_american_contours(path, elevation, sheet.system, heights)
            if role_of(elevation.column, [Role.DEPTH]):
                warnings.append(f"{path.name}: '{elevation.column}' is taken as the depth below sea level.")
            elif elevation.role_basis is Basis.ASSUMED and not sheet.doubt(elevation.column):
                field = elevation.column
                warnings.append(f"{path.name}: heights are taken from the field '{field}'. Check that this is right.")
        lines = _lines(sheet, interpretation, is_used)
        areas, cover = _areas(sheet, interpretation.first(Role.ROUGHNESS, Role.LAND_COVER), options, is_used)
        if not is_used.any():
            raise InputError("No line or polygon has a roughness length between 0 and 10 m.", path)
    warnings += cover.warnings(path)
    if left_out := np.count_nonzero(~is_used):
        lacking = listing(["height"] * bool(elevation) + ["roughness"] * bool(lines or areas)).replace(" and ", " or ")
        warnings.append(f"{path.name}: {left_out} shapes have no {lacking} and are left out.")
    spans = {name: levels for name in sheet.numbers if len(levels := sheet.levels(name))}
    return Reading(
        replace(heights, roughness=Roughness(lines, areas, cover.classes)),
        warnings=tuple(warnings),
        chosen=ReadOptions(height_field=elevation.column if elevation else None, roughness_table=cover.table),
        height_fields={name: (float(levels[0]), float(levels[-1])) for name, levels in spans.items()},
        interpretation=interpretation,
    )


def _said_of(
    sheet: MapSheet, proposed: Sequence[Meaning], options: ReadOptions
) -> tuple[tuple[Meaning, ...], list[str]]:
    """Return what is said of the fields, with `height_field` as one more word; and a warning if that was a mistake."""
    said = options.said_of(proposed, ROLES)
    field = options.height_field
    is_given = any(meaning.is_used and meaning.role_basis in (None, Basis.GIVEN) for meaning in said)
    is_saved = any(meaning.column == field and meaning.is_used for meaning in said)
    is_roughness = bool(options.columns) and not any(meaning.role is Role.ELEVATION for meaning in options.columns)
    if field is None or is_given or is_saved or (is_roughness and any(meaning.is_used for meaning in options.columns)):
        return said, []
    if field not in sheet.numbers:
        choices = listing(sheet.numbers) or "none"
        raise InputError(f"There is no numeric field '{field}'. Choose from {choices}.", sheet.path)
    used = [meaning for meaning in proposed if meaning.is_used]
    if options.is_unreviewed:
        has_roughness = any(meaning.role in ROUGHNESS_ROLES for meaning in used)
        is_height = field == Z_OF_SHAPES or is_height_title(field)
        if sheet.other_content(field) or (has_roughness and not is_height):
            sure = [meaning for meaning in used if meaning.role_basis is not Basis.ASSUMED]
            if not sure:
                raise not_terrain(
                    f"Its field '{field}', saved as heights, holds {sheet.other_content(field)}.", sheet.path
                )
            now = listing(f"'{meaning.column}' is read as {meaning.role and meaning.role.label}" for meaning in sure)
            return said, [f"{sheet.path.name}: '{field}' was saved as heights, and holds none. Now {now}."]
        if any(meaning.column == field for meaning in used):  # the release's own guess, and not the user's word
            return said, []
    others = tuple(
        meaning for meaning in said if meaning.role is not Role.ELEVATION and meaning.role is not Role.UNUSED
    )
    return (Meaning(field, Role.ELEVATION), *others), []


def _one_source_each(meanings: Sequence[Meaning], said: Sequence[Meaning]) -> tuple[Meaning, ...]:
    """Drop the proposals that the user's word replaces: roughness for heights, and heights or lengths for classes."""
    # Of columns that are named for one purpose, the last holds, since options come after what a project has saved.
    purposes = {Role.LAND_COVER: Role.ROUGHNESS}
    latest = {purposes.get(word.role, word.role): word for word in said if word.role and word.is_used}
    named = {column_named(word, meanings) for word in latest.values()}
    roles = {meaning.role for meaning in meanings if meaning.column in named}

    def is_replaced(meaning: Meaning) -> bool:
        if not (roles and meaning.is_used) or meaning.column in named:
            return False
        if meaning.role in roles:
            return True
        if meaning.role is Role.ELEVATION:
            return meaning.role_basis is Basis.ASSUMED or bool(roles & {Role.ROUGHNESS, Role.LAND_COVER})
        if meaning.role in SIDES:
            return sum(other.role in SIDES for other in meanings) < 2 and not roles & set(SIDES)
        return not roles & set(SIDES)

    return tuple(Meaning(meaning.column, Role.UNUSED) if is_replaced(meaning) else meaning for meaning in meanings)


def _questions(sheet: MapSheet, meanings: Sequence[Meaning]) -> Iterator[Question]:
    for meaning in meanings:
        name = meaning.column
        if meaning.role is Role.ELEVATION:
            if meaning.role_basis is Basis.ASSUMED and (doubt := sheet.doubt(name)):
                low, high = sheet.levels(name)[[0, -1]]
                text = (
                    f"No field is titled as a height. The values of '{name}', from {low:g} to {high:g}, {doubt[0]}. "
                    f"Which role has which of {listing(sheet.numbers)}?"
                )
                yield Question(text, "role", name, doubt[1])
            yield from sheet.height_unit(name).questions(meaning)
        elif meaning.role in (*SIDES, Role.ROUGHNESS):
            yield from unknown_units([meaning])
            yield from roughness_questions(meaning, sheet.levels(name))


def _no_heights(sheet: MapSheet) -> InputError:
    fields = [f"{name} ({content})" if (content := sheet.other_content(name)) else name for name in sheet.numbers]
    numeric = f"Its only numeric fields are {listing(fields)}." if fields else "It has no numeric field."
    cause = f"The file holds no heights. {numeric} It can still be imported as a background."
    if any(map(sheet.is_coordinate, sheet.numbers)):
        cause = f"The file holds no heights. {numeric} Its points can be imported as a layout or as receptors."
    return not_terrain(cause, sheet.path, "FIELD" if fields else None)


def _heights(sheet: MapSheet, meaning: Meaning, is_used: Bools) -> Heights:
    """Return the shapes that have a height, and mark them in `is_used`."""
    field = meaning.column
    if (lowest := meaning.convert(sheet.span(field)[0])) > MAX_GROUND_M:
        raise not_terrain(
            f"The values of '{field}' would be {lowest:,.0f} m and more. No ground is so high.", sheet.path
        )
    lengths = np.array([len(part) for shape in sheet.shapes for part in shape])
    owners = np.repeat(np.arange(len(sheet.shapes)), [len(shape) for shape in sheet.shapes])
    values = sheet.vertices[:, 2] if field == Z_OF_SHAPES else np.repeat(sheet.numbers[field][owners], lengths)
    z = as_heights(meaning.convert(values), role_of(field, [Role.DEPTH]))
    is_possible = (z > _DEEPEST_M) & (z < MAX_GROUND_M) & ~np.isin(values, NO_DATA)
    is_known = np.logical_and.reduceat(is_possible, np.cumsum(lengths) - lengths)
    kept = np.repeat(is_known, lengths)
    if not z[kept].any():
        raise InputError(f"The file holds no heights: '{field}' is 0 or empty throughout.", sheet.path)
    is_used[owners[is_known]] = True
    return Heights(np.column_stack([sheet.vertices[kept, :2], z[kept]]), lengths[is_known])


def _lengths_m(sheet: MapSheet, meaning: Meaning) -> Floats:
    values = sheet.numbers[meaning.column]
    lengths_m = meaning.convert(np.where(np.isin(values, NO_DATA), np.nan, values))
    is_possible = (lengths_m >= 0) & (lengths_m <= MAX_ROUGHNESS_M)
    return np.where(is_possible, np.maximum(lengths_m, WATER_ROUGHNESS_M), np.nan)


def _lines(sheet: MapSheet, interpretation: Interpretation, is_used: Bools) -> tuple[RoughnessLine, ...]:
    left, right = (interpretation.first(side) for side in SIDES)
    if not (left and right):
        if one := left or right:
            missing = SIDES[1] if left else SIDES[0]
            error = InputError(f"'{one.column}' is the roughness on one side. The other side has no field.", sheet.path)
            error.remedy = f"Name it, as in {Question('', 'role', None, missing, 'FIELD').option}."
            raise error
        return ()
    sides_m = np.column_stack([_lengths_m(sheet, left), _lengths_m(sheet, right)])
    lines = []
    for index in np.flatnonzero((sheet.dimensions == LINES) & ~np.isnan(sides_m).any(axis=1)).tolist():
        for part in sheet.shapes[index]:
            if np.ptp(part[:, :2], axis=0).any():
                lines.append(RoughnessLine(part[:, :2], *sides_m[index].tolist()))
                is_used[index] = True
    return tuple(lines)


def _areas(
    sheet: MapSheet, meaning: Meaning | None, options: ReadOptions, is_used: Bools
) -> tuple[tuple[RoughnessPolygons, ...], LandCover]:
    cover = LandCover(None, ())
    if meaning is None:
        return (), cover
    if POLYGONS not in sheet.dimensions:
        cause = f"Only polygons can have a {meaning.role and meaning.role.label}. Lines need a roughness on each side."
        raise InputError(cause, sheet.path)
    if meaning.role is Role.ROUGHNESS:
        lengths_m = _lengths_m(sheet, meaning)
        has_value = ~np.isnan(lengths_m)
    else:
        codes = sheet.levels(meaning.column, POLYGONS)
        cover = LandCover.of(codes.tolist(), sheet.described(meaning.column), options)
        has_value = np.isin(sheet.numbers[meaning.column], codes)
        lengths_m = np.array([*cover.lengths_m(), np.nan])[np.searchsorted(codes, sheet.numbers[meaning.column])]
    polygons = []
    owners = []
    for index in np.flatnonzero((sheet.dimensions == POLYGONS) & has_value).tolist():
        parts = _polygons(sheet.shapes[index])
        polygons += parts
        owners += [index] * len(parts)
    is_used[owners] = True
    return ((RoughnessPolygons(np.array(polygons, dtype=object), lengths_m[owners]),) if polygons else ()), cover


def _polygons(parts: Sequence[Floats]) -> list[shapely.Geometry]:
    """Return the polygons within an odd number of these rings, whichever way round the rings run."""
    if not (rings := [part[:, :2] for part in parts if len(part) > 3]):
        return []
    area = shapely.Polygon(rings[0], rings[1:])
    found = [area] if area.is_valid else shapely.get_parts(shapely.get_parts(shapely.make_valid(area)))
    return [polygon for polygon in found if polygon.area]
