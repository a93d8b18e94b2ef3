"""The dialog for one layer's colour, labels and legend entry."""

from collections.abc import Sequence

from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QCheckBox, QColorDialog, QComboBox, QLineEdit, QPushButton, QWidget

from windlayout.charts.map.looks import NAME, Look
from windlayout.gui.widgets.form_dialog import FormDialog


class LayerStyleDialog(FormDialog[Look]):
    def __init__(self, parent: QWidget, name: str, look: Look, default: Look, attributes: Sequence[str]) -> None:
        super().__init__(parent, f"Style of {name}", "The report's maps use it too. It changes no result.")
        self._look = look
        self._default = default
        self.colour = QPushButton()
        self.colour.clicked.connect(self._ask_colour)
        self.labels = QComboBox()
        self.labels.addItem("None", "")
        self.labels.addItem("Its name" if default.colour else "Their ids", NAME)
        # An attribute that the file has lost is still offered, so that OK changes nothing unasked.
        for title in dict.fromkeys([*attributes, *{look.labels} - {None, "", NAME}]):
            self.labels.addItem(f"Attribute {title}", title)
        self.labels.setCurrentIndex(self.labels.findData(look.labels))
        self.title = QLineEdit(look.title, placeholderText=default.title)
        self.in_legend = QCheckBox("List it in the legend")
        self.in_legend.setChecked(look.in_legend)
        self.form.addRow("Name in the legend", self.title)
        self.form.addRow("", self.in_legend)
        for label, box, value in (("Colour", self.colour, look.colour), ("Labels", self.labels, look.labels)):
            self.form.addRow(label, box)
            self.form.setRowVisible(box, value is not None)
        self._show_colour()

    def _ask_colour(self) -> None:
        colour = QColorDialog.getColor(QColor(self._look.colour or ""), self, "Colour")
        if colour.isValid():
            self._look = self._look._replace(colour=colour.name())
            self._show_colour()

    def _show_colour(self) -> None:
        patch = QPixmap(16, 16)
        patch.fill(QColor(self._look.colour or ""))
        self.colour.setIcon(QIcon(patch))
        self.colour.setText("Choose…")

    def _answer(self) -> Look:
        return self._look._replace(
            title=self.title.text().strip() or self._default.title,
            in_legend=self.in_legend.isChecked(),
            labels=self.labels.currentData(),
        )
