"""The tabs under the map: the turbines, the warnings and the log. Analyses add their own."""

from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from windlayout.gui.document import Document
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.tab_bar import SnugTabBar
from windlayout.gui.window.log import LogView
from windlayout.gui.window.turbine_table import TurbineTable


class ResultTabs(QTabWidget):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__()
        self.setTabBar(SnugTabBar())
        self.setDocumentMode(True)
        self._energy = energy
        self.turbines = TurbineTable(document, energy)
        self.warnings = QPlainTextEdit(readOnly=True, placeholderText="No warnings.")
        self.log = LogView(document, energy)
        index = self.addTab(self.turbines, "Turbines")
        self.setTabToolTip(index, "Edit the turbines here, or copy and paste with a spreadsheet")
        for signal in (document.view_changed, energy.paced):
            signal.connect(self._show_warnings)

    def _show_warnings(self) -> None:
        warnings = self._energy.warnings
        if (text := "\n".join(f"• {warning}" for warning in warnings)) != self.warnings.toPlainText():
            self.warnings.setPlainText(text)
            self.setTabText(self.indexOf(self.warnings), f"Warnings ({len(warnings)})" if warnings else "Warnings")
