"""What is to go into a drawing or a GeoTIFF."""

from collections.abc import Collection, Mapping

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from windlayout.analyses.registry import exports
from windlayout.core.errors import InputError
from windlayout.formats.gis import features
from windlayout.gui.widgets.boxes import ChoiceBox, Number, NumberBox
from windlayout.gui.widgets.form_dialog import FormDialog
from windlayout.project.exports.exporting import DRAWINGS, IN_DEGREES, ExportOptions, target_crs
from windlayout.project.state import State

_OWN_SYSTEM = "The project's own"


def add_ticks(
    form: QFormLayout, label: str, titles: Mapping[str, str], present: Collection[str]
) -> dict[str, QCheckBox]:
    boxes = {name: QCheckBox(title) for name, title in titles.items()}
    for number, (name, box) in enumerate(boxes.items()):
        box.setChecked(name in present)
        box.setEnabled(name in present)
        form.addRow("" if number else label, box)
    return boxes


def ticked(boxes: Mapping[str, QCheckBox]) -> list[str]:
    if not (names := [name for name, box in boxes.items() if box.isChecked()]):
        raise InputError("Tick at least one.")
    return names


class DrawingDialog(FormDialog[tuple[str, ExportOptions]]):
    """Asks what a drawing is to hold. The answer is the file's extension and the options."""

    def __init__(self, parent: QWidget, state: State, direction_deg: float) -> None:
        super().__init__(parent, "Export a drawing", "")
        self._state, self._direction_deg = state, direction_deg
        fleet, site = state.fleet, state.site
        self.format = ChoiceBox(DRAWINGS, "GeoJSON and KML are always in WGS 84")
        self.form.addRow("Format", self.format)
        layers = {
            features.TURBINES: ("Turbines, with their results", fleet.turbines),
            features.NEIGHBOURS: ("Neighbouring farms", fleet.neighbours),
            features.BOUNDARY: ("Boundary", site.boundary),
            features.BUILDABLE: ("Buildable area", site.boundary),
            features.WAKES: (f"Wake lines in wind from {direction_deg:g}°", fleet.turbines),
            features.CONTOURS: ("Contours", site.tin),
        }
        titles = {name: title for name, (title, _) in layers.items()}
        self.layers = add_ticks(self.form, "Layers", titles, [name for name, (_, content) in layers.items() if content])
        self.crs = self._add_crs(None, _OWN_SYSTEM)
        self.format.edited.connect(self._follow_format)

    def _follow_format(self, suffix: str) -> None:
        self.crs.setEnabled(suffix not in IN_DEGREES)
        self.crs.setText("EPSG:4326" if suffix in IN_DEGREES else "")

    def _answer(self) -> tuple[str, ExportOptions]:
        suffix = self.format.currentData()
        layers = ticked(self.layers)
        return suffix, ExportOptions(layers, self._direction_deg, target_crs(self._state, self.crs.value(), suffix))


class RasterDialog(FormDialog[ExportOptions]):
    def __init__(self, parent: QWidget, state: State) -> None:
        super().__init__(parent, "Export a GeoTIFF", "")
        self._state = state
        self.layer = ChoiceBox(
            {name: raster.title for name, raster in exports().rasters.items() if raster.is_available(state)},
            "The quantity to write. The wind speed gets a band for each height.",
        )
        self.cell = NumberBox(Number(0.1, 10_000, 1, 5, "m", blank="To suit the site", first=10), "A pixel's width")
        self.cell.display(None)
        self.form.addRow("Layer", self.layer)
        self.form.addRow("Cell size", self.cell)
        self.crs = self._add_crs(None, _OWN_SYSTEM)

    def _answer(self) -> ExportOptions:
        crs = target_crs(self._state, self.crs.value(), ".tif")
        return ExportOptions([self.layer.currentData()], crs=crs, cell_m=self.cell.number)
