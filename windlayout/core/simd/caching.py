"""Numba's disk cache, made safe for processes that compile at the same time."""

import hashlib
import inspect
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from windlayout.core.simd.linking import LeanCompiler

F = TypeVar("F", bound=Callable[..., Any])

_MAX_WAIT_S = 15  # for another process, which may be suspended or starved


class _IndexPerSignature:
    """A stand-in for numba's private `IndexDataCacheFile` that names each signature's files by a hash.

    Numba numbers a function's signatures in one index. Two processes that compile at once can take the same number,
    and from then on one wake model would run as another. The hash covers the source's stamp too: numba writes the
    index before the code, so a process that ends between the two would pass off old code as new.
    """

    def __init__(self, original: Any) -> None:
        """Raise AttributeError or TypeError now, and not in a calculation, if numba's class has changed."""
        self._original = original
        index = self._index(None)
        inspect.signature(index.save).bind("key", "data")
        inspect.signature(index.load).bind("key")

    def _index(self, key: object) -> Any:
        original = self._original
        name = original._index_name.removesuffix("nbi") + _hashed((key, original._source_stamp))
        return type(original)(cache_path=original._cache_path, filename_base=name, source_stamp=original._source_stamp)

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):  # a full disk must not stop a calculation
            index = self._index(key)
            index.flush()  # it may be damaged
            index.save(key, data)

    def load(self, key: object) -> object:
        try:
            return self._index(key).load(key)
        except Exception:  # a damaged file can raise anything, and is compiled anew
            return None


def _hashed(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


@contextmanager
def _claimed(path: Path) -> Iterator[None]:
    """Hold a lock among processes, if it can be had. SQLite's works on every system, and ends with its process."""
    with ExitStack() as stack:
        with suppress(sqlite3.Error):
            lock = stack.enter_context(closing(sqlite3.connect(path, _MAX_WAIT_S)))
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        yield


def _share_cache(dispatcher: Any) -> None:
    """Make the dispatcher wait for a process that is compiling the same signature, and load its code."""
    cache = dispatcher._cache
    cache._cache_file = _IndexPerSignature(cache._cache_file)
    compile_or_load, load, guarded = dispatcher.compile, cache._load_overload, cache._guard_against_spurious_io_errors
    folder = Path(cache.cache_path)

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, _claimed(folder / f"{_hashed((dispatcher.__qualname__, signature))}.lock"):
            return compile_or_load(signature)

    def load_without_compiler(signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, which takes longer than loading every kernel."""
        rtsys.initialize(context)
        with guarded():
            return load(signature, context)

    dispatcher.compile = compile_in_turn
    cache.load_overload = load_without_compiler


def compiled(**options: Any) -> Callable[[F], F]:
    """Return numba's `njit` decorator, set to release the GIL and, where that is safe, to cache on disk."""
    options |= {"nogil": True, "no_cfunc_wrapper": True, "pipeline_class": LeanCompiler}

    def decorate(function: F) -> F:
        try:
            dispatcher: Any = njit(cache=True, **options)(function)
            _share_cache(dispatcher)
        except (RuntimeError, AttributeError, TypeError):  # no folder is writable, or numba's internals have changed
            return njit(**options)(function)
        return dispatcher

    return decorate
