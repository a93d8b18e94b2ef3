"""Which turbines break which rules, each with its distance and its limit."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any, Literal

import numpy as np
import shapely

from windlayout.core.arrays import Floats
from windlayout.core.errors import named, titled
from windlayout.models.constraints.buildable import Zone
from windlayout.models.constraints.rules import ROUNDING_M
from windlayout.models.constraints.spacing import Spacing
from windlayout.models.terrain.relief import slope_deg
from windlayout.models.terrain.tin import Tin
from windlayout.models.turbine.layout import near_pairs

Rule = Literal["boundary", "boundary_setback", "rotor_inside", "zone", "slope", "spacing"]

_MAX_SENTENCES = 5  # of each rule, among the warnings


@dataclass(frozen=True)
class BrokenRule:
    """One turbine's breach of one rule. The field names are public, as attributes and as JSON keys."""

    turbine: str
    rule: Rule
    subject: str | None
    """The name of the zone, or the id of the other turbine."""
    distance_m: float | None
    """The distance that it keeps: negative outside the boundary or inside a zone, and None for a slope."""
    limit_m: float | None
    text: str

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def at_the_boundary(
    ids: Sequence[str], points: Floats, boundary: shapely.Geometry, setback_m: float, radii_m: Floats
) -> Iterator[BrokenRule]:
    """Check the boundary. A turbine stays inside by the setback or its radius in `radii_m`, whichever is more."""
    places = shapely.points(points)
    # Not `intersects_xy`, which builds an index inside the area that other threads share.
    outside_m = shapely.distance(boundary, places).tolist()
    inside_m = shapely.distance(boundary.boundary, places).tolist()
    for name, out_m, in_m, radius_m in zip(ids, outside_m, inside_m, radii_m.tolist(), strict=True):
        limit_m = max(setback_m, radius_m)
        distance_m = -out_m if out_m else in_m
        if distance_m >= limit_m - ROUNDING_M:
            continue
        rule: Rule = (
            "boundary" if out_m > ROUNDING_M else "rotor_inside" if radius_m > setback_m else "boundary_setback"
        )
        place = f"{out_m:,.1f} m outside" if rule == "boundary" else f"{in_m:,.1f} m inside"
        reason = "its rotor needs" if radius_m > setback_m else "the setback is"
        limit = f", and {reason} {limit_m:,g} m" if limit_m else ""
        yield BrokenRule(
            name, rule, None, distance_m, limit_m, f"{titled('Turbine', name)} is {place} the boundary{limit}."
        )


def at_a_zone(ids: Sequence[str], points: Floats, zone: Zone) -> Iterator[BrokenRule]:
    places = shapely.points(points)
    for name, place, apart_m in zip(ids, places, shapely.distance(zone.shapes, places).tolist(), strict=True):
        distance_m = apart_m or -_depth_m(zone.shapes, place)
        if distance_m < zone.setback_m - ROUNDING_M:
            where = f"{abs(distance_m):,.1f} m {'inside' if distance_m < 0 else 'from'} {zone.name}"
            limit = f"and the setback is {zone.setback_m:,g} m" if zone.setback_m else "which is excluded"
            text = f"{titled('Turbine', name)} is {where}, {limit}."
            yield BrokenRule(name, "zone", zone.name, distance_m, zone.setback_m, text)


def _depth_m(shapes: shapely.Geometry, place: shapely.Point) -> float:
    """Return how far a point lies inside the polygons among the shapes."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    polygons = parts[shapely.area(parts) > 0]
    around = polygons[shapely.distance(polygons, place) <= ROUNDING_M]
    return float(shapely.union_all(around).boundary.distance(place)) if len(around) else 0.0


def on_steep_ground(ids: Sequence[str], points: Floats, tin: Tin, max_slope_deg: float) -> Iterator[BrokenRule]:
    for name, found_deg in zip(ids, slope_deg(tin, points).tolist(), strict=True):
        if not found_deg <= max_slope_deg:
            ground = "ground whose slope is not known" if np.isnan(found_deg) else f"a slope of {found_deg:.1f}°"
            text = f"{titled('Turbine', name)} stands on {ground}, and the limit is {max_slope_deg:g}°."
            yield BrokenRule(name, "slope", None, None, None, text)


def too_close(
    ids: Sequence[str], points: Floats, diameters_m: Floats, spacing: Spacing, checked: int
) -> Iterator[BrokenRule]:
    """Yield each pair once that is nearer than the spacing, if it holds one of the first `checked` turbines."""
    circular = spacing.to_circular(points)
    for one, other in sorted(near_pairs(circular, spacing.across * diameters_m - ROUNDING_M).tolist()):
        if one >= checked:
            continue
        distance_m, circular_m = (float(np.hypot(*(xy[one] - xy[other]))) for xy in (points, circular))
        diameters = spacing.across * (distance_m / circular_m if circular_m else 1)
        limit_m = diameters * float(max(diameters_m[one], diameters_m[other]))
        text = (
            f"{titled('Turbine', ids[one])} is {distance_m:,.1f} m from {named('turbine', [ids[other]])}, "
            f"and the spacing is {round(limit_m, 1):,g} m ({diameters:.3g} diameters)."
        )
        yield BrokenRule(ids[one], "spacing", ids[other], distance_m, limit_m, text)


def as_warnings(broken: Sequence[BrokenRule]) -> Iterator[str]:
    """Yield the sentences of the first few breaches of each rule, and name the turbines of the rest."""
    for _, group in groupby(broken, lambda breach: (breach.rule, breach.rule == "zone" and breach.subject)):
        breaches = list(group)
        yield from (breach.text for breach in breaches[: _MAX_SENTENCES - 1])
        if rest := breaches[_MAX_SENTENCES - 1 :]:
            others = dict.fromkeys(breach.turbine for breach in rest[1:])
            yield rest[0].text + (f" This rule is also broken by {named('turbine', others)}." if others else "")
