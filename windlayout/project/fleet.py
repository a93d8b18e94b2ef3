"""A project's turbine types and turbines, and the edits that keep them consistent."""

import re
import statistics
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from windlayout.core import size_limits
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError, listing, named
from windlayout.formats.text import simplified
from windlayout.models.turbine.layout import Turbine, positions
from windlayout.models.turbine.types import TurbineType
from windlayout.project.turbine_types import TypeEntry

_FARM_SEPARATOR = ": "


class NeighbouringFarm(NamedTuple):
    name: str
    """The prefix of its turbines' ids."""
    size: int


def _farm_of(neighbour: Turbine) -> str:
    name, found, _ = neighbour.id.partition(_FARM_SEPARATOR)
    return name if found else ""


@dataclass(frozen=True)
class Layout:
    name: str = "Layout 1"
    turbines: tuple[Turbine, ...] | None = None
    """None for the layout in use, whose turbines are `Fleet.turbines`."""

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("A layout needs a name.")
        _check_distinct("turbine id", (turbine.id for turbine in self.turbines or ()))

    @cached_property
    def type_names(self) -> set[str]:
        return {turbine.type for turbine in self.turbines or ()}


def _check_distinct(what: str, names: Iterable[str]) -> None:
    if repeated := [name for name, uses in Counter(names).items() if uses > 1]:
        raise InputError(f"The {what} {listing(repeated)} is used more than once.")


@dataclass(frozen=True)
class Fleet:
    entries: tuple[TypeEntry, ...] = ()
    # Comparing the few layouts in a cache is quicker than hashing one.
    turbines: tuple[Turbine, ...] = field(default=(), hash=False)
    neighbours: tuple[Turbine, ...] = field(default=(), hash=False)
    """Other farms' turbines, which cast wakes and nothing else."""
    layouts: tuple[Layout, ...] = field(default=(Layout(),), hash=False)

    def __post_init__(self) -> None:
        size_limits.TURBINES.check(max(map(len, self.turbines_by_layout.values()), default=0))
        size_limits.NEIGHBOURS.check(len(self.neighbours))
        known = [entry.type.name for entry in self.entries]
        _check_distinct("turbine id", (turbine.id for turbine in self.all_turbines))
        _check_distinct("type name", known)
        _check_distinct("layout name", (layout.name for layout in self.layouts))
        if sum(layout.turbines is None for layout in self.layouts) != 1:
            raise InputError("Exactly one of the layouts must list no turbines of its own: the one in use.")
        used = {turbine.type for turbine in self.all_turbines}.union(*(layout.type_names for layout in self.layouts))
        if unknown := sorted(used - set(known)):
            raise InputError(f"No turbine file gives the {named('type', unknown)}. Known: {listing(known) or 'none'}.")

    @cached_property
    def types(self) -> tuple[TurbineType, ...]:
        return tuple(entry.type for entry in self.entries)

    @property
    def all_turbines(self) -> tuple[Turbine, ...]:
        return (*self.turbines, *self.neighbours)

    @cached_property
    def _points(self) -> Floats:
        return positions(self.all_turbines)

    @property
    def all_points(self) -> Floats:
        """The positions of `all_turbines`, as [turbine, (x, y)]."""
        return self._points.copy()

    @property
    def layout_name(self) -> str:
        return next(layout.name for layout in self.layouts if layout.turbines is None)

    @property
    def turbines_by_layout(self) -> dict[str, tuple[Turbine, ...]]:
        return {layout.name: self.turbines if layout.turbines is None else layout.turbines for layout in self.layouts}

    @cached_property
    def sizes_m(self) -> Floats:
        """The rotor diameters and hub heights of `all_turbines`, as [(diameter, hub height), turbine]."""
        types = {entry.type.name: entry.type for entry in self.entries}
        diameters_m = [types[turbine.type].diameter_m for turbine in self.all_turbines]
        hubs_m = [turbine.hub_height_m or types[turbine.type].hub_height_m for turbine in self.all_turbines]
        return np.column_stack([np.array(diameters_m, float), np.array(hubs_m, float)]).T

    @property
    def unavailable_reason(self) -> str:
        """Why nothing can be calculated for these turbines; empty if it can."""
        unread = [entry.type.name for entry in self.entries if entry.fault]
        if unknown := [name for name in unread if any(turbine.type == name for turbine in self.all_turbines)]:
            return f"The file of {named('type', unknown)} could not be read. Locate it, or choose another type."
        return ""

    def check_types(self) -> None:
        if self.unavailable_reason:
            raise InputError(self.unavailable_reason)

    def type_named(self, name: str) -> TurbineType:
        return next(turbine_type for turbine_type in self.types if turbine_type.name == name)

    def turbine(self, turbine_id: str | None) -> Turbine | None:
        return next((turbine for turbine in self.turbines if turbine.id == turbine_id), None)

    def hub_height_m(self, turbine: Turbine) -> float:
        return turbine.hub_height_m or self.type_named(turbine.type).hub_height_m

    def with_turbines(self, turbines: Iterable[Turbine]) -> "Fleet":
        return replace(self, turbines=tuple(turbines))

    def with_neighbours(self, turbines: Iterable[Turbine]) -> "Fleet":
        return replace(self, neighbours=tuple(turbines))

    def converted(self, convert: Callable[[tuple[Turbine, ...]], Iterable[Turbine]], **changes: Any) -> "Fleet":
        """Return the fleet with `convert` applied to the turbines of every layout, and to the neighbours."""
        layouts = tuple(
            replace(layout, turbines=layout.turbines and tuple(convert(layout.turbines))) for layout in self.layouts
        )
        turbines, neighbours = tuple(convert(self.turbines)), tuple(convert(self.neighbours))
        return replace(self, turbines=turbines, neighbours=neighbours, layouts=layouts, **changes)

    def neighbouring_farms(self) -> list[NeighbouringFarm]:
        return [NeighbouringFarm(*farm) for farm in Counter(map(_farm_of, self.neighbours)).items()]

    def with_neighbouring_farm(self, name: str, turbines: Iterable[Turbine]) -> "Fleet":
        """Add a neighbouring farm, in place of any with the same name."""
        name = name.replace(_FARM_SEPARATOR, " ")
        others = (turbine for turbine in self.neighbours if _farm_of(turbine) != name)
        prefixed = (replace(turbine, id=f"{name}{_FARM_SEPARATOR}{turbine.id}") for turbine in turbines)
        return self.with_neighbours((*others, *prefixed))

    def new_turbine(self, type_name: str, x: float, y: float) -> Turbine:
        """Return a turbine that has no id yet, at the commonest hub height of the farm's turbines of its type.

        If the layout in use has none of that type, the other layouts decide, and after them the type itself.
        """
        default_m = self.type_named(type_name).hub_height_m
        alike = [turbine for turbine in self.turbines if turbine.type == type_name] or [
            turbine for layout in self.layouts for turbine in layout.turbines or () if turbine.type == type_name
        ]
        hub_m = statistics.mode([turbine.hub_height_m or default_m for turbine in alike] or [default_m])
        return Turbine("?", type_name, x, y, None if hub_m == default_m else hub_m)

    def added(self, type_name: str, x: float, y: float, count: int = 1) -> "Fleet":
        return self.extended([self.new_turbine(type_name, x, y)] * count)

    def extended(self, turbines: Sequence[Turbine]) -> "Fleet":
        """Append turbines under new ids that continue the numbering: T07 is followed by T08."""
        numbered = [match for turbine in self.turbines if (match := re.fullmatch(r"(.*?)([0-9]+)", turbine.id))]
        prefix, digits = max(numbered, key=lambda match: int(match[2])).groups() if numbered else ("", "0")
        new = (replace(t, id=f"{prefix}{n:0{len(digits)}}") for n, t in enumerate(turbines, int(digits) + 1))
        return self.with_turbines((*self.turbines, *new))

    @property
    def default_type(self) -> str:
        """The name of the layout's commonest type, or of the first type if there are no turbines."""
        if not self.entries:
            raise InputError("There is no turbine type yet. Import one, or take one from the library.")
        return statistics.mode([turbine.type for turbine in self.turbines] or [self.types[0].name])

    def resized(self, count: int, type_name: str | None) -> "Fleet":
        """Reach `count` turbines: add some of this type at (0, 0), or remove the last unlocked, this type first."""
        type_name = self.resolved_type_name(type_name or self.default_type)
        if count >= len(self.turbines):
            return self.added(type_name, 0, 0, count - len(self.turbines))
        unlocked = [turbine for turbine in reversed(self.turbines) if not turbine.locked]
        unlocked.sort(key=lambda turbine: turbine.type != type_name)
        if count < (locked := len(self.turbines) - len(unlocked)):
            raise InputError(f"The farm cannot have {count} turbines: {locked} are locked.")
        return self.removed({turbine.id for turbine in unlocked[: len(self.turbines) - count]})

    def locking(self, turbine_ids: Collection[str]) -> "Fleet":
        if unknown := sorted(set(turbine_ids) - {turbine.id for turbine in self.turbines}):
            raise InputError(f"There is no {named('turbine', unknown)} to lock.")
        return self.changed(turbine_ids, locked=True)

    def changed(self, turbine_ids: Collection[str], **changes: Any) -> "Fleet":
        return self.with_turbines(replace(t, **changes) if t.id in turbine_ids else t for t in self.turbines)

    def updated(self, turbines: Iterable[Turbine]) -> "Fleet":
        """Replace the turbines that have these turbines' ids, and add the rest."""
        return self.with_turbines({turbine.id: turbine for turbine in (*self.turbines, *turbines)}.values())

    def removed(self, turbine_ids: Collection[str]) -> "Fleet":
        return self.with_turbines(turbine for turbine in self.turbines if turbine.id not in turbine_ids)

    def with_type(self, entry: TypeEntry, replacing: str | None = None) -> "Fleet":
        """Add a type, in place of the one called `replacing` or else of any with the same name."""
        old, new = replacing or entry.type.name, entry.type.name
        entries = tuple(entry if other.type.name == old else other for other in self.entries)
        return self.converted(
            lambda group: (replace(turbine, type=new) if turbine.type == old else turbine for turbine in group),
            entries=entries if entry in entries else (*entries, entry),
        )

    def without_type(self, name: str) -> "Fleet":
        if users := [turbine.id for turbine in self.all_turbines if turbine.type == name]:
            raise InputError(f"{name} is the type of {named('turbine', users)}. Change or delete them first.")
        if users := [layout.name for layout in self.layouts if name in layout.type_names]:
            raise InputError(f"{name} is used in the {named('layout', users)}. Change or delete those turbines first.")
        return replace(self, entries=tuple(entry for entry in self.entries if entry.type.name != name))

    def matching_types(self, names: Iterable[str]) -> dict[str, str]:
        """Map a layout file's type names to the project's, by type name or file name. Unknown ones are left out."""
        known = {simplified(entry.path.stem): entry.type.name for entry in self.entries if entry.path}
        exact = [entry.type.name for entry in self.entries]
        known |= {simplified(name): name for name in exact}
        found = {name: name if name in exact else known.get(simplified(name) or "?") for name in names}
        return {name: match for name, match in found.items() if match}

    def resolved_type_name(self, name: str) -> str:
        """Return the name of the type that a loosely spelt name stands for."""
        if (match := self.matching_types([name]).get(name)) is None:
            known = listing(entry.type.name for entry in self.entries)
            raise InputError(f"There is no type '{name}'. Known: {known}.")
        return match

    def merged(self, before: Sequence[Turbine], after: Sequence[Turbine]) -> "Fleet":
        """Take the changes from `before` to `after`, but not for turbines that were moved, locked or deleted since."""
        old, new = ({turbine.id: turbine for turbine in group} for group in (before, after))
        kept = []
        for turbine in self.turbines:
            original = old.get(turbine.id)
            if original is None or turbine.locked or (turbine.x, turbine.y) != (original.x, original.y):
                kept.append(turbine)
            elif target := new.get(turbine.id):
                is_refitted = (target.type, target.hub_height_m) != (original.type, original.hub_height_m)
                kept.append(target if is_refitted and turbine == original else replace(turbine, x=target.x, y=target.y))
        taken = {turbine.id for turbine in (*kept, *self.neighbours)}
        added = [turbine for turbine in after if turbine.id not in old]
        fleet = self.with_turbines((*kept, *(turbine for turbine in added if turbine.id not in taken)))
        return fleet.extended([turbine for turbine in added if turbine.id in taken])
