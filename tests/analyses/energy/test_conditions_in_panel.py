"""The boxes of the shear, the temperature and north, in the window."""

from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from tests.gui.user import choose_in, enter_in, press_ok
from windlayout.project.samples import library

SITE = Path(__file__).parents[2] / "cases" / "site"


def test_a_box_shows_the_measured_value_until_one_is_typed_and_again_once_it_is_emptied(user):
    def turned(dialog):
        dialog.wait_for_reading()
        fields = dialog.row("mast_shear").page.fields
        choose_in(dialog, fields.north_of_wind, "Grid north")
        enter_in(dialog, fields.direction_offset, 12)
        press_ok(dialog)

    user.will(turned)
    user.drop(SITE / "mast_shear.csv", library()["NREL-5MW"], SITE / "flank.csv")
    document, boxes = user.window.document, user.window.panels["Energy"].form.boxes
    assert document.state.conditions.resource.sectors.offset_deg == 12
    assert boxes["shear_exponent"].text() == "Automatic: 0.300"
    measured_mwh = document.state.aep().net_mwh
    user.open_tab("Energy")
    user.enter(boxes["shear_exponent"], "0.14")
    assert document.state.aep().net_mwh == pytest.approx(0.88 * measured_mwh, rel=0.01)
    boxes["shear_exponent"].selectAll()
    user.press(Qt.Key.Key_Delete)
    user.press(Qt.Key.Key_Return)
    user.wait()
    assert (boxes["shear_exponent"].text(), document.state.aep().net_mwh) == ("Automatic: 0.300", measured_mwh)
    user.enter(boxes["temperature_c"], "0")
    assert document.state.aep().turbines[0].air_density == pytest.approx(1.2923, abs=1e-4)
