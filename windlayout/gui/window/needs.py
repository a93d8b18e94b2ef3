"""What each step needs of the project's own parts. Analyses add what they need, in `Workbench.needs`."""

from collections.abc import Callable, Sequence

from windlayout.core.steps import Need, Step
from windlayout.project.state import State


def _site(state: State) -> list[Need]:
    site = state.site
    return [
        Need("a boundary", site.boundary is not None, "boundary"),
        Need("a coordinate system", state.crs is not None, "crs", is_optional=True),
        Need("ground heights", site.tin is not None, "terrain", is_optional=True),
        Need("exclusion zones", bool(site.zones), "exclusion", is_optional=True),
    ]


def _wind(state: State) -> list[Need]:
    return [Need("a resource grid, a mast or a climate", state.site.resource is not None, "wind")]


def _layout(state: State) -> list[Need]:
    fleet = state.fleet
    return [Need("a turbine type", bool(fleet.entries), "type"), Need("turbines", bool(fleet.turbines), "layout")]


def _energy(state: State) -> list[Need]:
    return [
        Need("wind data", state.site.resource is not None, "wind"),
        Need("turbines", bool(state.fleet.turbines), "layout"),
    ]


def _checks(state: State) -> list[Need]:
    return [Need("turbines", bool(state.fleet.turbines), "layout")]


OWN_NEEDS: dict[Step, Callable[[State], Sequence[Need]]] = {
    Step.SITE: _site,
    Step.WIND: _wind,
    Step.LAYOUT: _layout,
    Step.ENERGY: _energy,
    Step.CHECKS: _checks,
}
