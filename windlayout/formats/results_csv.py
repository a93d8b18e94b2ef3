"""Energy results as tables, with the JSON keys for column names."""

from pathlib import Path

from windlayout.energy.result import AepResult
from windlayout.formats.table import write_table


def write_results(path: Path, result: AepResult, table: str) -> None:
    records = [result.summary()] if table == "summary" else result.to_dict()[table]
    write_table(path, list(records[0]), (list(record.values()) for record in records))
