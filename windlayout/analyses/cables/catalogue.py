"""The cables that a project chooses from: its own catalogue, or the defaults for land or sea."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.analyses.cables.settings import Cable, CableSettings
from windlayout.core.assumptions import Assumption, Basis, Link
from windlayout.models.cables.catalogue import CableType, capacity_mw
from windlayout.models.economics.money import Money
from windlayout.project.sourced import basis_of

LINK = Link("cables", "catalogue")
_VOLTAGES_KV = (33.0, 66.0, 132.0)
_LARGE_TURBINE_MW = 6.0
_MAX_CURRENT_A = 950.0


class _Default(NamedTuple):
    cross_section_mm2: float
    current_a: float
    resistance_ohm_per_km: float
    usd_per_m: float


class _Defaults(NamedTuple):
    source: str
    rated_kv: float
    cables: tuple[_Default, ...]
    laying_factor: float = 1.0


# WISDEM/LandBOSSE at cc8fd5b. Laying adds 73 to 95 % in its cases, and the middle of that is taken.
_ON_LAND = _Defaults(
    "LandBOSSE, 2017, with 84 % for laying",
    36,
    (
        _Default(120, 300, 0.253, 20),
        _Default(240, 440, 0.125, 30),
        _Default(500, 640, 0.0605, 43),
        _Default(800, 830, 0.0367, 52),
        _Default(1000, 935, 0.0291, 56),
    ),
    1.84,
)
# WISDEM/ORBIT at 0caf4db.
_ORBIT = "ORBIT's library, 2025, not laid"
_AT_SEA_33_KV = _Defaults(_ORBIT, 36, (_Default(400, 600, 0.06, 364), _Default(630, 700, 0.04, 547)))
_AT_SEA_66_KV = _Defaults(_ORBIT, 72.5, (_Default(185, 445, 0.128, 242), _Default(630, 775, 0.04, 650)))


@dataclass(frozen=True)
class Catalogue:
    settings: CableSettings
    money: Money
    is_sea: bool
    largest_mw: float | None
    """The largest rating of a turbine, or None if the types are not known."""

    @property
    def voltage_kv(self) -> float:
        """The given voltage, or else the lowest usual one at which the catalogue makes sense."""
        settings = self.settings
        if settings.voltage_kv is not None:
            return settings.voltage_kv
        largest_mw = self.largest_mw or 0.0
        usual = _VOLTAGES_KV[1:] if self.is_sea and largest_mw >= _LARGE_TURBINE_MW else _VOLTAGES_KV
        most_mw = max((cable.turbines or 0 for cable in settings.catalogue), default=0) * largest_mw
        return next(
            (kv for kv in usual if capacity_mw(kv, _MAX_CURRENT_A, settings.power_factor) >= most_mw), usual[-1]
        )

    @property
    def defaults(self) -> _Defaults:
        if not self.is_sea:
            return _ON_LAND
        return _AT_SEA_33_KV if self.voltage_kv <= _AT_SEA_33_KV.rated_kv else _AT_SEA_66_KV

    @property
    def cables(self) -> tuple[Cable, ...]:
        return self.settings.catalogue or self._default_cables

    @property
    def _default_cables(self) -> tuple[Cable, ...]:
        defaults = self.defaults
        return tuple(
            Cable(
                name=f"{row.cross_section_mm2:g} mm²",
                price_per_m=round(self.money.convert(row.usd_per_m * defaults.laying_factor, "USD"), 2),
                current_a=row.current_a,
                resistance_ohm_per_km=row.resistance_ohm_per_km,
                cross_section_mm2=row.cross_section_mm2,
            )
            for row in defaults.cables
        )

    @property
    def counts_turbines(self) -> bool:
        """True if every capacity is a number of turbines, so that their ratings do not matter."""
        return bool(self.settings.catalogue) and all(cable.turbines for cable in self.settings.catalogue)

    @property
    def states_resistances(self) -> bool:
        return all(cable.resistance_ohm_per_km is not None for cable in self.settings.catalogue)

    def types(self, turbine_mw: float) -> list[CableType]:
        """Return the cables as the model takes them. A capacity in turbines counts each as `turbine_mw`."""
        mw_per_a = capacity_mw(self.voltage_kv, 1, self.settings.power_factor)
        types = []
        for cable in self.cables:
            most_mw = cable.turbines * turbine_mw if cable.turbines else (cable.current_a or 0) * mw_per_a
            resistance = cable.resistance_ohm_per_km
            if resistance is None:
                resistance = _usual_resistance_ohm_per_km(cable.current_a or most_mw / mw_per_a)
            types.append(CableType(cable.name, most_mw, cable.price_per_m + self.settings.laying_per_m, resistance))
        return types

    def assumptions(self) -> Iterator[Assumption]:
        """Yield each cable. A default keeps its source, also in a catalogue of which others were edited."""
        defaults = self.defaults
        rows = dict(zip(self._default_cables, defaults.cables, strict=True))
        for cable in self.cables:
            parts = [f"{cable.turbines} turbines" if cable.turbines else f"{cable.current_a:g} A"]
            if cable.resistance_ohm_per_km is not None:
                parts.append(f"{cable.resistance_ohm_per_km:g} Ω/km")
            if row := rows.get(cable):
                usd_per_m = round(row.usd_per_m * defaults.laying_factor, 2)
                parts.append(self.money.describe(usd_per_m, "USD", "/m", defaults.source))
                basis = Basis.ASSUMED
            else:
                parts.append(f"{cable.price_per_m:,.10g} {self.money.currency}/m")
                basis = basis_of(self.settings, "catalogue")
            yield Assumption(f"Cable {cable.name}", ", ".join(parts), basis, LINK)


def _usual_resistance_ohm_per_km(current_a: float) -> float:
    """Return the resistance of a cable that just carries a current, by a power law through LandBOSSE's five."""
    known = np.log([(row.current_a, row.resistance_ohm_per_km) for row in _ON_LAND.cables])
    return float(np.exp(np.polyval(np.polyfit(known[:, 0], known[:, 1], 1), np.log(current_a))))
