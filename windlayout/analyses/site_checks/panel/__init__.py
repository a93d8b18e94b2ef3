"""The Siting panel, and its figures on the map."""

from windlayout.analyses.site_checks.panel.main import SitingPanel
from windlayout.core.steps import Need, Step
from windlayout.gui.workbench import Workbench
from windlayout.project.state import State


def _needs(state: State) -> list[Need]:
    return [Need("receptors, for noise and flicker", bool(state.receptors), "receptors")]


def install(workbench: Workbench) -> None:
    panel = workbench.panels["Siting"] = SitingPanel(workbench.document, workbench.view)
    workbench.when_in_front["Siting"] = panel.show_on_the_map
    workbench.menus["Analysis"].append([workbench.panel_action("siting", "S&uitability, noise and flicker", "Siting")])
    workbench.manual_pages["Siting"] = "siting.md"
    workbench.needs[Step.CHECKS].append(_needs)
    workbench.page_turners["Siting"] = panel.turn_to_box
    workbench.editors["declared"] = lambda key: workbench.show_box("Siting", panel.forms.box_of_type(*key))
    panel.place.clicked.connect(workbench.trigger("receptor"))
    panel.open.clicked.connect(workbench.trigger("receptors"))
