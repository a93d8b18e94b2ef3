"""The mean of a wake's profile over a rotor's disc."""

import math

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.simd.compiling import inlined
from windlayout.core.simd.functions import clip

_WIDE_WAKE, _TERMS_FOR_A_WIDE_WAKE = 0.4, 6  # up to this v, the next term is under 6e-7


@inlined
def circle_overlap(wake_radius: Floats, rotor_radius: Floats, apart: Floats) -> Floats:
    """Return the share of the disc inside the wake's circle: two segments, either side of their common chord."""
    to_chord = apart / 2 + (wake_radius**2 - rotor_radius**2) / np.maximum(2 * apart, 1e-9)
    lens = _segment_area(wake_radius, to_chord) + _segment_area(rotor_radius, apart - to_chord)
    return clip(lens / (math.pi * rotor_radius**2), 0.0, 1.0)


@inlined
def _segment_area(radius: Floats, to_chord: Floats) -> Floats:
    cosine = clip(to_chord / radius, -1.0, 1.0)
    return radius**2 * (np.arccos(cosine) - cosine * np.sqrt(1 - cosine**2))


@inlined
def gaussian_overlap(sigma: Floats, rotor_radius: Floats, apart: Floats) -> Floats:
    """Return the mean of exp(−r²/2σ²) over the disc, to 1e-6.

    With u = apart²/2σ² and v = R²/2σ², it is the series e^−(u + v) Σₙ vⁿ/(n + 1)! Σₘ≤ₙ uᵐ/m!.
    """
    scale = 0.5 / sigma**2
    # The limits keep the terms within single precision.
    u, v = np.minimum(apart**2 * scale, 40.0), np.minimum(rotor_radius**2 * scale, 40.0)
    if not np.any(v > _WIDE_WAKE):  # as for most pairs. A fixed number of terms needs no loop
        return _series(u, v, _TERMS_FOR_A_WIDE_WAKE)
    largest = np.max(v)
    return _series(u, v, math.floor(largest + 5 * math.sqrt(largest) + 4))


@inlined
def _series(u: Floats, v: Floats, terms: int) -> Floats:
    outer = inner = inner_sum = total = 0 * u + 1
    for n in range(1, terms):
        outer = outer * (v * (1 / (n + 1)))
        inner = inner * (u * (1 / n))
        inner_sum = inner_sum + inner
        total = total + outer * inner_sum
    return np.exp(-(u + v)) * total
