"""Linear flow over hills, solved in Fourier space.

It is potential flow, amplified near the ground by the shear of the wind, after Jackson and Hunt (1975,
doi:10.1002/qj.49710143015) and the European Wind Atlas (Troen and Petersen 1989). All results are linear in the wind's
direction, so five fields at a height serve every sector.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.core.jobs import thread_count
from windlayout.models.terrain.surface import Surface

_PADDING = 0.5  # of the terrain's size, on each side
_MIN_SPEED_UP = 0.1  # linear theory goes to 0 and below at the foot of cliffs


class Disturbance(NamedTuple):
    """Changes of the wind at points, as fractions of its speed: `xy` is the eastward change of a northward wind."""

    xx: Floats
    xy: Floats
    yy: Floats
    zx: Floats
    zy: Floats

    @property
    def _horizontal(self) -> Floats:
        return np.column_stack([self.xx, self.xy, self.yy])

    def speed_up(self, direction_deg: Floats) -> Floats:
        """Return the speed over the undisturbed speed, by [point, direction]."""
        east, north = _downwind(direction_deg)
        change = self._horizontal @ np.array([east * east, 2 * east * north, north * north])
        return np.maximum(1 + change, _MIN_SPEED_UP)

    def turning_deg(self, direction_deg: Floats) -> Floats:
        """Return how far the wind is turned clockwise, by [point, direction]."""
        east, north = _downwind(direction_deg)
        right = self._horizontal @ np.array([east * north, north * north - east * east, -east * north])
        return np.degrees(np.arctan(right / self.speed_up(direction_deg)))

    def inflow_deg(self, direction_deg: Floats) -> Floats:
        """Return the upward inclination of the wind, by [point, direction]."""
        rise = np.column_stack([self.zx, self.zy]) @ np.array(_downwind(direction_deg))
        return np.degrees(np.arctan(rise / self.speed_up(direction_deg)))

    def part(self, points: slice) -> "Disturbance":
        return Disturbance(*(component[points] for component in self))


def _downwind(direction_deg: Floats) -> tuple[Floats, Floats]:
    return -np.sin(np.radians(direction_deg)), -np.cos(np.radians(direction_deg))


class Hills:
    def __init__(self, ground: Surface, roughness_length_m: float) -> None:
        """Take the Fourier transform of the ground, whose height is NaN where it is not known."""
        self._lattice = ground.lattice
        self._z0 = roughness_length_m
        padded = _padded(ground.values)
        self._shape = padded.shape
        self._spectrum = scipy.fft.rfft2(padded, workers=thread_count())
        self._kx = (2 * np.pi * scipy.fft.rfftfreq(padded.shape[1], ground.lattice.cell_m)).astype(np.float32)
        self._ky = (2 * np.pi * scipy.fft.fftfreq(padded.shape[0], ground.lattice.cell_m)).astype(np.float32)[:, None]
        self._k = np.hypot(self._kx, self._ky)
        self._k[0, 0] = self._k[0, 1]  # any will do: kx and ky are 0 there

    def at(self, points: Floats, height_m: float) -> Disturbance:
        kx, ky, k = self._kx, self._ky, self._k
        z0 = self._z0
        outer = self._spectrum * np.exp(-k * height_m)
        inner_layer_m = 0.3 * z0 * (k * z0) ** -0.67
        level_m = np.maximum(inner_layer_m, max(height_m, math.e * z0))
        amplified = outer * ((np.log(np.maximum(1 / k, level_m) / z0) / np.log(level_m / z0)) ** 2 / k)
        waves = ((amplified, kx * kx), (amplified, kx * ky), (amplified, ky * ky), (outer, 1j * kx), (outer, 1j * ky))
        return Disturbance(*(self._sampled(spectrum * factor, points) for spectrum, factor in waves))

    def _sampled(self, spectrum: np.ndarray, points: Floats) -> Floats:
        field = scipy.fft.irfft2(spectrum, self._shape, overwrite_x=True, workers=thread_count())
        return Surface(self._lattice, field[: self._lattice.rows, : self._lattice.columns]).at(points)


def _padded(heights_m: Floats) -> np.ndarray:
    """Return the heights above their edge's median, padded with ground that slopes to 0. The first node stays first."""
    unknown = np.isnan(heights_m)
    if unknown.all():
        raise InputError("The terrain is too narrow for the flow model. Import a map of a wider area.")
    if unknown.any():
        nearest = scipy.ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True)
        heights_m = heights_m[tuple(nearest)]
    edge = np.concatenate([heights_m[0], heights_m[-1], heights_m[:, 0], heights_m[:, -1]])
    extra_cells = [
        scipy.fft.next_fast_len(round(size * (1 + 2 * _PADDING)), real=True) - size for size in heights_m.shape
    ]
    widths = [(extra // 2, extra - extra // 2) for extra in extra_cells]
    padded = np.pad((heights_m - np.median(edge)).astype(np.float32), widths, mode="linear_ramp")
    return np.roll(padded, [-before for before, _ in widths], axis=(0, 1))
