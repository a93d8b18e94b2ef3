"""What the results of loads rest on: the channel map, the weighting wind and the settings."""

from collections.abc import Iterator
from dataclasses import replace

from windlayout.analyses.loads.settings import LOAD_SETTINGS, NOUNS, LoadFiles, LoadSettings, Purpose
from windlayout.analyses.loads.signal_units import SIGNAL_UNITS
from windlayout.core.assumptions import Assumption, Basis, Link
from windlayout.core.description import formatted
from windlayout.core.errors import listing, titled
from windlayout.core.units import default_unit, unit_named
from windlayout.models.loads.capture import CaptureRequirements, OperatingSpeeds
from windlayout.models.loads.cases import Plan
from windlayout.models.loads.channels import LOADS, Channel, Role
from windlayout.models.loads.faults import Limits
from windlayout.project.assumptions import setting_assumption, setting_assumptions, unused_columns
from windlayout.project.farm_assumptions import wind_assumptions
from windlayout.project.state import State

_GROUP = "Loads"
_PROCESSING = ("refined", "gated", "high_pass_s", *Limits._fields, "trusts_flagged")
_CORRECTIONS = ("excluded_deg", "site_factors", "barometer_below_m")


def campaign_assumptions(state: State, files: LoadFiles | None) -> Iterator[Assumption]:
    settings = state.get(LOAD_SETTINGS)
    yield from _weighting(state)
    yield from setting_assumptions(settings, (*OperatingSpeeds._fields, "reference_cycles"), _GROUP)
    yield setting_assumption(state.settings, "lifetime_years")
    yield from _map_assumptions(files, "campaign")
    yield sample_rate(settings)
    counts = [name for name in CaptureRequirements._fields if name.endswith("2015") == (settings.edition == "2015")]
    yield from setting_assumptions(settings, (*_PROCESSING, *_CORRECTIONS), _GROUP)
    yield from setting_assumptions(settings, dict.fromkeys(("edition", *counts)), "Capture matrix")


def extremes_assumptions(state: State, files: LoadFiles | None) -> Iterator[Assumption]:
    settings = state.get(LOAD_SETTINGS)
    yield from _weighting(state)
    names = ("turbulence_class", "cut_in_ms", "cut_out_ms", "skip_s", "peak_sigmas")
    yield from setting_assumptions(settings, (*names, "applies_factors", "factor_11", "factor_13"), _GROUP)
    yield from _map_assumptions(files, "runs")
    yield sample_rate(settings)


def case_assumptions(settings: LoadSettings) -> list[Assumption]:
    names = ("wind_class", "turbulence_class", "cut_in_ms", "cut_out_ms", *Plan._fields)
    return setting_assumptions(settings, names, _GROUP)


def sample_rate(settings: LoadSettings) -> Assumption:
    rate = setting_assumption(settings, "rate_hz", f"{_GROUP}: Sample rate")
    return rate if settings.rate_hz else replace(rate, basis=Basis.STATED)


def _weighting(state: State) -> Iterator[Assumption]:
    settings = state.get(LOAD_SETTINGS)
    if settings.turbine is None:
        yield setting_assumption(settings, "wind_class", f"{_GROUP}: IEC class")
    else:
        yield setting_assumption(settings, "turbine", f"{_GROUP}: Weighted by", titled("Turbine", settings.turbine))
        yield from wind_assumptions(state.site)


def _map_assumptions(files: LoadFiles | None, purpose: Purpose) -> Iterator[Assumption]:
    """Yield each channel's role and unit, the S-N slopes, and the channels without a role."""
    name, link = NOUNS[purpose].capitalize(), Link("channels", purpose)
    if files is None:
        yield Assumption(name, "Synthetic files", Basis.ASSUMED, link)
        return
    basis = files.map_basis or Basis.STATED
    channels = [channel for channel in files.channel_map if channel.role is not Role.OTHER]
    for channel in channels:
        role = f"{channel.role} load" if channel.role in LOADS and channel.role is not Role.LOAD else channel.role
        taken = _taken_unit(channel)
        unit = f", in {channel.unit}" if channel.unit and not taken else ""
        yield Assumption(
            f"{name}: {role.replace('_', ' ')}", f"'{channel.name}'{unit}{_calibration(channel)}", basis, link
        )
        if taken:
            yield Assumption(f"{name}: unit of '{channel.name}'", taken, Basis.ASSUMED, link)
    for slopes in dict.fromkeys(channel.slopes for channel in channels if channel.slopes and purpose == "campaign"):
        loads = listing(f"'{channel.name}'" for channel in channels if channel.slopes == slopes)
        value = f"{listing(map(formatted, slopes))}, for {loads}"
        yield Assumption(f"{name}: S-N slopes", value, files.map_basis or Basis.ASSUMED, link)
    if others := [channel.name for channel in files.channel_map if channel.role is Role.OTHER]:
        yield unused_columns(name, others, files.map_basis or Basis.ASSUMED, link)


def _taken_unit(channel: Channel) -> str:
    """Return the unit in which a signal is taken, if its map does not say that this is its unit."""
    known = SIGNAL_UNITS.get(channel.role)
    if not known or (channel.unit and unit_named(channel.unit, known) == default_unit(known)):
        return ""
    return f"{default_unit(known)}, though it says '{channel.unit}'" if channel.unit else default_unit(known)


def _calibration(channel: Channel) -> str:
    is_raw = (channel.gain, channel.offset) == (1, 0)
    return "" if is_raw else f", with gain {channel.gain:.6g} and offset {channel.offset:.6g}"
