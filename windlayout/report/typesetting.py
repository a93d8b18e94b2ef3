"""Running Typst, the library that lays the pages out."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any


def typeset(source: bytes, files: Mapping[str, bytes], **options: Any) -> bytes:
    """Return the document that a Typst source makes. It can read these files by their names, and no others."""
    import typst  # the window need not wait for it at its start

    with TemporaryDirectory(prefix="windlayout") as folder:
        for name, data in {**files, "main.typ": source}.items():
            Path(folder, name).write_bytes(data)
        document = typst.compile(str(Path(folder, "main.typ")), **options)
    assert isinstance(document, bytes)
    return document
