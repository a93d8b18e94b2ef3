"""Names for the array types used throughout, and read-only views of arrays."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from windlayout.core.errors import InputError

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Reals = NDArray[np.floating[Any]]
"""An array in single or double precision."""
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.uint64]
"""Indices are unsigned, which spares kernels the check for one that counts from the end."""

Point = tuple[float, float]
Bounds = tuple[float, float, float, float]
"""The west, south, east and north edges of a rectangle."""

T = TypeVar("T")


def read_only(value: T) -> T:
    """Return a read-only view of an array, or a named tuple with such views in it. Return anything else as it is.

    Numba compiles a kernel again for a read-only argument, so pass each argument always read-only or never.
    """
    result: Any = value
    if isinstance(result, np.ndarray):
        if result.flags.writeable:
            result = result.view()
            result.setflags(write=False)
    elif hasattr(result, "_make"):
        result = result._make(map(read_only, result))
    return result


def as_floats(value: Any, shape: tuple[int, ...], message: str) -> Floats:
    """Return a caller's numbers as an array whose last axes have this shape, or raise `InputError(message)`."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(message) from None
    if array.shape[array.ndim - len(shape) :] != shape:
        raise InputError(message)
    return array
