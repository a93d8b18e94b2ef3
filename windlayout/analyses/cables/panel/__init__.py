"""The Cables panel, its layer on the map, and its tools."""

from windlayout.analyses.cables.panel.main import TITLE, CablesPanel
from windlayout.analyses.cables.settings import CABLES_TABLE
from windlayout.core.steps import Need, Step
from windlayout.gui.workbench import Workbench
from windlayout.project.state import State


def _needs(state: State) -> list[Need]:
    settings = state.get(CABLES_TABLE)
    return [
        Need("a substation", bool(settings.substations), "substation", is_optional=True),
        Need("designed cables", bool(settings.tree), "design cables", is_optional=True),
    ]


def install(workbench: Workbench) -> None:
    panel = workbench.panels[TITLE] = CablesPanel(workbench)
    workbench.when_in_front[TITLE] = panel.on_map.show_draft
    workbench.manual_pages[TITLE] = "cables.md"
    workbench.needs[Step.COSTS].append(_needs)
    workbench.editors["cables"] = panel.show_part
    workbench.view.grabbing_tools.append(panel.substation_tool)
    workbench.menus["Analysis"].append(
        [
            workbench.panel_action("cables", "Ca&bles", TITLE),
            workbench.action("design cables", "Desi&gn the cables", panel.design),
        ]
    )
    workbench.menus["Layout"].append(
        [
            workbench.action("substation", "Place substations", lambda: panel.use(panel.substation_tool)),
            workbench.action("pin link", "Pin or redraw a cable", lambda: panel.use(panel.link_tool)),
        ]
    )
