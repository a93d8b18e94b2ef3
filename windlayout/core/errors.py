"""The one error that users see, and helpers for wording it."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

OUT_OF_MEMORY = "The computer ran out of memory. Close other programs, or crop or thin the largest input file."


class InputError(ValueError):
    """A file or a setting cannot be used. The text is complete and fit to show as it is."""

    def __init__(self, cause: str, path: Path | None = None, line: int | None = None, *, code: str = "") -> None:
        """Keep the parts of the message. `code` names the kind of fault, for callers that add their own remedy."""
        self.code = code
        self.cause = cause
        self.path = path
        self.line = line
        self.remedy = ""
        """What to type on the command line. A dialog, which has its own boxes for that, shows only the cause."""
        self.details: Any = None
        """What had been made of the file when the fault was found."""
        super().__init__(cause)

    def __str__(self) -> str:
        place = f"{self.path}, line {self.line}" if self.line else self.path
        text = f"{self.cause} {self.remedy}".strip()
        return f"{place}: {text}" if self.path else text

    def located(self, path: Path, line: int | None) -> "InputError":
        """Return the same error, about another file or line."""
        error = InputError(self.cause, path, line, code=self.code)
        error.remedy = self.remedy
        error.details = self.details
        return error


@contextmanager
def error_context(path: Path, line: int | None = None) -> Iterator[None]:
    """Name this file in any `InputError` that names none."""
    try:
        yield
    except InputError as error:
        if error.path:
            raise
        raise error.located(path, line) from None


def listing(names: Iterable[str], most: int = 12) -> str:
    """Join names as `A, B and C`. After `most` of them, the list ends as in `and 7 more`."""
    items = list(names)
    if len(items) > most:
        items[most:] = [f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def titled(noun: str, name: str) -> str:
    """Put a noun before one name, as in `Turbine 8`, unless the name begins with that noun itself."""
    return name if name.casefold().startswith(noun.casefold()) else f"{noun} {name}"


def named(noun: str, names: Iterable[str]) -> str:
    """Put a noun before names, as in `turbine A` or `turbines A and B`."""
    items = list(names)
    if all(name.casefold().startswith(noun.casefold()) for name in items):
        return listing(items)
    return f"{noun}{'s' if len(items) > 1 else ''} {listing(items)}"


def spanned(values: Collection[float], number_format: str) -> str:
    """Return the range of some values, as `80` or `80 to 120`."""
    return " to ".join(dict.fromkeys(format(end(values), number_format) for end in (min, max)))
