"""The Siting panel, and its figures on the map."""

from windlayout.analyses.site_checks.panel.main import SitingPanel
from windlayout.analyses.site_checks.receptors import ReceptorAssessment
from windlayout.core.steps import Need, Step
from windlayout.gui.workbench import Workbench
from windlayout.project.state import State


def _needs(state: State) -> list[Need]:
    if not state.receptors:
        return [Need("receptors for noise and flicker", False, "receptors")]
    lacking = ReceptorAssessment.of(state).own_types_without_sound_power
    return [Need("the turbines' sound power", not lacking, "sound power")]


def install(workbench: Workbench) -> None:
    panel = workbench.panels["Siting"] = SitingPanel(workbench.document, workbench.view)
    workbench.when_in_front["Siting"] = panel.show_on_the_map
    workbench.menus["Analysis"].append([workbench.panel_action("siting", "S&uitability, noise and flicker", "Siting")])
    workbench.manual_pages["Siting"] = "siting.md"
    workbench.needs[Step.CHECKS].append(_needs)
    workbench.page_turners["Siting"] = panel.turn_to_box
    workbench.editors["declared"] = lambda key: workbench.show_box("Siting", panel.forms.box_of_type(*key))

    def ask_for_the_sound_power() -> None:
        for name in ReceptorAssessment.of(workbench.document.state).own_types_without_sound_power[:1]:
            workbench.editors["declared"]((name, "sound_power_dba"))

    workbench.action("sound power", "Enter the sound power", ask_for_the_sound_power)
    panel.place.clicked.connect(workbench.trigger("receptor"))
    panel.open.clicked.connect(workbench.trigger("receptors"))
