"""The dialog that gives the features with some attribute a setback of their own."""

from typing import NamedTuple

from PySide6.QtWidgets import QComboBox, QWidget

from windlayout.core.errors import InputError
from windlayout.formats.selectors import SIGNS, Condition
from windlayout.gui.widgets.boxes import ChoiceBox
from windlayout.gui.widgets.form_dialog import FormDialog
from windlayout.gui.widgets.forms import number_box, row_of
from windlayout.gui.widgets.messages import plain_label
from windlayout.project.file.sources import ExclusionSource
from windlayout.project.layer_features import LayerFeatures

_MAX_OFFERED_VALUES = 200


class Selection(NamedTuple):
    condition: Condition
    indices: list[int]
    setback_m: float


class SelectionDialog(FormDialog[Selection]):
    def __init__(self, parent: QWidget, name: str, features: LayerFeatures, setback_m: float) -> None:
        text = (
            f"The features of {name} that meet the condition become a zone of their own. The rest keep {setback_m:g} m."
        )
        super().__init__(parent, "Select by attribute", text)
        self._features = features
        self.attribute = ChoiceBox({title: title for title in features.titles}, "The attribute to select by")
        self.sign = ChoiceBox({sign: sign for sign in SIGNS}, "Texts are compared with = and !=, whatever their case")
        self.sign.setMinimumContentsLength(2)
        self.value = QComboBox(editable=True)
        self.value.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.count = plain_label()
        where = row_of(self.attribute, self.sign, self.value)
        where.setStretch(0, 1)
        where.setStretch(2, 1)
        self.form.addRow("Where", where)
        self.form.addRow("", self.count)
        self.setback = self._add_box("Setback", number_box(ExclusionSource, "setback_m"), setback_m)
        self.attribute.edited.connect(self._offer_values)
        self.sign.edited.connect(self._count)
        self.value.currentTextChanged.connect(self._count)
        self._offer_values()

    def _offer_values(self) -> None:
        self.value.clear()
        self.value.addItems(sorted(set(self._features.column(self.attribute.currentData())))[:_MAX_OFFERED_VALUES])
        self._count()

    def _count(self) -> None:
        try:
            self.count.setText(f"{len(self._answer().indices):,} of {len(self._features.rows):,} features")
        except InputError as error:
            self.count.setText(error.cause)

    def _answer(self) -> Selection:
        condition = Condition(self.attribute.currentData(), self.sign.currentData(), self.value.currentText().strip())
        if not (indices := self._features.meeting(condition)):
            raise InputError(f"No feature has {condition}.")
        return Selection(condition, indices, self.setback.value())
