"""A process that compiles ahead: `command WORD...` or `window SHARE COUNT MARKER`, as `launch` starts it."""

import gc
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

_NICENESS = 10


def _end_with_parent() -> None:
    """End this process when its standard input closes."""
    # On Windows, loading a library can hang while a thread reads the standard input itself.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        os.read(pipe, 1)
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()


def main(purpose: str, *arguments: str) -> None:
    if purpose == "window" and hasattr(os, "nice"):  # Windows sets the priority at the start
        os.nice(_NICENESS)
    _end_with_parent()
    gc.set_threshold(200_000)
    from windlayout.ahead import rehearsals

    if purpose == "command":
        rehearsals.for_command(arguments)
        return
    share, count, marker = arguments
    for rehearse in rehearsals.for_window()[int(share) :: int(count)]:
        with suppress(Exception):  # the window will say what is wrong, if it ever needs this
            rehearse()
    Path(marker).touch()


if __name__ == "__main__":
    main(*sys.argv[1:])
