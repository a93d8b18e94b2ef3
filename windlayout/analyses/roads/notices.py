"""What the user must know before trusting a network of roads."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from windlayout.analyses.roads.layers import existing_layers, layers_of
from windlayout.analyses.roads.settings import NO_LAYER, RoadSettings
from windlayout.core.errors import listing, named
from windlayout.core.notices import Notice
from windlayout.models.roads.design import RoadProblem
from windlayout.models.roads.network import RoadNetwork
from windlayout.project.site import Site

_FAR_M = 20_000


def road_name(index: int) -> str:
    return f"R{index + 1}"


def network_notices(network: RoadNetwork, ids: Sequence[str], settings: RoadSettings) -> Iterator[Notice]:
    by_fault = defaultdict(list)
    for turbine, fault in network.unreachable.items():
        by_fault[fault].append(ids[turbine])
    has_bars = any(obstacle.is_barred for obstacle in network.land.obstacles)
    no_way = f"no way was found within a grade of {settings.max_grade_pct:g} %"
    for fault, names in by_fault.items():
        reason = f"{'it stands' if len(names) == 1 else 'they stand'} {fault}" if fault else no_way
        if has_bars and not fault:
            reason += " that keeps off the barred layers"
        yield Notice(
            "unreachable", f"No road reaches {named('turbine', names)}: {reason}. The cost leaves that road out."
        )
    if tight := {
        road_name(index): len(road.tight_bends) for index, road in enumerate(network.segments) if road.tight_bends
    }:
        count = sum(tight.values())
        yield Notice(
            "tight-bends",
            f"{'1 bend is' if count == 1 else f'{count} bends are'} tighter than {settings.min_radius_m:g} m, on "
            f"{named('road', tight)}. A wider bend or a turning place there needs work that is not priced.",
        )
    ruled = {crossing.layer for crossing in settings.crossings}
    for obstacle, amount in zip(network.land.obstacles, network.crossed, strict=True):
        if amount and obstacle.name not in ruled:
            times = "once" if amount == 1 else f"{amount:.0f} times"
            yield Notice(
                "free-crossing", f"Roads cross {obstacle.name} {times} for nothing. Give it a price, or bar it."
            )
    if any(road.parent < 0 and road.length_m > _FAR_M for road in network.segments):
        yield Notice("far-entrance", "The roads begin over 20 km from the farm. Check the entrance's coordinates.")


def site_notices(site: Site, settings: RoadSettings, problem: RoadProblem) -> Iterator[Notice]:
    if site.tin and not problem.land.tin:
        yield Notice("level-roads", "The terrain lies under none of the turbines, so roads are laid on level ground.")
    layers = existing_layers(site, settings)
    if layers and problem.existing is None:
        names = listing(layer.name for layer in layers)
        yield Notice("unused-roads", f"The roads in {names} lie outside the terrain, so no new road begins on them.")
    wanted = {crossing.layer for crossing in settings.crossings} | ({settings.existing_roads} - {"", NO_LAYER})
    if gone := sorted(wanted - layers_of(site).keys()):
        yield Notice("missing-layer", f"The roads' settings name {listing(gone)}, which the project does not have.")
