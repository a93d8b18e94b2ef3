"""What is to go into a drawing or a GeoTIFF."""

from collections.abc import Collection, Mapping

from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from windlayout.analyses.registry import exports
from windlayout.core.errors import InputError
from windlayout.formats.gis import features
from windlayout.gui.document import Document
from windlayout.gui.widgets.boxes import ChoiceBox, Number, NumberBox
from windlayout.gui.widgets.form_dialog import FormDialog
from windlayout.project.exports.drawings import usual_layers
from windlayout.project.exports.exporting import DRAWINGS, IN_DEGREES, WAKED_SPEEDS, ExportOptions, target_crs
from windlayout.project.exports.rasters import waked_speeds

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


def shown_options(document: Document) -> ExportOptions:
    """Return the options that export the direction, the speed and the sector that the window shows."""
    return ExportOptions(
        direction_deg=document.direction_deg, speed_ms=document.speed_ms, sector_count=document.sector_count
    )


def _in_the_wind(document: Document) -> str:
    return f" in {document.speed_ms:g} m/s from {document.wind_shown.direction_name}"


def raster_titles(document: Document) -> dict[str, str]:
    """Return the titles of the rasters that the project can give, by their names."""
    state = document.state
    titles = {name: raster.title for name, raster in exports().rasters.items() if raster.is_available(state)}
    if (wakes := waked_speeds(document.wind_shown)).is_available(state):
        titles[WAKED_SPEEDS] = wakes.title + _in_the_wind(document)
    return titles


class DrawingDialog(FormDialog[tuple[str, ExportOptions]]):
    """Asks what a drawing is to hold. The answer is the file's extension and the options."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Export a drawing", "")
        state = self._state = document.state
        self._shown = shown_options(document)
        self.format = ChoiceBox(DRAWINGS, "GeoJSON and KML are always in WGS 84")
        self.form.addRow("Format", self.format)
        offered = exports().layers
        titles = {name: layer.title for name, layer in offered.items()}
        titles[features.WAKES] += _in_the_wind(document)
        available = [name for name, layer in offered.items() if layer.is_available(state)]
        self.layers = add_ticks(self.form, "Layers", titles, available)
        for name in set(available).difference(usual_layers(state, offered)):
            self.layers[name].setChecked(False)
        self.crs = self._add_crs(None, _OWN_SYSTEM)
        self.format.edited.connect(self._follow_format)

    def _follow_format(self, suffix: str) -> None:
        self.crs.setEnabled(suffix not in IN_DEGREES)
        self.crs.setText("EPSG:4326" if suffix in IN_DEGREES else "")

    def _answer(self) -> tuple[str, ExportOptions]:
        suffix = self.format.currentData()
        layers = ticked(self.layers)
        return suffix, self._shown._replace(layers=layers, crs=target_crs(self._state, self.crs.value(), suffix))


class RasterDialog(FormDialog[ExportOptions]):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Export a GeoTIFF", "")
        self._state = document.state
        self._shown = shown_options(document)
        self.layer = ChoiceBox(
            raster_titles(document),
            "The quantity to write. The wind speed gets a band for each height.",
        )
        self.cell = NumberBox(Number(0.1, 10_000, 1, 5, "m", blank="To suit the site", first=10), "A pixel's width")
        self.cell.display(None)
        self.form.addRow("Layer", self.layer)
        self.form.addRow("Cell size", self.cell)
        self.crs = self._add_crs(None, _OWN_SYSTEM)

    def _answer(self) -> ExportOptions:
        crs = target_crs(self._state, self.crs.value(), ".tif")
        return self._shown._replace(layers=[self.layer.currentData()], crs=crs, cell_m=self.cell.number)
