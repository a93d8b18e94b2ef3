"""The window's menus and tool bar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import qtawesome
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from windlayout import __version__
from windlayout.formats.reading import Kind
from windlayout.gui.forms import ChoiceBox
from windlayout.gui.messages import message_box
from windlayout.project.exporting import TABLES
from windlayout.project.inputs import WIND_KINDS
from windlayout.project.samples import library, samples

if TYPE_CHECKING:
    from windlayout.gui.window import MainWindow

_Key = QKeySequence.StandardKey
_HELP = f"""windlayout {__version__}: micro-siting of wind farms. MIT licence.

Drag a turbine to move it; Esc puts it back.
Drag the map to pan, and turn the wheel to zoom.
← and → turn the wind. W shows its speed.
A adds turbines, S selects, L locks the selected one and Delete removes it.
P draws a height profile between two clicks.
Drop any supported file on the window to import it.

The Gasiri sample is reconstructed from published figures; its map and wind grids are not survey data."""


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        self._tools = QActionGroup(window)
        self.new_type = ChoiceBox({}, "The type of the turbines that you add")
        self.new_type.setMinimumContentsLength(12)
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&View", self._view),
            ("&Site", self._site),
            ("&Wind", self._wind),
            ("&Layout", self._layout),
            ("&Help", self._help),
        ):
            fill(window.menuBar().addMenu(title))
        self._tool_bar()
        for signal in (self.new_type.edited, self.actions["add"].toggled):
            signal.connect(self._refresh)
        self.actions["profile"].toggled.connect(window.profile.use_tool)
        window.map.escaped.connect(self.actions["select"].trigger)
        for signal in (window.document.history_changed, window.document.view_changed):
            signal.connect(self._refresh)

    def _add(
        self, menu: QMenu, name: str, text: str, do: Callable[[], Any], keys: str | _Key = "", icon: str = ""
    ) -> QAction:
        action = self.actions[name] = menu.addAction(text)
        action.triggered.connect(lambda: self._window.perform(do))
        action.setShortcuts(keys if isinstance(keys, _Key) else [QKeySequence(key) for key in keys.split()])
        if icon:
            action.setIcon(qtawesome.icon(f"mdi6.{icon}"))
        return action

    def _add_tool(self, menu: QMenu, name: str, text: str, key: str, icon: str) -> None:
        self._tools.addAction(self._add(menu, name, text, self._refresh, key, icon)).setCheckable(True)

    def _file(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        self._add(menu, "new", "&New project", files.new, _Key.New, "file-outline")
        self._add(menu, "open", "&Open…", files.choose_and_open, _Key.Open, "folder-open-outline")
        sample_menu = menu.addMenu("Open sa&mple")
        for name, path in samples().items():
            self._add(sample_menu, f"sample {name}", f"&{name.capitalize()}", partial(files.open, path))
        self._add(menu, "save", "&Save", files.save, _Key.Save, "content-save-outline")
        self._add(menu, "save as", "Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self._add(menu, "import", "&Import files…", window.importer.choose, "Ctrl+I", "file-import-outline")
        export = menu.addMenu("&Export")
        for table, label in TABLES.items():
            self._add(export, f"export {table}", f"{label} (CSV)…", partial(files.export_table, table))
        self._add(export, "export grid", "&Resource grid (WRG)…", files.export_grid)
        self._add(export, "export map", "&Map (PNG)…", partial(files.export_map, window.map))
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", window.close, "Ctrl+Q")

    def _edit(self, menu: QMenu) -> None:
        stack = self._window.document.undo_stack
        self._add(menu, "undo", "&Undo", stack.undo, _Key.Undo, "undo")
        self._add(menu, "redo", "&Redo", stack.redo, "Ctrl+Shift+Z Ctrl+Y", "redo")
        menu.addSeparator()
        self._add(menu, "lock", "&Lock or unlock turbine", self._lock, "L", "lock-outline")
        self._add(menu, "delete", "&Delete turbine", self._delete, "Del Backspace", "trash-can-outline")

    def _view(self, menu: QMenu) -> None:
        view = self._window.map
        self._add(menu, "zoom farm", "Zoom to &farm", view.zoom_to_farm, "Ctrl+0", "fit-to-screen-outline")
        self._add(menu, "zoom site", "Zoom to &everything", view.zoom_to_site, "Ctrl+9", "map-outline")
        menu.addSeparator()
        menu.addAction(self._window.direction_bar.show_speeds)
        menu.addSeparator()
        menu.addActions([dock.toggleViewAction() for dock in self._window.docks.values()])

    def _site(self, menu: QMenu) -> None:
        importer = self._window.importer
        self._add(menu, "terrain", "Import &terrain…", partial(importer.choose, Kind.TERRAIN))
        self._add(menu, "boundary", "Import &boundary…", partial(importer.choose, Kind.BOUNDARY))
        self._add(menu, "exclusion", "Import &exclusion zones…", partial(importer.choose, Kind.EXCLUSION))
        self._add(menu, "background", "Import back&ground…", partial(importer.choose, Kind.BACKGROUND))
        menu.addSeparator()
        self._add(menu, "contours", "Contour &interval…", importer.choose_contours)
        self._add_tool(menu, "profile", "&Height profile", "P", "chart-areaspline")
        menu.addSeparator()
        self._add(menu, "crs", "&Coordinate system…", importer.choose_crs)

    def _wind(self, menu: QMenu) -> None:
        window, choose = self._window, self._window.importer.choose
        self._add(menu, "wind", "Import resource &grid or climate…", partial(choose, *WIND_KINDS))
        self._add(menu, "records", "Import mast &records…", partial(choose, Kind.TIME_SERIES))
        self._add(menu, "reference", "Import &long-term reference…", partial(choose, Kind.REFERENCE))
        menu.addSeparator()
        self._add(menu, "mast", "&Analyse a mast", window.show_mast)
        self._add(menu, "flow", "Calculate the wind over the &terrain", window.start_flow_model, "", "terrain")

    def _layout(self, menu: QMenu) -> None:
        importer = self._window.importer
        self._add(menu, "type", "Import turbine &type…", partial(importer.choose, Kind.TURBINE))
        types = menu.addMenu("Type from the li&brary")
        for name, path in library().items():
            self._add(types, f"library {name}", f"{name}…", partial(importer.take, [path], Kind.TURBINE))
        self._add(menu, "layout", "Import &layout…", partial(importer.choose, Kind.LAYOUT))
        self._add(menu, "neighbours", "Import &neighbouring farm…", importer.choose_neighbours)
        menu.addSeparator()
        self._add_tool(menu, "select", "&Select and move", "S", "cursor-default-outline")
        self._add_tool(menu, "add", "&Add turbines", "A", "wind-turbine")
        self.actions["select"].setChecked(True)
        menu.addSeparator()
        self._add(menu, "optimise", "&Optimise", self._window.start_optimising, "Ctrl+R", "auto-fix")

    def _help(self, menu: QMenu) -> None:
        self._add(
            menu,
            "help",
            "&Keys and version",
            lambda: message_box(self._window, QMessageBox.Icon.NoIcon, _HELP).exec(),
            "F1",
        )

    def _tool_bar(self) -> None:
        bar = self._window.addToolBar("Tools")
        bar.setMovable(False)
        for group in (
            ("new", "open", "save", "import"),
            ("undo", "redo"),
            ("zoom farm", "zoom site"),
            ("select", "add"),
        ):
            if bar.actions():
                bar.addSeparator()
            bar.addActions([self.actions[name] for name in group])
        bar.addWidget(self.new_type)
        bar.addActions([self.actions["lock"], self.actions["delete"]])
        bar.addSeparator()
        bar.addActions([self.actions[name] for name in ("profile", "flow", "optimise")])

    def _lock(self) -> None:
        document = self._window.document
        if turbine := document.selected:
            fleet = document.state.fleet.changed(turbine.id, locked=not turbine.locked)
            document.apply_fleet(f"{'Unlock' if turbine.locked else 'Lock'} turbine {turbine.id}", fleet)

    def _delete(self) -> None:
        document = self._window.document
        if turbine := document.selected:
            document.apply_fleet(f"Delete turbine {turbine.id}", document.state.fleet.removed([turbine.id]))

    def _refresh(self) -> None:
        document, actions = self._window.document, self.actions
        stack, types = document.undo_stack, document.state.fleet.types
        for name, possible, text in (
            ("undo", stack.canUndo(), stack.undoText()),
            ("redo", stack.canRedo(), stack.redoText()),
        ):
            actions[name].setEnabled(possible)
            actions[name].setText(f"&{name.capitalize()} {text[:1].lower()}{text[1:].replace('&', '&&')}".strip())
        for name in ("lock", "delete"):
            actions[name].setEnabled(document.selected is not None)
        actions["add"].setEnabled(bool(types))
        actions["add"].setToolTip("Add turbines by clicking on the map" if types else "Import a turbine type first")
        self.new_type.offer({kind.name: kind.name for kind in types})
        actions["profile"].setEnabled(document.state.site.tin is not None)
        if not any(tool.isChecked() and tool.isEnabled() for tool in self._tools.actions()):
            actions["select"].setChecked(True)
        self._window.map.add_on_click(self.new_type.currentData() if actions["add"].isChecked() else None)
