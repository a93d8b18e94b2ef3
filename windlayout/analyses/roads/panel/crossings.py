"""The page on which the map's layers get a price for crossing them, or are barred."""

from PySide6.QtWidgets import QWidget

from windlayout.analyses.roads.assumed import rule_text
from windlayout.analyses.roads.layers import rules_of
from windlayout.analyses.roads.settings import ROADS_TABLE, Crossing
from windlayout.core.description import Column, Table
from windlayout.gui.document import Document
from windlayout.gui.widgets.boxes import ChoiceBox
from windlayout.gui.widgets.forms import column_layout, form_layout, number_box
from windlayout.gui.widgets.pages import Page, PageView

_RULES = {"default": "Default", "priced": "At a price", "barred": "Barred"}
_COLUMNS = (Column("layer", "Layer"), Column("rule", "Crossing it"))
_ABOUT = "A setback is for turbines, and never bars a road."
_NO_LAYERS = "There is nothing to cross. Import a map as an exclusion or as a background."


class CrossingsPage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.layer = ChoiceBox({}, "An exclusion or a background")
        self.rule = ChoiceBox(_RULES, "By default an exclusion's areas are barred, and all else is free")
        self.price = number_box(Crossing, "price")
        self.content = PageView(90)
        self._form = QWidget()
        form = form_layout(self._form)
        form.setContentsMargins(0, 0, 0, 0)
        for title, box in (("Layer", self.layer), ("Crossing it", self.rule), ("Price", self.price)):
            form.addRow(title, box)
        column_layout(self, self._form, self.content)
        self.layer.edited.connect(self.display)
        self.content.picked.connect(self._pick)
        self.rule.edited.connect(lambda rule: self._change(rule, self.price.value()))
        self.price.edited.connect(lambda price: self._change("priced", price))

    def display(self, *_: object) -> None:
        state = self._document.state
        rules = {layer.name: (layer, rule) for layer, rule in rules_of(state.site, state.get(ROADS_TABLE))}
        self._form.setVisible(bool(rules))
        self.layer.offer({name: name for name in rules})
        if not rules:
            self.content.display(Page(_NO_LAYERS))
            return
        rule = rules[self.layer.currentData()][1]
        self.rule.display("default" if rule is None else "barred" if rule.barred else "priced")
        self.price.display(rule.price if rule else 0.0)
        self.price.setEnabled(not (rule and rule.barred))
        rows = [{"layer": name, "rule": rule_text(*pair)} for name, pair in rules.items()]
        self.content.display(Page(_ABOUT, table=Table(_COLUMNS, rows), selected=self.layer.currentData()))

    def _pick(self, name: str) -> None:
        self.layer.display(name)
        self.display()

    def _change(self, rule: str, price: float) -> None:
        state, name = self._document.state, self.layer.currentData()
        crossing = None if rule == "default" else Crossing(layer=name, price=price, barred=rule == "barred")
        changed = state.get(ROADS_TABLE).with_crossing(name, crossing)
        self._document.apply(f"Change how roads cross {name}", state.set(ROADS_TABLE, changed))
