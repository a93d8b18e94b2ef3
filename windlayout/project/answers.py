"""What a user of the command line or of Python says about how loose files are read. The import dialog asks the same."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from windlayout.core.assumptions import Basis
from windlayout.core.errors import InputError, listing
from windlayout.formats.meaning.interpretation import NO_COLUMN, Meaning, column_named, split_height
from windlayout.formats.meaning.roles import Role
from windlayout.formats.text import to_number
from windlayout.project.record import FileSource

Source = TypeVar("Source", bound=FileSource)
Pairs = str | Iterable[str] | Mapping[Any, Any] | None
"""Settings as the command line spells them, `KEY=VALUE`, or a dict of them. A dict's value may be a list."""

OPTIONS = (
    "column",
    "unit",
    "file_crs",
    "map_type",
    "land_cover",
    "wind_roughness",
    "day_first",
    "north",
    "direction_offset",
)

_GENERALISED = re.compile(r"\.(lib|gwc|zip)\b", re.IGNORECASE)
_FILE_PREFIX = re.compile(r"(.+?\.\w{2,8}):(.+)")


class _Said(NamedTuple):
    file: str | None
    """The name of the file that it is about; None for any that has such a column."""
    meaning: Meaning
    as_typed: str


@dataclass(frozen=True)
class Answers:
    said: tuple[_Said, ...] = ()
    file_crs: Mapping[str, str] = field(default_factory=dict)
    """The coordinate systems of files, by their names."""
    types: Mapping[str, str] = field(default_factory=dict)
    """The project's type for each name in a layout file. `*` stands for all that it does not know."""
    roughness_table: tuple[tuple[int, float], ...] = ()
    roughness_m: float | None = None
    day_first: bool | None = None
    north: Mapping[str, str] = field(default_factory=dict)
    """What wind files count their directions from, by their names. The name "" stands for all of them."""
    direction_offset_deg: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        column: Pairs = None,
        unit: Pairs = None,
        file_crs: Pairs = None,
        map_type: Pairs = None,
        land_cover: Pairs = None,
        wind_roughness: float | None = None,
        day_first: bool | None = None,
        north: Pairs = None,
        direction_offset: Pairs | float = None,
    ) -> "Answers":
        """Read the options of these names."""
        said = (
            *(_column(*pair) for pair in _pairs(column, "--column", "ROLE=TITLE[@HEIGHT]", str.partition)),
            *(_unit(*pair) for pair in _pairs(unit, "--unit", "TITLE=UNIT", str.rpartition)),
        )
        systems = {Path(name).name: crs for name, crs in _pairs(file_crs, "--file-crs", "FILE=EPSG:N", str.partition)}
        types = dict(_pairs(map_type, "--map-type", "NAME=TYPE", str.rpartition))
        table = tuple(_class_roughness(*pair) for pair in _pairs(land_cover, "--land-cover", "CLASS=Z0", str.partition))
        return cls(said, systems, types, table, wind_roughness, day_first, _by_file(north), _by_file(direction_offset))

    @classmethod
    def taken_from(cls, keywords: dict[str, Any]) -> "Answers":
        """Remove the options that are answers from a caller's keywords, and read them."""
        return cls.of(**{name: keywords.pop(name) for name in OPTIONS if name in keywords})

    @classmethod
    def only(cls, keywords: dict[str, Any]) -> "Answers":
        """Read a caller's keywords, which must all be answers."""
        if unknown := [f"'{name}'" for name in keywords if name not in OPTIONS]:
            raise InputError(f"There is no option {listing(unknown)}. There are {listing(OPTIONS)}.")
        return cls.of(**keywords)

    def source(self, kind: type[Source], path: Path, **fields: Any) -> Source:
        """Return the source for a path, which may name parts of the file, as in `site.kml#Forest#Lake`."""
        file, parts = split_parts(path)
        if parts:
            fields |= {"layers": parts} if "layers" in kind.model_fields else {"entry": parts[0]}
        return self.applied_to(kind.of(path=file, **fields))

    def applied_to(self, source: Source) -> Source:
        """Return a source with all that is said about its file."""
        name = source.path.name
        changes = {
            "answers": tuple(said.meaning for said in self.said if said.file in (None, name)),
            "crs": self.file_crs.get(name),
            "day_first": self.day_first,
            "roughness_m": self.roughness_m,
            "north": self.north.get(name, self.north.get("")),
            "direction_offset_deg": self.direction_offset_deg.get(name, self.direction_offset_deg.get("")),
            "roughness_table": self.roughness_table
            and tuple((dict(getattr(source, "roughness_table", None) or ()) | dict(self.roughness_table)).items()),
        }
        known = type(source).model_fields
        changes = {key: value for key, value in changes.items() if key in known and value not in (None, ())}
        return source.replace(**changes) if changes else source

    def check_used(self, files: Iterable[tuple[str, tuple[Meaning, ...]]], has_wind_files: bool = True) -> None:
        """Refuse an option that none of these files took, each given by its name and its columns as they were read."""
        read = list(files)
        names = list(dict.fromkeys(name for name, _ in read))
        named = {*self.file_crs, *self.north, *self.direction_offset_deg, *(said.file or "" for said in self.said)}
        for name in named.difference(names, [""]):
            raise InputError(f"No file called {name} is read. There are {listing(names)}.")
        if (self.north or self.direction_offset_deg) and not has_wind_files:
            raise InputError("--north and --direction-offset fit no file. A typed rose counts from true north.")
        if self.roughness_table and not any(item.role is Role.LAND_COVER for _, columns in read for item in columns):
            raise InputError("--land-cover fits no file, since none is read as land cover.")
        if self.roughness_m is not None and not any(_GENERALISED.search(name) for name in names):
            raise InputError("--wind-roughness fits no file. It is for a generalised climate (.lib or .gwc).")
        for said in self.said:
            candidates = [columns for name, columns in read if said.file in (None, name)]
            if not any(_was_taken(said.meaning, columns) for columns in candidates):
                titles = listing(dict.fromkeys(meaning.column for columns in candidates for meaning in columns), 30)
                raise InputError(f"{said.as_typed} fits no file. Their columns are {titles or 'none'}.")


NO_ANSWERS = Answers()


def split_parts(path: Path) -> tuple[Path, tuple[str, ...]]:
    """Split `FILE#PART#PART` into the file and the parts, unless a file has that very name."""
    text = str(path)
    for match in () if path.exists() else re.finditer("#", text):
        if (file := Path(text[: match.start()])).is_file():
            return file, tuple(filter(None, text[match.end() :].split("#")))
    if "#" in path.suffix and not path.exists():  # so that the error is about the file, and not about its type
        return Path(text.rpartition(path.suffix)[0] + path.suffix.partition("#")[0]), ()
    return path, ()


def _was_taken(said: Meaning, columns: tuple[Meaning, ...]) -> bool:
    title = column_named(said, columns)
    return said.column == NO_COLUMN or any(
        meaning.column == title
        and said.role in (None, meaning.role)
        and Basis.GIVEN in (meaning.role_basis, meaning.unit_basis)
        for meaning in columns
    )


def _pairs(given: Pairs, option: str, form: str, split: Any) -> Iterator[tuple[str, str]]:
    if isinstance(given, Mapping):
        for key, value in given.items():
            yield from ((str(key), str(item)) for item in (value if isinstance(value, list | tuple) else [value]))
        return
    for text in [given] if isinstance(given, str) else given or ():
        key, _, value = split(str(text), "=")
        if not (key and value):
            raise InputError(f"{option} takes {form}, not '{text}'.")
        yield key, value


def _by_file(given: Pairs | float) -> dict[str, str]:
    """Read values that are each for one file, as `FILE=VALUE`, or else for all."""
    if isinstance(given, Mapping):
        return {Path(name).name: str(value) for name, value in given.items()}
    texts = [str(given)] if isinstance(given, str | int | float) else map(str, given or ())
    return {Path(name).name: value for name, _, value in (text.rpartition("=") for text in texts)}


def _file_and_rest(key: str) -> tuple[str | None, str]:
    return (Path(match[1]).name, match[2]) if (match := _FILE_PREFIX.fullmatch(key)) else (None, key)


def _column(key: str, value: str) -> _Said:
    file, name = _file_and_rest(key)
    try:
        role = Role(name.strip().lower().replace("-", "_").removesuffix("_m"))
    except ValueError:
        raise InputError(f"--column takes ROLE=TITLE, and '{name}' is no role. They are {listing(Role, 50)}.") from None
    title, height_m = split_height(value) if role.has_height else (value, None)
    return _Said(file, Meaning(title, role, height_m=height_m), f"--column {key}={value}")


def _unit(key: str, value: str) -> _Said:
    file, title = _file_and_rest(key)
    return _Said(file, Meaning(title, unit=value), f"--unit {key}={value}")


def _class_roughness(key: str, value: str) -> tuple[int, float]:
    if not (key.isascii() and key.isdigit()) or (roughness_m := to_number(value)) is None:
        raise InputError(
            f"--land-cover takes a class's number and its roughness length in metres, not '{key}={value}'."
        )
    return int(key), roughness_m
