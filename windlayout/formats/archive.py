"""A ZIP archive of one file, with any sidecars, is read as that file. Long tables are streamed from one of many."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from windlayout.errors import InputError, listing
from windlayout.formats.files import read_bytes

SUFFIX = ".zip"
_LARGEST_BYTES = 2**31


@contextmanager
def unpacked(path: Path, suffixes: Collection[str]) -> Iterator[Path]:
    """The one member with any of these suffixes. Errors about it name it within the archive."""
    with tempfile.TemporaryDirectory(prefix="windlayout", ignore_cleanup_errors=True) as folder:
        with opened(path) as archive:
            member = _unpack(path, archive, suffixes, Path(folder))
        try:
            yield member
        except InputError as error:
            raise InputError(error.cause, path / (error.path or member).name, error.line) from None


def member_sizes(path: Path, suffixes: Collection[str]) -> dict[PurePosixPath, int]:
    with opened(path) as archive:
        members = _members(archive)
    return {name: members[name].file_size for name in sorted(_readable(members, suffixes))}


@contextmanager
def streamed(path: Path, name: PurePosixPath) -> Iterator[IO[bytes]]:
    with opened(path) as archive, archive.open(_members(archive)[name]) as stream:
        yield stream


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    read_bytes(path, 100)
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"The archive cannot be unpacked ({error}).", path) from None


def _members(archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    return {PurePosixPath(each.filename.replace("\\", "/")): each for each in archive.infolist() if not each.is_dir()}


def _readable(names: Iterable[PurePosixPath], suffixes: Collection[str]) -> list[PurePosixPath]:
    return [
        name
        for name in names
        if name.suffix.lower() in suffixes and not name.name.lower().startswith((".", "readme", "licen"))
    ]


def _unpack(path: Path, archive: zipfile.ZipFile, suffixes: Collection[str], folder: Path) -> Path:
    members = _members(archive)
    names = _readable(members, suffixes)
    if len(names) != 1:
        held = listing(name.name for name in names) or "none"
        raise InputError(f"An archive must hold one file that can be read, and this holds {held}. Unpack it.", path)
    wanted = {name: each for name, each in members.items() if name.with_suffix("") == names[0].with_suffix("")}
    if sum(each.file_size for each in wanted.values()) > _LARGEST_BYTES:
        raise InputError("The archive's content is over 2 GB. Unpack it.", path)
    for name, each in wanted.items():
        with archive.open(each) as source, (folder / name.name.replace(":", "_")).open("wb") as target:
            shutil.copyfileobj(source, target)
    return folder / names[0].name.replace(":", "_")
