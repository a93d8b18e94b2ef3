"""The attribute table: one layer's features, to sort, filter, select on the map and keep clear of."""

from collections.abc import Sequence
from functools import partial

import shapely
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QLabel, QLineEdit, QPushButton, QSizePolicy, QWidget

from windlayout.charts.map.input_drawings import WITH_FEATURES
from windlayout.charts.map.input_layers import highlight_strokes
from windlayout.charts.map.looks import MapInput
from windlayout.core.errors import InputError
from windlayout.formats.selectors import SIGNS
from windlayout.gui.document import Document
from windlayout.gui.file_work import FileWork
from windlayout.gui.live import WhenSeen
from windlayout.gui.map.canvas import MapCanvas
from windlayout.gui.tools.features import FeatureTool
from windlayout.gui.widgets.forms import column_layout, icon_button, number_box, row_of, tipped
from windlayout.gui.widgets.table import RecordTable
from windlayout.gui.window.attribute_rows import CONTAINS, Filter, columns_of, records_of
from windlayout.project.edits.setbacks import with_selection_setback
from windlayout.project.file.sources import ExclusionSource
from windlayout.project.layer import Layer
from windlayout.project.layer_features import LayerFeatures
from windlayout.project.site import setback_m
from windlayout.project.state import State

_MAX_ROWS = 2000  # more would be slow to sort
_NO_FEATURES = LayerFeatures()
_NO_LAYER = "Import a GIS file to see its attributes."


def _choice(tooltip: str, letters: int) -> QComboBox:
    box = tipped(QComboBox(), tooltip)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(letters)
    box.view().setMinimumWidth(260 if letters > 6 else 0)
    return box


class AttributeTable(QWidget):
    def __init__(self, document: Document, view: MapCanvas, work: FileWork) -> None:
        super().__init__()
        self._document, self._view, self._work = document, view, work
        self._input: MapInput | None = None
        self._features = _NO_FEATURES
        self._columns = columns_of(_NO_FEATURES)
        self._matching: Sequence[int] = ()
        self._problem = ""
        self.selected: set[int] = set()
        """The indices of the selected features. All of them pass the filter."""
        self._tool = FeatureTool(document, view, self._take_from_the_map)
        self.layer = _choice("The layer whose features are listed", 14)
        self.attribute = _choice("The attribute to filter by", 9)
        self.sign = _choice("How the attribute compares with the value", 6)
        self.sign.addItems([CONTAINS, *SIGNS])
        self.value = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.select_all = icon_button("select-all", "Select all that pass the filter", self._select_matching)
        self.pick = icon_button("cursor-default-click-outline", "Select features on the map", self._switch_tool)
        self.pick.setCheckable(True)
        self.zoom = icon_button("magnify-scan", "Zoom to the selected features", self._zoom)
        self.count = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.count.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setback = number_box(ExclusionSource, "setback_m")
        self.keep_clear = tipped(
            QPushButton("Keep clear of the selected"),
            "Make the selected features an exclusion zone of their own, with this setback",
        )
        self.table = RecordTable(self._columns)
        filters = row_of(self.layer, self.attribute, self.sign, self.value, self.select_all, self.pick, self.zoom)
        actions = row_of(self.count, QLabel("Setback"), self.setback, self.keep_clear)
        actions.setStretch(0, 1)
        self._column = column_layout(self, self.table, spacing=1)
        for row in (filters, actions):
            row.setContentsMargins(2, 1, 2, 0)
            row.setSpacing(4)
        self._column.insertLayout(0, filters)
        self._column.addLayout(actions)

        self.layer.activated.connect(lambda: self.show_layer(self.layer.currentData()))
        for signal in (self.attribute.activated, self.sign.activated, self.value.textChanged):
            signal.connect(self._apply_filter)
        self.value.returnPressed.connect(self._select_matching)
        self.keep_clear.clicked.connect(self._keep_clear)
        view.tool_changed.connect(lambda: self.pick.setChecked(view.tool is self._tool))
        view.inputs_changed.connect(self._drop_what_is_outdated)
        WhenSeen(self, self._refresh, view.inputs_changed)

    def show_layer(self, key: str) -> None:
        self._view.open_table(key)
        self._refresh()

    @property
    def _filter(self) -> Filter:
        return Filter(self.attribute.currentData(), self.sign.currentText(), self.value.text().strip())

    def _drop_what_is_outdated(self) -> None:
        """Take the selection off the map when its layer goes, even while the table is out of sight."""
        if self._input and not any(one.item is self._input.item for one in self._view.inputs.inputs):
            self._show_features(None, _NO_FEATURES)

    def _refresh(self) -> None:
        view = self._view
        offered = {
            one.key: one for one in view.inputs.inputs if one.slot in WITH_FEATURES and isinstance(one.item, Layer)
        }
        # A zone that was split has new keys, which begin with the old one.
        akin = (one for key, one in offered.items() if key.startswith(view.table_key.partition(" (")[0]))
        one = offered.get(view.table_key) or next(akin, None) or next(iter(offered.values()), None)
        self.layer.clear()
        for key, other in offered.items():
            self.layer.addItem(other.name, key)
        features = _NO_FEATURES
        self._problem = _NO_LAYER
        if one:
            self.layer.setCurrentIndex(self.layer.findData(one.key))
            view.open_table(one.key)
            drawing = view.inputs.drawings.get(one.key)
            self._problem = (drawing and drawing.problem) or "Reading the attributes…"
            if drawing and drawing.item_id == id(one.item) and drawing.has_attributes:
                self._problem = "" if drawing.features.file_indices else "This file holds no features with attributes."
                features = _NO_FEATURES if self._problem else drawing.features
                self._tool.index = drawing.index
        if features is not self._features:
            self._show_features(one, features)
        self._show_count()

    def _show_features(self, one: MapInput | None, features: LayerFeatures) -> None:
        self._input = one
        self._features = features
        self._columns = columns_of(features)
        old, self.table = self.table, RecordTable(self._columns)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.chosen.connect(lambda numbers: self._select({number - 1 for number in numbers}))
        self.table.horizontalHeader().sortIndicatorChanged.connect(lambda: self._show_rows(self.selected))
        self.table.doubleClicked.connect(self._zoom)
        self._column.replaceWidget(old, self.table)
        old.hide()
        old.deleteLater()
        self.attribute.clear()
        self.attribute.addItem("Any attribute", None)
        for title in features.titles:
            self.attribute.addItem(title, title)
        with QSignalBlocker(self.value):
            self.value.clear()
        self.setback.display(setback_m(one.item) if one and isinstance(one.item, Layer) else 0.0)
        self._select(set())
        self._apply_filter()

    def _apply_filter(self) -> None:
        self.sign.setEnabled(self.attribute.currentData() is not None)
        if not self.sign.isEnabled():
            self.sign.setCurrentText(CONTAINS)
        if self._features.rows:
            self._problem = ""
        try:
            self._matching = self._filter.matching(self._features)
        except InputError as error:
            self._matching = ()
            self._problem = error.cause
        self._show_rows(self.selected)

    def _show_rows(self, selected: set[int]) -> None:
        """List the features that pass the filter, and select these among them."""
        self._select(selected.intersection(self._matching))
        listed = self._matching
        if len(listed) > _MAX_ROWS:
            listed = sorted(listed, key=lambda index: index not in self.selected)[:_MAX_ROWS]
        records = records_of(self._features, self._columns, listed)
        self.table.display(records, *(index + 1 for index in self.selected))

    def _select_matching(self) -> None:
        self._show_rows(set(self._matching))

    def _take_from_the_map(self, found: set[int], is_added: bool) -> None:
        self._show_rows(found | self.selected if is_added else found)

    def _select(self, indices: set[int]) -> None:
        if indices != self.selected:
            self.selected = indices
            self._view.highlight.show_strokes(highlight_strokes(self._features.shapes[sorted(indices)]))
        self._show_count()

    def _show_count(self) -> None:
        total, matching = len(self._features.rows), len(self._matching)
        text = f"{len(self.selected):,} selected of {total:,}"
        if matching != total:
            text += f"; {matching:,} pass the filter"
        if matching > _MAX_ROWS:
            text += f"; {_MAX_ROWS:,} are listed"
        self.count.setText(self._problem or text)
        self.count.setToolTip(self.count.text())
        for widget in (self.attribute, self.value, self.select_all, self.pick):
            widget.setEnabled(bool(total))
        for control in (self.zoom, self.setback, self.keep_clear):
            control.setEnabled(bool(self.selected))

    def _switch_tool(self) -> None:
        self._view.use(None if self._view.tool is self._tool else self._tool)

    def _zoom(self) -> None:
        if self.selected:
            self._view.zoom_to(tuple(shapely.total_bounds(self._features.shapes[sorted(self.selected)])))

    def _keep_clear(self) -> None:
        if self._input is None or not isinstance(layer := self._input.item, Layer):
            return
        self.setback.interpretText()  # on macOS, a click on a button leaves the keyboard in the box
        distance_m = self.setback.value()
        selection = self._document.state, layer, self._features, sorted(self.selected), distance_m
        job = partial(with_selection_setback, *selection, condition=self._filter.condition)
        features = "feature" if len(self.selected) == 1 else "features"
        what = f"{distance_m:g} m clear of {len(self.selected):,} {features} of {layer.source.path.name}"

        def apply(state: State) -> None:
            self._document.apply(f"Keep {what}", state)
            self._work.told.emit(f"Turbines must now keep {what}.")

        self._work.run(job, apply)
