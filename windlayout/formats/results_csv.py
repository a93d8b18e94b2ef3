"""Energy results as tables, with the JSON keys for column names."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from windlayout.energy.analysis import WakeShare
from windlayout.energy.result import AepResult, records
from windlayout.formats.table import write_table

_Table = tuple[list[str], Iterable[Sequence[Any]]]


def write_results(path: Path, result: AepResult, table: str) -> None:
    write_table(path, *_TABLES[table](result))


def _of(rows: list[dict[str, Any]]) -> _Table:
    return list(rows[0]), [list(row.values()) for row in rows]


def _power_curve(result: AepResult) -> _Table:
    curve = result.power_curve
    header = ["speed_ms", "free_kw", "mean_kw", *(f"from_{direction:g}_kw" for direction in curve.directions_deg)]
    return header, np.column_stack([curve.speeds_ms, curve.free_kw, curve.mean_kw, curve.power_kw.T]).tolist()


def _wake_shares(result: AepResult) -> _Table:
    names = [item.name for item in fields(WakeShare)]
    return names, map(attrgetter(*names), result.wake_shares)


_TABLES: dict[str, Callable[[AepResult], _Table]] = {
    "turbines": lambda result: _of(records(result.turbines)),
    "sectors": lambda result: _of(records(result.sectors)),
    "summary": lambda result: _of([result.summary()]),
    "power-curve": _power_curve,
    "wake-shares": _wake_shares,
    "losses": lambda result: _of([vars(loss) for loss in result.assessment.losses]),
    "exceedance": lambda result: _of([vars(level) for level in result.assessment.exceedance]),
}
