"""What the cables' figures rest on."""

from collections.abc import Iterator
from dataclasses import replace

from windlayout.analyses.cables import catalogue, ground
from windlayout.analyses.cables.plan import CableInputs
from windlayout.core.arrays import Floats
from windlayout.core.assumptions import Assumption, Basis, Link
from windlayout.core.errors import listing
from windlayout.project.assumptions import setting_assumption, setting_assumptions
from windlayout.project.position import points_of
from windlayout.project.sourced import basis_of

_ESTIMATED = "Estimated from each cable's capacity, by a fit to LandBOSSE's cables of 2017"
_LENGTHS = "In plan, from centre to centre: no slope, slack, risers or export cable"


def cable_assumptions(inputs: CableInputs, substations: Floats | None = None) -> Iterator[Assumption]:
    """Yield what a network rests on. Given its `substations`, it also says where the assumed ones stand."""
    settings = inputs.settings
    yield _substations(inputs, substations)
    if not settings.catalogue:
        yield inputs.farm.surface.assumption
    yield from inputs.catalogue.assumptions()
    if not settings.catalogue:
        yield from inputs.currency_assumptions
    names = ["laying_per_m", "feeder_price", "max_feeders", "branched", "clearance_m"]
    if inputs.farm.site.zones or inputs.farm.site.boundary:
        names.append("avoid")
    if not inputs.farm.surface.is_sea:
        names.append("follow_roads")
    yield from setting_assumptions(settings, names, "Cables")
    if settings.crossable_zones:
        yield Assumption("Cables: May cross", listing(settings.crossable_zones), Basis.GIVEN, Link("cables", "zones"))
    if crossed := [zone.name for zone in inputs.farm.site.zones if not ground.can_bar(zone, settings)]:
        yield setting_assumption(settings, "avoid", "Cables: Not kept out of", listing(dict.fromkeys(crossed)))
    yield Assumption("Cables: Lengths", _LENGTHS, Basis.ASSUMED)
    if inputs.has_wind or not inputs.catalogue.counts_turbines:
        yield from _electrical(inputs)
    sizing = "For price plus lifetime losses" if inputs.prices_losses else "For price alone"
    yield setting_assumption(settings, "price_losses", "Cables: Sizes", sizing)
    if inputs.prices_losses:
        yield inputs.lost_mwh_value[1]
    if inputs.has_wind and settings.has_network and settings.calculate_loss:
        yield _in_p50(inputs)
    elif inputs.has_wind:
        yield setting_assumption(settings, "calculate_loss", "Loss: Cables", "P50 has the typed loss, and not this one")
    else:
        yield Assumption("Cables: Loss", "Not calculated: it needs wind data and the turbines' type", Basis.ASSUMED)


def loss_assumptions(inputs: CableInputs) -> Iterator[Assumption]:
    """Yield what the calculated loss adds to the assumptions of P50."""
    yield _in_p50(inputs)
    yield from _electrical(inputs)


def _in_p50(inputs: CableInputs) -> Assumption:
    typed_pct = inputs.energy.losses.electrical
    replaced_pct = typed_pct * inputs.settings.typed_share_pct / 100
    value = f"Calculated from the network, in place of {replaced_pct:.3g} of the electrical loss's {typed_pct:g} %"
    return setting_assumption(inputs.settings, "typed_share_pct", "Loss: Cables", value)


def _electrical(inputs: CableInputs) -> Iterator[Assumption]:
    yield setting_assumption(inputs.settings, "voltage_kv", "Cables: Voltage", f"{inputs.catalogue.voltage_kv:g} kV")
    yield from setting_assumptions(inputs.settings, ["power_factor"], "Cables")
    if inputs.has_wind and not inputs.catalogue.states_resistances:
        yield Assumption("Cables: Resistance", _ESTIMATED, Basis.ASSUMED, catalogue.LINK)


def _substations(inputs: CableInputs, assumed: Floats | None) -> Assumption:
    given = points_of(inputs.settings.substations)
    points = given if len(given) or assumed is None else assumed
    shown = inputs.farm.site.inputs.coordinates.shown(points).tolist() if len(points) else []
    places = "; ".join(f"S{number} at {x:.0f}, {y:.0f}" for number, (x, y) in enumerate(shown, 1))
    assumption = Assumption(
        "Substations", places, basis_of(inputs.settings, "substations"), Link("cables", "substations")
    )
    if len(given):
        return assumption
    return replace(assumption, value=": ".join(filter(None, ["Amid the turbines", places])), basis=Basis.ASSUMED)
