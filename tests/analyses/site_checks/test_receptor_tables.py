"""Sorting and filtering the tables of receptors. The dwellings are synthetic."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from tests.analyses.site_checks.test_panel import turn_to
from tests.gui.user import type_into
from windlayout.project.edits.receptors import declaring
from windlayout.project.receptors import Receptor


@pytest.fixture
def user_with_homes(at_sea):
    """Three dwellings, 900, 100 and 5,000 m south of turbine 2."""
    document = at_sea.window.document
    homes = tuple(Receptor(id=name, x=560, y=y) for name, y in (("Mill", -900), ("Farm 1", -100), ("Farm 2", -5000)))
    document.apply("Homes", declaring(replace(document.state, receptors=homes), None, sound_power_dba=105.0))
    return at_sea


def ids(table):
    return [table.model().index(row, 0).data() for row in range(table.model().rowCount())]


def test_the_noise_table_sorts_and_filters_also_while_the_map_is_hidden(user_with_homes):
    user = user_with_homes
    user.window.workspace.toggle_large(user.window.workspace.panels)
    panel = turn_to(user, "Noise")
    user.wait_for(lambda: panel.figure.text() == "2 pass, 1 fail")
    table = panel.content.table
    table.sortByColumn(user.cell(table, "Mill", "Noise").column(), Qt.SortOrder.DescendingOrder)
    assert ids(table) == ["Farm 1", "Mill", "Farm 2"]
    for text, expected in (("farm", ["Farm 1", "Farm 2"]), ("<45", ["Mill", "Farm 2"])):
        type_into(panel.filter.text, text)
        assert ids(table) == expected
    panel.filter.text.clear()
    user.choose(panel.filter.verdict, "× fail")
    assert (ids(table), panel.filter.count.text(), panel.figure.text()) == (["Farm 1"], "1 of 3", "2 pass, 1 fail")


def test_a_receptor_that_the_filter_hides_is_not_deleted(user_with_homes):
    user = user_with_homes
    forms = turn_to(user, "Receptors").forms
    user.wait_for(lambda: user.cell(forms.table, "Farm 1", "Noise").data() == "×")
    forms.table.selectAll()
    type_into(forms.filter.text, "farm")
    user.wait_for(lambda: len(ids(forms.table)) == 2)
    user.click(forms.delete)
    assert [home.id for home in user.window.document.state.receptors] == ["Mill"]
