"""A line above a table that narrows it to the rows with a text, a figure beyond a bound, or a verdict."""

import contextlib
from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from windlayout.core.description import VERDICT_SIGNS, Column, Row
from windlayout.core.errors import InputError
from windlayout.formats.selectors import condition_in
from windlayout.gui.widgets.boxes import ChoiceBox
from windlayout.gui.widgets.messages import plain_label


class RowFilter(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.text = QLineEdit(placeholderText="Filter by id", clearButtonEnabled=True)
        verdicts = {"": "All verdicts"} | {str(name): f"{sign} {name}" for name, sign in VERDICT_SIGNS.items()}
        self.verdict = ChoiceBox(verdicts, "Show only the rows with this verdict")
        self.verdict.setMinimumContentsLength(9)
        self.count = plain_label(wrap=False)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.text, stretch=1)
        layout.addWidget(self.verdict)
        layout.addWidget(self.count)
        self.text.textChanged.connect(self.edited)
        self.verdict.edited.connect(self.edited)

    def kept(self, rows: Sequence[Row], verdict_keys: Sequence[str], figure: Column | None = None) -> Sequence[Row]:
        """Return the rows that pass, and show their count. A text such as `>40` is compared with the `figure`."""
        self.text.setPlaceholderText("Id, or such as >40" if figure else "Filter by id")
        self.text.setToolTip(f"A part of an id, or a bound on: {figure.heading}" if figure else "A part of an id")
        kept = rows
        if verdict := self.verdict.currentData():
            kept = [row for row in kept if any(row.get(key) == verdict for key in verdict_keys)]
        text = self.text.text().strip().casefold()
        if figure and text.startswith(("<", ">")) and (condition := condition_in(f"figure{text}")):
            with contextlib.suppress(InputError):  # the number is still being typed
                kept = [kept[index] for index in condition.matching([str(row[figure.key]) for row in kept])]
        elif text:
            kept = [row for row in kept if text in row["id"].casefold()]
        self.count.setText(f"{len(kept):,} of {len(rows):,}" if len(kept) < len(rows) else "")
        return kept
