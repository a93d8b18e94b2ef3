"""The Roads panel, the roads on the map, and the tool for the entrance."""

from windlayout.analyses.roads.layers import names_roads
from windlayout.analyses.roads.panel.entrance_tool import EntranceTool
from windlayout.analyses.roads.panel.main import RoadsPanel
from windlayout.analyses.roads.panel.road_layer import LiveRoads
from windlayout.analyses.roads.settings import NO_LAYER, ROADS_TABLE
from windlayout.core.steps import Need, Step
from windlayout.gui.workbench import Workbench
from windlayout.project.site import name_of
from windlayout.project.state import State


def _needs(state: State) -> list[Need]:
    settings = state.get(ROADS_TABLE)
    inputs = state.site.inputs
    has_a_layer = settings.existing_roads or any(
        names_roads(name_of(item)) for item in (*inputs.zones, *inputs.backgrounds)
    )
    has_a_start = bool(settings.entrance or (has_a_layer and settings.existing_roads != NO_LAYER))
    return (
        [] if state.surface.is_sea else [Need("an entrance for the roads", has_a_start, "entrance", is_optional=True)]
    )


def install(workbench: Workbench) -> None:
    document, view = workbench.document, workbench.view
    roads = LiveRoads(document, view)
    panel = workbench.panels["Roads"] = RoadsPanel(document, roads)
    workbench.when_in_front["Roads"] = roads.follow_the_panel
    workbench.manual_pages["Roads"] = "roads.md"
    workbench.page_turners["Roads"] = panel.turn_to_box

    tool = EntranceTool(document, view)
    view.grabbing_tools.append(tool)

    def place_the_entrance() -> None:
        workbench.bring_forward("Roads")
        view.use(tool)

    entrance = workbench.action("entrance", "Place the roads' entrance", place_the_entrance)
    workbench.menus["Analysis"].append([workbench.panel_action("roads", "Roa&ds", "Roads")])
    workbench.menus["Layout"].append([entrance])
    workbench.needs[Step.COSTS].append(_needs)
    panel.place.clicked.connect(workbench.trigger("entrance"))
    boxes = {"entrance": panel.entrance, "crossings": panel.crossings.layer}
    workbench.editors["roads"] = lambda key: workbench.show_box("Roads", boxes[key])
