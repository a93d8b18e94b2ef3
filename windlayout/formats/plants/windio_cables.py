"""The substations, cable types and links of a windIO `wind_farm`."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from windlayout.core import crs as crs_tools
from windlayout.core.arrays import Floats
from windlayout.formats.plants.plant import points_of
from windlayout.formats.plants.windio_farms import farms_in, layouts_of
from windlayout.formats.yaml_tree import Node
from windlayout.models.turbine.layout import Turbine, design_fingerprint, positions

_MAX_TURBINES_ON_A_CABLE = 30  # a greater `capacity` is in some other unit, which windIO does not name
_MAX_CROSSINGS_PER_LINK = 0.2  # a few straight links may cross where the real cables are bent

Link = tuple[str | int, str | int]


class StatedCables(NamedTuple):
    table: dict[str, Any]
    """The keys of a project's `[cables]`. It is empty for a farm without substations."""
    warnings: list[str]


def read_cables(section: Node, turbines: Sequence[Turbine], crs: str | None) -> StatedCables:
    """Return what the farms state of their cables. `turbines` are those of all the farms, in their order."""
    substations: list[list[float]] = []
    links: list[Link] = []
    warnings: list[str] = []
    rest = list(turbines)
    farms = farms_in(section)
    for farm in farms:
        count = len(points_of(layouts_of(farm)[0]["coordinates"]))
        own, rest = rest[:count], rest[count:]
        points = _substations(farm, crs)
        if len(points) and (edges := farm.get("electrical_collection_array", "edges")):
            links += _links(edges, own, points, len(substations), warnings)
        substations += points.tolist()
    if not substations:
        return StatedCables({}, [])
    # The plant's P50 keeps the typed loss, since windIO gives no resistances.
    table: dict[str, Any] = {"substations": [{"x": x, "y": y} for x, y in substations], "calculate_loss": False}
    if len(links) == len(turbines):
        table |= {"tree": links, "designed_for": design_fingerprint(turbines)}
    if cables := farms[0].get("electrical_collection_array", "cables"):
        table["catalogue"] = list(_catalogue(cables, warnings))
    table["bases"] = [(key, "stated") for key in ("catalogue", "substations") if table.get(key)]
    return StatedCables(table, list(dict.fromkeys(warnings)))


def _substations(farm: Node, crs: str | None) -> Floats:
    if (section := farm.get("electrical_substations")) is None:
        return np.empty((0, 2))
    found = [np.empty((0, 2))]
    for entry in section.items() if section.is_list else [section]:
        place = (entry.get("electrical_substation") or entry)["coordinates"]
        own_crs = crs_tools.normalise(stated.text()) if (stated := place.get("crs")) else None
        found.append(crs_tools.Reprojection(own_crs, crs).apply(points_of(place)))
    return np.concatenate(found)


def _links(
    edges: Node, turbines: Sequence[Turbine], substations: Floats, earlier_substations: int, warnings: list[str]
) -> list[Link]:
    """Return a farm's links, or none if they do not fit its turbines. In windIO, node −k is the k-th substation."""
    rows = [edge.array(-1) for edge in edges.items()]
    ends = np.array([row[:2] for row in rows if len(row) > 1]).reshape(-1, 2).astype(int)
    fault = ""
    if len(ends) != len(turbines) or ends.min() < -len(substations) or ends.max() >= len(turbines):
        fault = "they do not join each turbine to a substation"
    else:
        lines = shapely.linestrings(np.concatenate([positions(turbines), substations[::-1]])[ends])
        if shapely.STRtree(lines).query(lines, "crosses").shape[1] / 2 > _MAX_CROSSINGS_PER_LINK * len(lines):
            fault = "so many of them cross that they cannot belong to these positions"
    if fault:
        warnings.append(f"The cables' edges in {edges.path.name} are not used, since {fault}.")
        return []

    def node(index: int) -> str | int:
        return turbines[index].id if index >= 0 else earlier_substations - index

    return [(node(one), node(other)) for one, other in ends.tolist()]


def _catalogue(cables: Node, warnings: list[str]) -> Iterator[dict[str, Any]]:
    capacities = cables.get("turbines_supplied") or cables.get("capacity")
    prices = cables.get("cost")
    unused = f"The cable types in {cables.path.name} are not used, and the default ones are, since"
    if not (capacities and prices) or (prices.array(-1) <= 0).any():
        warnings.append(f"{unused} they lack a price or a capacity.")
        return
    turbines = capacities.array(-1)
    if (turbines % 1).any() or not 1 <= turbines.min() <= turbines.max() <= _MAX_TURBINES_ON_A_CABLE:
        warnings.append(f"{unused} their capacities are no numbers of turbines.")
        return
    warnings.append(
        f"The cables' capacities in {cables.path.name} are taken as numbers of turbines, and their costs as the "
        "project's currency for a metre."
    )
    sections_mm2 = stated.array(len(turbines)) if (stated := cables.get("cross_section")) else np.zeros(len(turbines))
    rows = zip(turbines.tolist(), prices.array(len(turbines)).tolist(), sections_mm2.tolist(), strict=True)
    for number, (count, price, section_mm2) in enumerate(rows, 1):
        is_named_by_size = section_mm2 > 0 and np.count_nonzero(sections_mm2 == section_mm2) == 1
        yield {
            "name": f"{section_mm2:g} mm²" if is_named_by_size else f"Cable {number}",
            "turbines": int(count),
            "price_per_m": price,
            "cross_section_mm2": section_mm2 if section_mm2 > 0 else None,
        }
