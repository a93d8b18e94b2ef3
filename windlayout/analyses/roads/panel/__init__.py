"""The Roads panel, the roads on the map, and the tool for the entrance."""

from windlayout.analyses.roads.panel.entrance_tool import EntranceTool
from windlayout.analyses.roads.panel.main import RoadsPanel
from windlayout.analyses.roads.panel.road_layer import LiveRoads
from windlayout.gui.workbench import Workbench


def install(workbench: Workbench) -> None:
    document, view = workbench.document, workbench.view
    roads = LiveRoads(document, view)
    panel = workbench.panels["Roads"] = RoadsPanel(document, roads)
    workbench.when_in_front["Roads"] = roads.follow_the_panel
    workbench.manual_pages["Roads"] = "roads.md"
    workbench.page_turners["Roads"] = panel.turn_to_box

    def place_the_entrance() -> None:
        workbench.bring_forward("Roads")
        view.use(EntranceTool(document, view))

    entrance = workbench.action("entrance", "Place the roads' &entrance", place_the_entrance)
    workbench.menus["Analysis"].append([workbench.panel_action("roads", "Roa&ds", "Roads"), entrance])
    panel.place.clicked.connect(workbench.trigger("entrance"))
    boxes = {"entrance": panel.entrance, "crossings": panel.crossings.layer}
    workbench.editors["roads"] = lambda key: workbench.show_box("Roads", boxes[key])
