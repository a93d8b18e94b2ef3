"""A cache on disk of parsed inputs and TINs.

An entry is named by a checksum of all that it was made from, the program included, so none can be stale. It begins
with a checksum of its name and content, so a damaged one is noticed, and made anew.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from windlayout.core.errors import InputError
from windlayout.core.installation import fingerprint, user_folder
from windlayout.core.jobs import CancelToken
from windlayout.formats import registry
from windlayout.formats.companions import files_of
from windlayout.formats.files import write_atomically
from windlayout.formats.reading import Kind, Reading, ReadOptions
from windlayout.models.terrain.heights import Heights
from windlayout.models.terrain.tin import Tin
from windlayout.models.terrain.triangulate import triangulate
from windlayout.project.file.packing import packed, unpacked

T = TypeVar("T")

_DEFAULT_MB = 500
_MIN_FILE_BYTES = 100_000  # a smaller file is parsed as quickly as it is looked up
_SUFFIXES = (".dxf", ".wrg", ".rsf", ".map", ".csv", ".txt", ".zip", ".gz")
"""The files that are slow to parse, and whose readers open nothing but what `files_of` lists."""
_SEAL_BYTES = hashlib.sha256().digest_size

_first_contents: dict[Path, bytes] = {}


def cached_reading(path: Path, kinds: tuple[Kind, ...], options: ReadOptions) -> tuple[Kind, Reading[Any]]:
    """Return which of the `kinds` a file holds, and its reading."""

    def read() -> tuple[Kind, Reading[Any]]:
        entry = registry.format_of(path, *kinds, options=options)
        return entry.kind, entry.read(path, options)

    def key() -> str | None:
        try:
            if path.suffix.lower() not in _SUFFIXES or path.stat().st_size < _MIN_FILE_BYTES:
                return None
            files = [file for given in (path, *options.more_files) for file in files_of(given)]
            contents = [_checksum(file) for file in files]
        except (OSError, InputError):  # the reader will say what is wrong
            return None
        # Readers remember a file by its size and time. After an edit that keeps both, theirs must not be stored.
        if [_first_contents.setdefault(*pair) for pair in zip(files, contents, strict=True)] != contents:
            return None
        return ascii((files, contents, kinds, options))

    return _cached(key, read)


def cached_tin(heights: Heights, token: CancelToken) -> Tin:
    def key() -> str:
        arrays = map(np.ascontiguousarray, (heights.vertices, heights.run_lengths, heights.nodes))
        return ascii([(array.dtype, array.shape, hashlib.sha256(array.data).digest()) for array in arrays])

    return _cached(key, lambda: triangulate(heights, token))


def _checksum(path: Path) -> bytes:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").digest()


def _max_bytes() -> int:
    given = os.environ.get("WINDLAYOUT_CACHE_MB", "")
    return (int(given) if given.isdecimal() else _DEFAULT_MB) * 10**6


def _cached(key: Callable[[], str | None], make: Callable[[], T]) -> T:
    """Return the stored value for the key, or make and store it. With a key of None, it is only made."""
    if not _max_bytes() or (before := key()) is None:
        return make()
    path = user_folder("cache") / f"{hashlib.sha256((fingerprint() + before).encode()).hexdigest()}.entry"
    with suppress(OSError, TypeError, ValueError):
        with path.open("rb") as stream:
            seal = stream.read(_SEAL_BYTES)
            content = stream.read()
        if seal == _seal(path, content):
            os.utime(path)
            return unpacked(content)
    value = make()
    with suppress(OSError, InputError, TypeError, MemoryError):
        content = packed(value)
        if len(content) <= _max_bytes() / 2 and key() == before:  # a file may have changed while it was read
            path.parent.mkdir(parents=True, exist_ok=True)
            _shrink(path.parent, _max_bytes() - _SEAL_BYTES - len(content))
            write_atomically(path, _seal(path, content) + content)
    return value


def _seal(path: Path, content: bytes) -> bytes:
    digest = hashlib.sha256(path.name.encode())
    digest.update(content)
    return digest.digest()


def _shrink(folder: Path, room_bytes: int) -> None:
    """Delete the entries and abandoned drafts that were used longest ago, until the rest fit in the room."""
    entries = [(path.stat(), path) for path in folder.iterdir() if path.suffix in (".entry", ".tmp")]
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
        room_bytes -= status.st_size
        if room_bytes < 0:
            path.unlink(missing_ok=True)
