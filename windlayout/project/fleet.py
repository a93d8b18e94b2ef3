"""A project's turbine types and turbines, and the edits that keep them consistent."""

import math
import re
import statistics
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from windlayout.errors import InputError, listing, named
from windlayout.formats import registry
from windlayout.formats.reading import Kind, Reading
from windlayout.formats.text import simplified
from windlayout.project.samples import library
from windlayout.project.schema import TypeSource
from windlayout.turbine.layout import Turbine
from windlayout.turbine.types import Datasheet, TurbineType, nearest_to_standard_air

_SPECIFIC_POWER_W_M2 = (20, 3000)  # real machines have 150 to 700
_FARM_ENDS = ": "


@dataclass(frozen=True, eq=False)
class TypeEntry:
    source: TypeSource
    sheet: Datasheet
    type: TurbineType
    warnings: tuple[str, ...] = ()

    @classmethod
    def read(cls, source: TypeSource) -> "TypeEntry":
        return cls.of(source, registry.read(source.path, Kind.TURBINE, options=source.options))

    @classmethod
    def of(cls, source: TypeSource, reading: Reading[Datasheet]) -> "TypeEntry":
        sheet = reading.data
        diameter, hub = source.diameter_m or sheet.diameter_m, source.hub_height_m or sheet.hub_height_m
        if not diameter or not hub:
            what, key, flag = (
                ("hub height", "hub_height_m", "hub-height")
                if diameter
                else ("rotor diameter", "diameter_m", "diameter")
            )
            raise InputError(
                f"The {what} is not stated. Give it with --{flag}, or in a table as a first line '# {key}: 80'.",
                source.path,
            )
        specific_power = 1000 * sheet.peak_power_kw / (math.pi * diameter**2 / 4)
        if not _SPECIFIC_POWER_W_M2[0] < specific_power < _SPECIFIC_POWER_W_M2[1]:
            raise InputError(
                f"A peak of {sheet.peak_power_kw:g} kW does not suit a rotor of {diameter:g} m. Check the units.",
                source.path,
            )
        kind = TurbineType(
            name=source.name or sheet.name,
            curves=sheet.curves,
            diameter_m=diameter,
            hub_height_m=hub,
            rated_power_kw=source.rated_power_kw or likely_rated_power_kw(sheet),
            control=source.control or sheet.likely_control,
        )
        if not 0.5 < kind.rated_power_kw / sheet.peak_power_kw < 2:
            raise InputError(
                f"A rated power of {kind.rated_power_kw:g} kW does not suit a curve that peaks at "
                f"{sheet.peak_power_kw:g} kW. Give it in kW, without a thousands separator.",
                source.path,
            )
        # The name and a guessed control are saved, so that the project never changes its mind about them.
        control = source.control if sheet.control else kind.control
        return cls(
            source.but(path=source.path.resolve(), name=kind.name, control=control), sheet, kind, reading.warnings
        )


@cache
def library_types() -> tuple[TurbineType, ...]:
    return tuple(TypeEntry.read(TypeSource(path=path)).type for path in library().values())


def likely_rated_power_kw(sheet: Datasheet) -> float:
    """As stated, or else the peak of the curve that is nearest to standard air."""
    return sheet.rated_power_kw or nearest_to_standard_air(sheet.curves).peak_power_kw


def thrust_coefficient(kind: TurbineType, speed_ms: float) -> float:
    """In standard air, and at most 1."""
    curve = kind.standard_curve
    running = curve.cut_in_ms <= speed_ms <= curve.cut_out_ms
    return min(float(np.interp(speed_ms, curve.speed_ms, curve.ct)) if running else curve.idle_ct, 1.0)


class NeighbouringFarm(NamedTuple):
    name: str
    """Its turbines' ids begin with it."""
    size: int


def _farm_of(neighbour: Turbine) -> str:
    name, found, _ = neighbour.id.partition(_FARM_ENDS)
    return name if found else ""


@dataclass(frozen=True)
class Fleet:
    entries: tuple[TypeEntry, ...] = ()
    # Comparing the few layouts in a cache is quicker than hashing one.
    turbines: tuple[Turbine, ...] = field(default=(), hash=False)
    neighbours: tuple[Turbine, ...] = field(default=(), hash=False)
    """Other farms' turbines, which cast wakes and nothing else."""

    def __post_init__(self) -> None:
        for what, names in (
            ("turbine id", (t.id for t in self.all_turbines)),
            ("type name", (t.name for t in self.types)),
        ):
            if repeated := [name for name, uses in Counter(names).items() if uses > 1]:
                raise InputError(f"The {what} {listing(repeated)} is used more than once.")
        known = [kind.name for kind in self.types]
        if unknown := sorted({turbine.type for turbine in self.all_turbines} - set(known)):
            raise InputError(f"No turbine file gives the {named('type', unknown)}. Known: {listing(known) or 'none'}.")

    @property
    def types(self) -> tuple[TurbineType, ...]:
        return tuple(entry.type for entry in self.entries)

    @property
    def all_turbines(self) -> tuple[Turbine, ...]:
        return (*self.turbines, *self.neighbours)

    def type_named(self, name: str) -> TurbineType:
        return next(kind for kind in self.types if kind.name == name)

    def turbine(self, turbine_id: str | None) -> Turbine | None:
        return next((turbine for turbine in self.turbines if turbine.id == turbine_id), None)

    def hub_height_m(self, turbine: Turbine) -> float:
        return turbine.hub_height_m or self.type_named(turbine.type).hub_height_m

    def with_turbines(self, turbines: Iterable[Turbine]) -> "Fleet":
        return replace(self, turbines=tuple(turbines))

    def with_neighbours(self, turbines: Iterable[Turbine]) -> "Fleet":
        return replace(self, neighbours=tuple(turbines))

    def neighbouring_farms(self) -> list[NeighbouringFarm]:
        return [NeighbouringFarm(*farm) for farm in Counter(map(_farm_of, self.neighbours)).items()]

    def with_neighbouring_farm(self, name: str, turbines: Iterable[Turbine]) -> "Fleet":
        """In place of its namesake."""
        name = name.replace(_FARM_ENDS, " ")
        others = (turbine for turbine in self.neighbours if _farm_of(turbine) != name)
        return self.with_neighbours((*others, *(replace(each, id=f"{name}{_FARM_ENDS}{each.id}") for each in turbines)))

    def added(self, type_name: str, x: float, y: float, count: int = 1) -> "Fleet":
        """With new last turbines, numbered on from the others: T07 is followed by T08."""
        numbered = [match for turbine in self.turbines if (match := re.fullmatch(r"(.*?)([0-9]+)", turbine.id))]
        prefix, digits = max(numbered, key=lambda match: int(match[2])).groups() if numbered else ("", "0")
        ids = (f"{prefix}{int(digits) + 1 + each:0{len(digits)}}" for each in range(count))
        return self.with_turbines((*self.turbines, *(Turbine(each, type_name, x, y) for each in ids)))

    @property
    def usual_type(self) -> str:
        """The commonest, or else the first."""
        if not self.entries:
            raise InputError("There is no turbine type yet. Import one, or take one from the library.")
        return statistics.mode([turbine.type for turbine in self.turbines] or [self.types[0].name])

    def resized(self, count: int, type_name: str | None) -> "Fleet":
        """With turbines of this type added at (0, 0), or the last ones that are not locked removed, this type first."""
        type_name = self.matching_types([name := type_name or self.usual_type]).get(name)
        if type_name is None:
            raise InputError(f"There is no type '{name}'. Known: {listing(kind.name for kind in self.types)}.")
        if count >= len(self.turbines):
            return self.added(type_name, 0, 0, count - len(self.turbines))
        free = sorted(
            (each for each in self.turbines[::-1] if not each.locked), key=lambda each: each.type != type_name
        )
        if count < (locked := len(self.turbines) - len(free)):
            raise InputError(f"The farm cannot have {count} turbines: {locked} are locked.")
        return self.removed({turbine.id for turbine in free[: len(self.turbines) - count]})

    def locking(self, turbine_ids: Collection[str]) -> "Fleet":
        if unknown := sorted(set(turbine_ids) - {turbine.id for turbine in self.turbines}):
            raise InputError(f"There is no {named('turbine', unknown)} to lock.")
        return self.with_turbines(replace(t, locked=True) if t.id in turbine_ids else t for t in self.turbines)

    def changed(self, turbine_id: str, **changes: Any) -> "Fleet":
        return self.with_turbines(replace(t, **changes) if t.id == turbine_id else t for t in self.turbines)

    def removed(self, turbine_ids: Collection[str]) -> "Fleet":
        return self.with_turbines(turbine for turbine in self.turbines if turbine.id not in turbine_ids)

    def with_type(self, entry: TypeEntry, replacing: str | None = None) -> "Fleet":
        """Add a type, or put it in place of the one named, which by default is its namesake."""
        old, new = replacing or entry.type.name, entry.type.name
        entries = tuple(entry if other.type.name == old else other for other in self.entries)
        turbines, neighbours = (
            tuple(replace(turbine, type=new) if turbine.type == old else turbine for turbine in group)
            for group in (self.turbines, self.neighbours)
        )
        return Fleet(entries if entry in entries else (*entries, entry), turbines, neighbours)

    def without_type(self, name: str) -> "Fleet":
        if users := [turbine.id for turbine in self.all_turbines if turbine.type == name]:
            raise InputError(f"{name} is the type of {named('turbine', users)}. Change or delete them first.")
        return replace(self, entries=tuple(entry for entry in self.entries if entry.type.name != name))

    def matching_types(self, names: Iterable[str]) -> dict[str, str]:
        """The types that a layout file's names stand for: by name, or by the turbine file's name."""
        known = {simplified(entry.source.path.stem): entry.type.name for entry in self.entries}
        known |= {simplified(kind.name): kind.name for kind in self.types}
        exact = {kind.name for kind in self.types}
        found = {name: name if name in exact else known.get(simplified(name) or "?") for name in names}
        return {name: match for name, match in found.items() if match}

    def merged(self, before: Sequence[Turbine], after: Sequence[Turbine]) -> "Fleet":
        """Take the changes from `before` to `after`, but not for turbines that were moved, locked or deleted since."""
        old, new = ({turbine.id: turbine for turbine in group} for group in (before, after))
        kept = []
        for turbine in self.turbines:
            was = old.get(turbine.id)
            if was is None or turbine.locked or (turbine.x, turbine.y) != (was.x, was.y):
                kept.append(turbine)
            elif to := new.get(turbine.id):
                kept.append(replace(turbine, x=to.x, y=to.y))
        taken = {turbine.id for turbine in (*kept, *self.neighbours)}
        added = [turbine for turbine in after if turbine.id not in old]
        fleet = self.with_turbines((*kept, *(turbine for turbine in added if turbine.id not in taken)))
        for turbine in added:
            if turbine.id in taken:
                fleet = fleet.added(turbine.type, turbine.x, turbine.y)
        return fleet
