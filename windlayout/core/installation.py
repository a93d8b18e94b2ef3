"""What tells one installation of the program from another, and where it keeps its own data."""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

PACKAGE = Path(__file__).resolve().parents[1]


@cache
def fingerprint() -> str:
    """Return a checksum that changes with the program's source, Python, or the version of any library."""
    digest = hashlib.sha256(sys.version.encode())
    for folder, children, names in os.walk(PACKAGE):
        children[:] = sorted(set(children) - {"__pycache__"})
        for name in sorted(names):
            with suppress(OSError):
                digest.update(os.fsencode(name) + Path(folder, name).read_bytes())
    libraries = set()
    for folder in sys.path:
        with suppress(OSError):  # each installed library has a folder NAME-VERSION.dist-info, or .egg-info
            libraries |= {path.name for path in Path(folder).glob("*-info")}
    digest.update(ascii(sorted(libraries)).encode())
    return digest.hexdigest()


def user_folder(name: str) -> Path:
    """Return a folder for the program's own data, under WINDLAYOUT_DATA or the system's place for user data."""
    return Path(os.environ.get("WINDLAYOUT_DATA") or user_data_path("windlayout", appauthor=False)).resolve() / name
