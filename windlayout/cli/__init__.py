"""The command line. Its modules import the rest only inside commands, so that `--help` answers at once."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence

from windlayout.ahead.launch import compile_for_command
from windlayout.core.errors import OUT_OF_MEMORY, InputError

_TAKE_SEVERAL_FILES = ("--turbine", "--wind", "--terrain", "--neighbours")
# Importing and compiling make lasting objects by the million, which Python would search for garbage again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: Sequence[str] | None = None) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # which spares the last search
    words = list(sys.argv[1:] if arguments is None else arguments)
    compile_for_command(words)
    from windlayout.cli.app import make_app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a turbine's letters
    app = make_app(wanted={"gui", *words})
    commands = [entry.name for entry in app.registered_commands] + [group.name for group in app.registered_groups]
    if not words or (len(words) == 1 and words[0] not in commands and not words[0].startswith("-")):
        words.insert(0, "gui")
    try:
        app(_with_repeated_options(words), prog_name="windlayout")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(1) from None
    except MemoryError:
        print(f"Error: {OUT_OF_MEMORY}", file=sys.stderr)
        raise SystemExit(1) from None


def _with_repeated_options(words: Sequence[str]) -> list[str]:
    """Turn `--wind a b` into `--wind a --wind b`, the only form that typer knows."""
    result: list[str] = []
    option = None
    for word in words:
        if word.startswith("-"):
            option = word if word in _TAKE_SEVERAL_FILES else None
        elif option and result[-1] != option:
            result.append(option)
        result.append(word)
    return result
