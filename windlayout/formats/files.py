"""Reading and writing whole files."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from windlayout.errors import InputError


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError:
        raise InputError("The file does not exist.", path) from None
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.", path) from None


def read_bytes(path: Path, most: int = -1) -> bytes:
    with opened(path) as stream:
        content = stream.read(most)
    if not content.strip():
        raise InputError("The file is empty.", path)
    return content


def stamp_of(path: Path | None) -> tuple[int, int] | None:
    """Tells when a file has changed."""
    with suppress(OSError):
        return ((facts := path.stat()).st_size, facts.st_mtime_ns) if path else None
    return None


def sidecar(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another extension, in either case."""
    return next((found for end in (suffix, suffix.upper()) if (found := path.with_suffix(end)).is_file()), None)


def check_destination(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"The file's name must end in {' or '.join(suffixes)}.", path)
    if not path.resolve().parent.is_dir():
        raise InputError("The folder does not exist.", path)


def write_atomically(path: Path, content: bytes) -> None:
    """Whatever happens, `path` holds either its old content or all of the new."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    try:
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"The file cannot be written: {error.strerror}. Check the folder, and close the file in other programs.",
            path,
        ) from None
