"""Finding project files, among them the samples that ship with the program."""

from pathlib import Path

from windlayout.errors import InputError, listing

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds them inside the package; a checkout, beside it.
FOLDER = next(
    (folder for home in (_PACKAGE, _PACKAGE.parent) if (folder := home / "sample_projects").is_dir()), _PACKAGE
)
FIRST_SAMPLE = "gasiri"
SUFFIX = ".toml"


def samples() -> dict[str, Path]:
    """Project files by their samples' names."""
    return {path.stem: path for path in sorted(FOLDER.glob(f"*/*{SUFFIX}"))}


def locate(source: str | Path) -> Path:
    """The project file that a path or a sample's name stands for. A file of that name comes first."""
    path = Path(source)
    path = path if path.is_file() else samples().get(str(source).lower(), path)
    if path.suffix.lower() != SUFFIX:
        raise InputError(f"'{source}' is neither a project file ({SUFFIX}) nor a sample ({listing(samples())}).")
    return path.resolve()


def belongs_to_a_sample(path: Path) -> bool:
    return path.resolve().is_relative_to(FOLDER)
