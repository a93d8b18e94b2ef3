"""Form widgets, and a form made from a record of settings."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QLabel, QSizePolicy, QWidget

from windlayout.project.settings import Record

W = TypeVar("W", bound=QWidget)


def tipped(widget: W, tooltip: str) -> W:
    widget.setToolTip(tooltip)
    return widget


class Number(NamedTuple):
    low: float
    high: float
    decimals: int = 0
    step: float = 1
    unit: str = ""
    blank: str = ""
    """The name of "no value", if that is allowed."""
    first: float | None = None
    """Where stepping up from no value leads."""


class NumberBox(QDoubleSpinBox):
    edited = Signal(object)

    def __init__(self, spec: Number, tooltip: str) -> None:
        super().__init__(decimals=spec.decimals, singleStep=spec.step)
        self.setKeyboardTracking(False)
        self.setToolTip(tooltip)
        self._spec = spec
        self.setRange(0 if spec.blank else spec.low, spec.high)
        self.setSuffix(spec.unit if spec.unit in ("", "°") else f" {spec.unit}")
        self.setSpecialValueText(spec.blank)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumWidth(90)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.valueChanged.connect(self._changed)

    @property
    def number(self) -> float | None:
        if self._spec.blank and self.value() < self._spec.low:
            return None
        return self.value() if self._spec.decimals else round(self.value())

    def display(self, number: float | None) -> None:
        # Leaves a half-typed entry alone when the form is refreshed with the same value.
        if not (self.cleanText() and math.isclose(self.value(), round(number or 0, self._spec.decimals))):
            with QSignalBlocker(self):
                self.setValue(number or 0)

    def display_nothing(self) -> None:
        with QSignalBlocker(self):
            self.clear()

    def sizeHint(self) -> QSize:
        """Qt would make room for the largest number allowed, and push the form out of its dock."""
        return QSize(self.minimumWidth(), super().sizeHint().height())

    def stepBy(self, steps: int) -> None:
        if self.number is None and steps > 0:
            self.setValue(self._spec.first or self._spec.low)
        else:
            super().stepBy(steps)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past a setting must not change it."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def _changed(self) -> None:
        self.display(number := self.number)
        self.edited.emit(number)


class ChoiceBox(QComboBox):
    edited = Signal(object)

    def __init__(self, choices: Mapping[Any, str], tooltip: str) -> None:
        super().__init__()
        self.setToolTip(tooltip)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self._choices: dict[Any, str] = {}
        self.offer(choices)
        self.activated.connect(lambda _: self.edited.emit(self.currentData()))

    def offer(self, choices: Mapping[Any, str]) -> None:
        """Values, with their labels. The current one stays if it is among them."""
        if choices != self._choices:
            current, self._choices = self.currentData(), dict(choices)
            self.clear()
            for value, label in choices.items():
                self.addItem(label, value)
            self.display(current)

    def display(self, value: Any) -> None:
        self.setCurrentIndex(max(self.findData(value), 0))


def form_layout(parent: QWidget | None = None) -> QFormLayout:
    layout = QFormLayout(parent)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setVerticalSpacing(4)
    return layout


class SettingsForm(QWidget):
    """A row for each of the named fields, labelled and explained as the record has them."""

    def __init__(
        self,
        record: type[Record],
        editors: Mapping[str, Number | Mapping[str, str]],
        change: Callable[[str, Any], None],
    ) -> None:
        super().__init__()
        self._layout = form_layout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.boxes: dict[str, NumberBox | ChoiceBox] = {}
        for name, spec in editors.items():
            about = record.model_fields[name]
            tooltip = about.description or ""
            box = self.boxes[name] = NumberBox(spec, tooltip) if isinstance(spec, Number) else ChoiceBox(spec, tooltip)
            box.edited.connect(lambda value, name=name: change(name, value))
            self._layout.addRow(about.title or name, box)

    def align_with(self, other: "SettingsForm") -> None:
        """Give the labels of two forms, one above the other, the same width."""
        labels = [*self.findChildren(QLabel), *other.findChildren(QLabel)]
        for label in labels:
            label.setMinimumWidth(max(each.sizeHint().width() for each in labels))

    def display(self, settings: Record, unused: set[str]) -> None:
        for name, box in self.boxes.items():
            box.display(getattr(settings, name))
            box.setEnabled(name not in unused)
