"""Random numbers for kernels, by the xorshift generator of Marsaglia (2003), doi:10.18637/jss.v008.i14."""

import numpy as np

from windlayout.core.simd.compiling import inlined


@inlined
def first_random(seed: int) -> np.uint64:
    return np.uint64(seed + 1) * np.uint64(0x9E3779B97F4A7C15)


@inlined
def next_random(state: np.uint64) -> np.uint64:
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    return state ^ (state << np.uint64(17))


@inlined
def uniform(state: np.uint64) -> float:
    """Return a number above 0 and up to 1."""
    return float(np.int64(state >> np.uint64(11)) + 1) / 2.0**53


@inlined
def below(state: np.uint64, limit: int) -> int:
    """Return a whole number from 0 up to, but not including, `limit`."""
    return int(np.int64((state >> np.uint64(32)) * np.uint64(limit) >> np.uint64(32)))
