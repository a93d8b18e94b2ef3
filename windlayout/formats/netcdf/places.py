"""The grid points or stations of a NetCDF file, and the choice of one."""

import re
from dataclasses import dataclass

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.formats.choices import offered_part
from windlayout.formats.netcdf.dataset import VALUES, Variable, Variables
from windlayout.formats.reading import LayerSummary

_NAMES = {"longitude": ("longitude", "lon", "xlon", "xlong", "long"), "latitude": ("latitude", "lat", "xlat")}
_UNITS = {"longitude": r"degrees?_?e(ast)?", "latitude": r"degrees?_?n(orth)?"}
_POSITION = re.compile(
    r"([-+]?\d+(?:\.\d*)?)°? ?([NS])?[ ,;_]*(?<![\d.])([-+]?\d+(?:\.\d*)?)°? ?([EW])?", re.IGNORECASE
)
_KM_PER_RADIAN = 6371.0
_SAME_PLACE_KM = 0.02
_REACH_OF_ONE_POINT_KM = 50.0
_MAX_OFFERED = 400


def is_coordinate(variable: Variable, axis: str) -> bool:
    is_named = variable.name.lower() in _NAMES[axis] or variable.text("standard_name") == axis
    return variable.is_numeric and (is_named or bool(re.fullmatch(_UNITS[axis], variable.text("units").lower())))


def is_position(variable: Variable) -> bool:
    return any(is_coordinate(variable, axis) for axis in _NAMES)


def position_named(text: str) -> tuple[float, float] | None:
    """Return the longitude and latitude of text such as `55.25N 9.5E` or `55.25,9.5`, or None."""
    if not (match := _POSITION.fullmatch(text.strip())):
        return None
    latitude = float(match[1]) * (-1 if match[2] in ("S", "s") else 1)
    return float(match[3]) * (-1 if match[4] in ("W", "w") else 1), latitude


@dataclass(frozen=True, eq=False)
class Places:
    sizes: dict[str, int]
    """The dimensions along which the position changes."""
    lon_lat: Floats
    """The positions as [place, (longitude, latitude)], in the order of those dimensions. Some may be NaN."""

    @classmethod
    def of(cls, variables: Variables, time_dimension: str) -> "Places | None":
        """Return the file's places, or None if it gives no longitude and latitude that tell them apart."""
        coordinates = []
        for axis, names in _NAMES.items():
            found = [variable for variable in variables.values() if is_coordinate(variable, axis)]
            if not found:
                return None
            coordinates.append(
                min(found, key=lambda variable: (variable.name.lower() not in names, len(variable.shape)))
            )
        sizes = {name: size for found in coordinates for name, size in zip(found.dimensions, found.shape, strict=True)}
        sizes.pop(time_dimension, None)
        VALUES.check(10 * np.prod(list(sizes.values()), dtype=float))  # each place takes several numbers
        longitude, latitude = (_spread(coordinate, sizes, time_dimension) for coordinate in coordinates)
        lon_lat = np.column_stack([(longitude + 180) % 360 - 180, latitude]).round(4)
        lon_lat[~((np.abs(longitude) <= 360) & (np.abs(latitude) <= 90))] = np.nan
        known = lon_lat[~np.isnan(lon_lat[:, 0])]
        is_repeated = len(known) <= _MAX_OFFERED and len(np.unique(known, axis=0)) < len(known)
        return None if is_repeated or not len(known) else cls(sizes, lon_lat)

    def name(self, place: int) -> str:
        longitude, latitude = self.lon_lat[place]
        return f"{abs(latitude):.7g}{'S' if latitude < 0 else 'N'} {abs(longitude):.7g}{'W' if longitude < 0 else 'E'}"

    def indices(self, place: int) -> dict[str, int]:
        return dict(zip(self.sizes, map(int, np.unravel_index(place, tuple(self.sizes.values()))), strict=True))

    def from_the_middle(self) -> list[int]:
        """Return the places nearest to the middle, in order of distance."""
        vectors = _unit_vectors(self.lon_lat)
        distance = np.linalg.norm(vectors - np.nanmean(vectors, axis=0), axis=1).round(9)
        return [int(place) for place in np.argsort(distance, kind="stable")[:_MAX_OFFERED] if distance[place] >= 0]

    def nearest(self, lon_lat: tuple[float, float]) -> tuple[int, float]:
        """Return the nearest place and its distance in km, which is 0 for the place itself. Refuse one far outside."""
        distance_km = self._distance_km(np.array(lon_lat))
        place = int(np.nanargmin(distance_km))
        neighbours_km = np.sort(self._distance_km(self.lon_lat[place]))[1:4]
        reach_km = np.nanmax(neighbours_km) if np.isfinite(neighbours_km).any() else _REACH_OF_ONE_POINT_KM
        if distance_km[place] > reach_km:
            raise InputError(
                f"The file has no grid point near there. The nearest, {self.name(place)}, is "
                f"{distance_km[place]:,.0f} km away. The latitude comes first."
            )
        return place, float(distance_km[place]) if distance_km[place] > _SAME_PLACE_KM else 0.0

    def offered(self, chosen: int) -> tuple[LayerSummary, ...]:
        places = sorted({chosen, *self.from_the_middle()})
        return tuple(offered_part(self.name(place), self.lon_lat[[place]]) for place in places)

    def _distance_km(self, lon_lat: Floats) -> Floats:
        return _KM_PER_RADIAN * np.linalg.norm(_unit_vectors(self.lon_lat) - _unit_vectors(lon_lat[None]), axis=1)


def _spread(coordinate: Variable, sizes: dict[str, int], time_dimension: str) -> Floats:
    """Return a coordinate's value at each place. One that is repeated for each time is taken at the first."""
    own = [name for name in coordinate.dimensions if name != time_dimension]
    values = coordinate.values({time_dimension: 0}).transpose([own.index(name) for name in sizes if name in own])
    shape = [size if name in own else 1 for name, size in sizes.items()]
    return np.broadcast_to(values.reshape(shape), tuple(sizes.values())).ravel()


def _unit_vectors(lon_lat: Floats) -> Floats:
    longitude, latitude = np.radians(lon_lat).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
