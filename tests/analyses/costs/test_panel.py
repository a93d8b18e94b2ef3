"""The Costs panel, and the LCOE in the status bar."""

from windlayout.analyses.base import Evaluator
from windlayout.analyses.costs.run import COSTS
from windlayout.analyses.costs.settings import COSTS_TABLE


def opened(user):
    user.window.workbench.bring_forward("Costs")
    user.wait()
    return user.window.panels["Costs"]


def test_the_lcoe_follows_a_drag_once_the_costs_have_been_opened(at_sea):
    user = at_sea
    (readout,) = user.window.workbench.status_figures
    assert not readout.isVisible()
    panel = opened(user)
    before = readout.text()
    user.mouse_down(560, 0)
    user.mouse_to(560, 300)
    user.mouse_to(560, 600)
    user.wait()
    document = user.window.document
    assert document.is_previewing
    assert readout.isVisible()
    assert before != readout.text() == panel.figure.text()
    assert readout.text().startswith(f"LCOE {Evaluator(document.shown)(COSTS).lcoe:.2f} EUR/MWh (")
    user.mouse_up(560, 600)


def test_every_page_of_results_has_its_table(at_sea):
    panel = opened(at_sea)
    at_sea.window.document.change_setting("settings", "price_per_mwh", 200.0)
    for label, rows in (("Returns at P50 and P90", 2), ("Cash flows at P90", 21), ("Worth of each turbine", 4)):
        at_sea.choose(panel.page, label)
        assert panel.content.table.model().rowCount() == rows
    assert "IRR" in panel.returns.text()


def test_a_types_price_is_an_edit_that_can_be_undone_and_a_bad_one_is_refused(at_sea):
    user, panel = at_sea, opened(at_sea)
    user.choose(panel.page, "Prices of turbine types")
    model, document = panel.forms.types.model(), user.window.document
    model.setData(model.index(0, 1), "2500000")
    user.wait()
    assert Evaluator(document.state)(COSTS).at_p50.capital["turbines"] == 10_000_000
    priced = document.state
    user.will(user.read_message)
    model.setData(model.index(0, 1), "dear")
    user.wait()
    assert document.state is priced
    user.undo()
    assert document.state.get(COSTS_TABLE).turbine_prices == ()
