import numpy as np
import pytest

from tests.support import resource_row, write
from windlayout import InputError
from windlayout.formats.registry import read

ROW = resource_row(3456789.1, 12345678.9)
TAB = ["Mast", "0 0 50", "2 1.0 0.0", "25 75", "2 500 0", "4 500 200", "6 0 800"]


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(ROW, id="touching fields"),
        pytest.param(resource_row(3456789.1, 12345678.9, label=""), id="blank label"),
        pytest.param(resource_row(3456789.1, 12345678.9, label="WTG 1 a"), id="spaced label"),
        pytest.param(resource_row(3456789.1, 12345678.9, label="가시리 7").replace(" 7   ", " 7"), id="Korean label"),
        pytest.param(ROW.replace("100.0", " 100.0"), id="wide height"),
        pytest.param(ROW.replace(" 8.50", " 10.71"), id="wide A"),
        pytest.param(ROW.replace("400.0000", " " * 8), id="blank power"),
        pytest.param(ROW.replace(".", ","), id="decimal commas"),
        pytest.param("P 1 3456789.1 12345678.9 12 100 8.5 2 400 2 500 80 200 500 90 200", id="blanks"),
        pytest.param("3456789.1\t12345678.9\t12\t100\t8.5\t2\t400\t2\t500\t80\t200\t500\t90\t200", id="tabs"),
    ],
)
def test_resource_rows_as_tools_write_them(tmp_path, row):
    grid = read(write(tmp_path / "site.rsf", row)).data
    assert (grid.points.tolist(), grid.heights_m) == ([[3456789.1, 12345678.9]], [100])
    assert grid.roses.tolist() == [[[0.5, 8, 2], [0.5, 9, 2]]]


def test_a_full_frequency_touches_the_sector_count_and_empty_sectors_may_be_zeros(tmp_path):
    roses = read(write(tmp_path / "site.rsf", resource_row(0, 0, sectors=((1000, 80, 200), (0, 0, 0))))).data.roses
    assert roses.tolist() == [[[1, 8, 2], [0, 8, 2]]]


def test_rows_are_grouped_by_height_and_missing_nodes_are_reported(tmp_path):
    rows = [resource_row(x, y, height) for height in (50, 80) for x in (0, 100) for y in (0, 100)]
    assert [field.height_m for field in read(write(tmp_path / "two.wrg", "2 2 0 0 100", *rows)).data.as_fields()] == [
        50,
        80,
    ]
    assert "3 of the 4 nodes" in read(write(tmp_path / "short.wrg", "2 2 0 0 100", *rows[:3])).warnings[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (ROW[:-9], "cut short"),
        (ROW[:-13], "cut short"),
        (ROW.replace("  80", "  8O"), "'8O' is not a number"),
        (ROW.replace("  80", " nan"), "'nan' is not a number"),
        (ROW.replace("  80", "   0"), "no valid Weibull"),
        (ROW.replace(" 500  80", " 100  80"), "add up"),
        (resource_row(0, 0, sectors=((1000, 80, 200),)), "1 sectors, but the first has 2"),
    ],
)
def test_a_broken_resource_row_is_reported_by_its_line(tmp_path, row, cause):
    with pytest.raises(InputError, match=rf"site\.wrg, line 4: .*{cause}"):
        read(write(tmp_path / "site.wrg", "2 1 0 0 100", resource_row(0, 0), "", row))


def test_tab_applies_the_speed_factor_and_the_direction_offset(tmp_path):
    climate = read(write(tmp_path / "mast.tab", *TAB[:2], "2 0.5 10", *TAB[3:])).data
    assert climate.mean_speed_ms == pytest.approx(0.5 * (0.25 * 2 + 0.75 * 4.6))
    assert climate.sectors.centres_deg.tolist() == [10, 190]


def test_tab_of_raw_counts_has_no_line_of_frequencies(tmp_path):
    reading = read(write(tmp_path / "mast.tab", *TAB[:2], "2 1 0 -1", "2 5 0", "4 5 6", "6 0 24"))
    assert reading.data.probability == pytest.approx(np.array([[5, 5, 0], [0, 6, 24]]) / 40)
    assert "flag -1" in reading.warnings[0]


def test_tab_that_lost_its_last_rows_warns(tmp_path):
    assert "check that the file is complete" in read(write(tmp_path / "mast.tab", *TAB[:-1])).warnings[0]


@pytest.mark.parametrize(
    ("line", "text", "cause"),
    [
        (2, "0 0", "height"),
        (3, "0 1 0", "sectors"),
        (6, "4 500", "found 2"),
        (6, "4 x 200", "'x'"),
        (7, "3 0 800", "rise"),
    ],
)
def test_a_broken_tab_is_reported_by_its_line(tmp_path, line, text, cause):
    with pytest.raises(InputError, match=rf"mast\.tab, line {line}: .*{cause}"):
        read(write(tmp_path / "mast.tab", *TAB[: line - 1], text, *TAB[line:]))
