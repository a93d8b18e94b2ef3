"""The chapter on the site and its constraints. It describes the project itself, and so belongs to no analysis."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.analyses.base import Evaluator, ReportSection
from windlayout.charts.print_map import site_map
from windlayout.core import crs as crs_tools
from windlayout.core.arrays import Bools, Floats
from windlayout.core.description import Block, CheckCount, Column, Figure, Heading, Section, Summary, Table, Text, named
from windlayout.core.errors import listing, spanned
from windlayout.models.checks import Verdict
from windlayout.models.constraints.rules import ROUNDING_M
from windlayout.models.terrain.relief import slope_deg
from windlayout.models.turbine.layout import positions
from windlayout.project.farm_assumptions import rule_assumptions
from windlayout.project.state import State

_M2_PER_HA = 10_000
_SITE = (
    Column("layout", "Layout"),
    Column("turbines", "Turbines"),
    Column("hubs", "Hub height", "m"),
    Column("neighbours", "Turbines of neighbouring farms", format=",d"),
    Column("receptors", "Receptors", format=",d"),
    Column("place", "Middle of the farm"),
    Column("crs", "Coordinate system"),
    Column("ground", "Ground height at the turbines"),
    Column("boundary_ha", "Area within the boundary", "ha", ",.1f"),
    Column("buildable_ha", "Buildable area", "ha", ",.1f"),
)
_RULES = (
    Column("title", "Rule"),
    Column("limit", "Limit"),
    Column("worst", "Worst"),
    Column("verdict", "Verdict", verdict_key="verdict"),
    Column("broken_by", "Broken"),
)


class _Rule(NamedTuple):
    """A rule of the layout, with its value at each turbine."""

    title: str
    limit: str
    values: Floats
    unit: str
    margins: Floats
    """How far each turbine is within the limit. It is negative past it, and NaN where that is not known."""

    @property
    def is_broken(self) -> Bools:
        return ~(self.margins >= 0)

    def at(self, state: State, index: int) -> str:
        value, turbine = self.values[index], named("turbine", state.fleet.turbines[index].id)
        if np.isnan(value):
            return f"not known at {turbine}"
        amount = f"{abs(value):,.{2 if self.unit == ' diameters' else 1}f}{self.unit}"
        return f"{amount}{' over the edge' if value < 0 else ''} at {turbine}"


def _distances_m(shapes: shapely.Geometry, points: Floats) -> Floats:
    """Return each point's distance from the shapes. Inside a polygon it is negative, and to the polygon's edge."""
    places = shapely.points(points)
    parts = shapely.get_parts(shapes)
    distances_m = shapely.distance(shapes, places)
    areas = parts[shapely.area(parts) > 0]
    for point, area in shapely.STRtree(areas).query(places, "within").T:
        distances_m[point] = min(distances_m[point], -shapely.distance(areas[area].boundary, places[point]))
    return distances_m


def _rules(state: State) -> Iterator[_Rule]:
    site, settings, points = state.site, state.settings, state.points
    if site.boundary:
        inside_m = -_distances_m(site.boundary, points)
        setback_m = settings.boundary_setback_m
        limit = f"at least {setback_m:g} m inside" if setback_m else "inside"
        yield _Rule("Boundary", limit, inside_m, " m", inside_m - setback_m + ROUNDING_M)
    for zone in site.zones:
        apart_m = _distances_m(zone.shapes, points)
        limit = f"at least {zone.setback_m:g} m away" if zone.setback_m else "outside"
        yield _Rule(f"Setback from {zone.name}", limit, apart_m, " m", apart_m - zone.setback_m + ROUNDING_M)
    if site.boundary and site.tin and settings.max_slope_deg is not None:
        slopes = slope_deg(site.tin, points)
        yield _Rule("Slope", f"at most {settings.max_slope_deg:g}°", slopes, "°", settings.max_slope_deg - slopes)
    if len(state.fleet.all_turbines) > 1:
        yield _spacing(state)


def _spacing(state: State) -> _Rule:
    spacing, count = state.spacing(), len(state.fleet.turbines)
    points = spacing.to_circular(positions(state.fleet.all_turbines))
    apart_m = np.linalg.norm(points - points[:count, None], axis=2)
    np.fill_diagonal(apart_m, np.inf)
    diameters_m = state.fleet.sizes_m[0]
    larger_m = np.maximum(diameters_m, diameters_m[:count, None])
    margins_m = (apart_m - spacing.across * larger_m).min(axis=1) + ROUNDING_M
    title = "Spacing" if spacing.along == spacing.across else "Spacing, scaled to that across the wind"
    return _Rule(title, f"at least {spacing}", (apart_m / larger_m).min(axis=1), " diameters", margins_m)


def _facts(state: State) -> Summary:
    fleet, site = state.fleet, state.site
    types = [turbine.type for turbine in fleet.turbines]
    ground_m = state.ground_m(state.points)
    buildable = state.buildable_area()
    facts = {
        "layout": fleet.layout_name,
        "turbines": "; ".join(f"{types.count(name):,} × {name}" for name in dict.fromkeys(types)),
        "hubs": spanned([fleet.hub_height_m(turbine) for turbine in fleet.turbines], ".4g"),
        "neighbours": len(fleet.neighbours),
        "receptors": len(state.receptors),
        "crs": state.coordinates.description,
        "ground": "Not known" if np.isnan(ground_m).any() else f"{spanned(ground_m.tolist(), '.0f')} m",
        "boundary_ha": site.boundary.area / _M2_PER_HA if site.boundary else None,
        "buildable_ha": None if buildable is None else buildable.area / _M2_PER_HA,
    }
    if state.crs:
        east, north = crs_tools.Reprojection(state.crs, crs_tools.WGS84).apply(state.points.mean(axis=0)[None])[0]
        facts["place"] = f"{abs(north):.4f}° {'S' if north < 0 else 'N'}, {abs(east):.4f}° {'W' if east < 0 else 'E'}"
    return Summary(_SITE, facts, "The site and the layout")


def _describe(evaluate: Evaluator) -> Section:
    state = evaluate.state
    blocks: list[Block] = [
        _facts(state),
        Figure("The layout and its constraints.", lambda: site_map(state)),
    ]
    rows, broken = [], []
    for rule in _rules(state):
        order = np.argsort(np.nan_to_num(rule.margins, nan=-np.inf), kind="stable").tolist()
        breaches = [rule.at(state, index) for index in order if rule.is_broken[index]]
        verdict = Verdict.FAIL if breaches else Verdict.PASS
        row = {"title": rule.title, "limit": rule.limit, "worst": rule.at(state, order[0]), "verdict": verdict.value}
        rows.append(row | {"broken_by": listing(breaches)})
        if breaches:
            verdicts = [Verdict.FAIL if is_broken else Verdict.PASS for is_broken in rule.is_broken]
            broken.append(CheckCount(rule.title, "turbines", verdicts, rule.limit, row["worst"]))
    if not rows:
        return Section(blocks)
    about = "Distances are from the middle of the tower."
    if not state.site.boundary:
        about += " The project has no boundary."
    blocks += [
        Heading("Constraints"),
        Text(about),
        Table(_RULES, rows, caption="Each rule of the layout, and its limit"),
    ]
    whole = CheckCount(
        "Rules of the layout", "turbines", [Verdict.PASS] * len(state.fleet.turbines), "see the constraints"
    )
    return Section(blocks, assumptions=list(rule_assumptions(state)), highlights=broken or [whole])


SITE = ReportSection("site", "The site and its constraints", _describe, lambda state: bool(state.fleet.turbines))
