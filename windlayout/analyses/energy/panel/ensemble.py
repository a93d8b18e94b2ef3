"""The Yield panel's page on the range of several wake models."""

from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from windlayout.analyses.energy.ensemble import ABOUT, ENSEMBLE, Ensemble, with_wake_uncertainty
from windlayout.gui.document import Document
from windlayout.gui.live import Live
from windlayout.gui.widgets.forms import tipped
from windlayout.gui.widgets.live_progress import LiveProgress
from windlayout.gui.widgets.pages import Page, PageView


class EnsemblePage(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.content = PageView(110)
        self.adopt = tipped(QPushButton(), "The other models' root mean square distance from this project's wake loss")
        self.adopt.hide()
        self.live = Live.of(self, document, ENSEMBLE, document.changed, show=self._show, patience_ms=0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        for widget in (LiveProgress(self.live), self.content, self.adopt):
            layout.addWidget(widget)
        self.adopt.clicked.connect(self._use_scatter)

    def _show(self, ensemble: Ensemble | None) -> None:
        self.content.display(Page(ABOUT, table=ensemble.table()) if ensemble else Page(""))
        scatter_pct = ensemble and ensemble.wake_uncertainty_pct
        self.adopt.setVisible(scatter_pct is not None)
        self.adopt.setText(f"Use {min(scatter_pct or 0, 100):.1f} % as the wake uncertainty")

    def _use_scatter(self) -> None:
        if ensemble := self.live.result:
            self._document.apply("Set the wake uncertainty", with_wake_uncertainty(self._document.state, ensemble))
