"""Finding files by name: the samples, the turbine library and the manual, which ship with the program."""

import tomllib
from pathlib import Path

from windlayout.core.errors import InputError, listing
from windlayout.formats import archive, yaml_tree
from windlayout.formats.text import simplified

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds them inside the package; a checkout, beside it.
_HOME = _PACKAGE if (_PACKAGE / "sample_projects").is_dir() else _PACKAGE.parent
FOLDER, _RESOURCES = _HOME / "sample_projects", _HOME / "resources"
MANUAL = _HOME / "docs"
FIRST_SAMPLE = "gasiri"
OPERATING_SAMPLE, LOADS_SAMPLE = "gasiri-operating", "gasiri-loads"
SUFFIX = ".toml"
OPENABLE = (SUFFIX, archive.SUFFIX, *yaml_tree.SUFFIXES)

_GASIRI_TYPES = ("HJWT77", "HS50", "U50")


def samples() -> dict[str, Path]:
    """Return the samples' project files, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob(f"*/*{SUFFIX}"), key=lambda path: path.stem)}


def sample_title(path: Path) -> str:
    return tomllib.loads(path.read_text(encoding="utf-8"))["name"]


def library() -> dict[str, Path]:
    """Return the library's turbine files, by type name."""
    files = [*sorted(_RESOURCES.glob("turbines/*.csv")), *(FOLDER / "gasiri" / f"{name}.csv" for name in _GASIRI_TYPES)]
    return {path.stem: path for path in files}


def locate(source: str | Path) -> Path:
    """Return the project or plant file that a path or a sample's name stands for. An existing file comes first."""
    path = Path(source)
    path = path if path.is_file() else samples().get(str(source).lower(), path)
    if path.suffix.lower() not in OPENABLE:
        raise InputError(
            f"'{source}' is neither a project file ({SUFFIX}), a project bundle (.zip), "
            f"an IEA Task 37 or windIO file (.yaml), nor a sample ({listing(samples())})."
        )
    return path.resolve()


def locate_turbine(source: Path) -> Path:
    """Return the turbine file that a path or a name in the library stands for. An existing file comes first."""
    if source.exists() or source.parent != Path():
        return source
    if found := {simplified(name): path for name, path in library().items()}.get(simplified(source.name)):
        return found
    raise InputError(f"The file does not exist. The turbine library has {listing(library())}.", source)


def is_shipped(path: Path) -> bool:
    return any(path.resolve().is_relative_to(folder) for folder in (FOLDER, _RESOURCES))
