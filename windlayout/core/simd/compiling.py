"""How functions on `Lanes` are compiled, and how one solver serves many sets of formulas."""

import inspect
import zlib
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar

from numba import types
from numba.extending import (
    NativeValue,
    intrinsic,
    models,
    overload_attribute,
    overload_method,
    register_jitable,
    register_model,
    unbox,
)

from windlayout.core.simd.caching import compiled
from windlayout.core.simd.linking import LeanCompiler

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime, a kernel cannot allocate, and a row of an array costs no reference count.
_OPTIONS = {"error_model": "numpy", "_nrt": False}
_HELPER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": LeanCompiler}
INLINED = {**_HELPER, "forceinline": True}

_PACKAGE = Path(__file__).resolve().parents[2]


@cache
def _source_checksum(kernel_folder: Path) -> int:
    """Return a checksum of the source files that a kernel in this folder may be built from."""
    folders = {_PACKAGE / "core" / "simd", _PACKAGE / "models" / "wake", kernel_folder}
    return zlib.crc32(b"".join(path.read_bytes() for folder in sorted(folders) for path in sorted(folder.glob("*.py"))))


def inlined(function: F) -> F:
    """Mark a function to be inlined in kernels. Called from Python, it takes NumPy arrays in place of `Lanes`."""
    register_jitable(**INLINED)(function)
    return function


def not_inlined(function: F) -> F:
    """Mark a function that kernels call, because it is too large to inline at each use."""
    register_jitable(**_HELPER)(function)
    return function


def kernel(function: F) -> F:
    """Mark a function on `Lanes` to be compiled at its first call, and cached on disk.

    Numba notices changes to the kernel's own file only, so the cached name includes a checksum of the others.
    """
    function.__qualname__ += f"_{_source_checksum(Path(inspect.getfile(function)).resolve().parent):08x}"
    return compiled(**_OPTIONS)(function)


@intrinsic
def fetch_add(typing: Any, counter: Any, amount: Any) -> Any:
    """Add `amount` to `counter[0]` atomically, and return the value that it had before."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(counter)(context, builder, values[0]).data
        return builder.atomic_rmw("add", first, values[1], "monotonic")

    return (types.int64(counter, types.int64), emit) if counter.dtype == types.int64 else None


class Formulas:
    """A set of stateless methods and constants. A kernel that is given an instance is compiled for its class."""

    _numba_type_: "FormulasType"

    def __init_subclass__(cls) -> None:
        for name, member in vars(cls).items():
            if not name.startswith("__") and name not in _registered_names:
                _registered_names.add(name)
                if callable(member):
                    _register_method(name, member)
                else:
                    _register_constant(name)
        cls._numba_type_ = FormulasType(cls)


class FormulasType(types.Dummy):
    """The numba type of one subclass of `Formulas`."""

    def __init__(self, formulas: type[Formulas]) -> None:
        self.formulas = formulas
        super().__init__(f"{formulas.__module__}.{formulas.__name__}")


def _register_method(name: str, example: Any) -> None:
    @overload_method(FormulasType, name, jit_options=INLINED, strict=False)
    @wraps(example)  # for its signature
    def method(self: Any, *arguments: Any) -> Any:
        return getattr(self.formulas, name)


def _register_constant(name: str) -> None:
    @overload_attribute(FormulasType, name, jit_options=INLINED, strict=False)
    def constant(self: Any) -> Any:
        value = getattr(self.formulas, name)
        return lambda self: value


_registered_names: set[str] = set()
register_model(FormulasType)(models.OpaqueModel)
unbox(FormulasType)(lambda numba_type, value, unboxing: NativeValue(unboxing.context.get_dummy_value()))
