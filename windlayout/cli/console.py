"""Results on standard output; progress and warnings on standard error."""

import json
import signal
import sys
import threading
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from rich import box, progress
from rich.console import Console
from rich.table import Table

from windlayout.jobs import Cancelled, CancelToken, Job, Progress

if TYPE_CHECKING:
    from windlayout.energy.result import AepResult

T = TypeVar("T")


def run(job: Job[T]) -> T:
    """Run a job under a progress bar. Ctrl-C cancels it, which an optimiser answers with its best so far."""
    token, console = CancelToken(), Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    in_main_thread = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGINT, lambda *_: token.cancel()) if in_main_thread else None
    try:
        with progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task("Starting", total=None)

            def report(state: Progress) -> None:
                total = None if state.fraction is None else 1
                bar.update(task, description=state.message, completed=state.fraction, total=total)

            return job(report, token)
    except Cancelled:
        raise KeyboardInterrupt from None
    finally:
        if in_main_thread:
            signal.signal(signal.SIGINT, previous)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def show_facts(facts: Mapping[str, Any], as_json: bool) -> None:
    warn(facts.get("warnings", ()))
    if as_json:
        print(json.dumps(facts, indent=2, allow_nan=False))
        return
    for key, value in facts.items():
        if key != "warnings" and value not in (None, []):
            items = value if isinstance(value, list) else [value]
            print(f"{key:<16}", ", ".join(f"{item:.10g}" if isinstance(item, float) else str(item) for item in items))


def show_energy(result: "AepResult", as_json: bool, **more: Any) -> None:
    if as_json:
        show_facts({**result.to_dict(), **more}, as_json)
        return
    warn(result.warnings)
    table = Table("Id", "Type", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for title in ("x\nm", "y\nm", "Wind\nm/s", "Gross\nMWh", "Net\nMWh", "Wake loss\n%"):
        table.add_column(title, justify="right", no_wrap=True)
    for each in result.turbines:
        figures = f"{each.x:.0f} {each.y:.0f} {each.mean_speed_ms:.2f} {each.gross_mwh:,.1f} {each.net_mwh:,.1f}"
        table.add_row(each.id, each.type, *figures.split(), f"{each.wake_loss_pct:.2f}")
    Console(markup=False, highlight=False, emoji=False).print(table)
    print(f"Gross AEP        {result.gross_mwh:12,.1f} MWh")
    print(f"Net AEP          {result.net_mwh:12,.1f} MWh")
    print(f"Capacity factor  {result.capacity_factor_pct:12.2f} %")
    print(f"Wake loss        {result.wake_loss_pct:12.2f} %")
    print(f"Its spread       {result.wake_loss_std_pct:12.2f} points")
