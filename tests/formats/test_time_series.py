import datetime

import numpy as np
import pytest
import xlsxwriter

from tests.support import write
from windlayout import InputError
from windlayout.formats.reading import Kind, ReadOptions
from windlayout.formats.registry import format_of, read

TIMES = ["2016-01-09T23:50:00", "2016-01-10T00:00:00", "2016-01-10T00:10:00"]


def series_of(folder, *lines, **options):
    return read(write(folder / "mast.csv", *lines), options=ReadOptions(**options)).data


@pytest.mark.parametrize(
    "stamps",
    [
        ("2016-01-09 23:50", "2016-01-10 00:00", "2016-01-10 00:10"),
        ("2016/1/9 23:50:00", "2016/1/10", "2016/1/10 0:10:00"),
        ("09/01/2016 23:50", "10/01/2016 00:00", "10/01/2016 00:10"),
        ("1/9/2016 11:50 PM", "1/10/2016 12:00 AM", "1/10/2016 12:10 AM"),
        ("09.01.16 23:50", "09.01.16 24:00", "10.01.16 00:10"),
        ("09-Jan-2016 23:50", "10-Jan-2016 00:00", "10-Jan-2016 00:10"),
        ("2016-01-10T08:50:00+09:00", "2016-01-10T09:00:00+09:00", "2016-01-09T19:10:00-0500"),
        ("2016-01-09 오후 11:50", "2016-01-10 오전 12:00", "2016-01-10 오전 12:10"),
        ("42378.99306", "42379", "42379.00694"),
        ("1452383400", "1452384000", "1452384600"),
        ("201601092350", "201601100000", "201601100010"),
    ],
)
def test_times_as_people_write_them(tmp_path, stamps):
    series = series_of(tmp_path, "time,speed", *(f"{stamp},5.5" for stamp in stamps))
    assert (series.times.astype(str).tolist(), list(series.columns), series.dates_are_ambiguous) == (
        TIMES,
        ["speed"],
        False,
    )


@pytest.mark.parametrize(
    "lines",
    [
        ("Date;Time;Speed", "09.01.2016;23:50;1,5", "10.01.2016;00:00;2,5", "10.01.2016;00:10;3,5"),
        ("Year,Month,Day,Hour,Minute,Speed", "2016,1,9,23,50,1.5", "2016,1,10,0,0,2.5", "2016,1,10,0,10,3.5"),
        ("Site,7,2", "No,Time,Speed", ",UTC,m/s", *(f"{n},{time},{n}.5" for n, time in enumerate(TIMES, 1))),
        (
            '"TOA5","a","CR1000","7000","5"',
            '"TIMESTAMP","Speed"',
            '"TS","m/s"',
            '"","Avg"',
            *(f'"{t}",{n}.5' for n, t in enumerate(TIMES, 1)),
        ),
        ("a,b,c,Speed,Time", *(f"0,0,0,{n}.5,{time}" for n, time in enumerate(TIMES, 1))),
        ("Time,Speed", f"{TIMES[0]},1.5", "Time,Speed", f"{TIMES[1]},2.5", f"{TIMES[2]},3.5"),
    ],
)
def test_tables_as_loggers_write_them(tmp_path, lines):
    series = series_of(tmp_path, *lines)
    assert (series.times.astype(str).tolist(), series.columns["Speed"].tolist()) == (TIMES, [1.5, 2.5, 3.5])


def test_a_workbook_is_read_from_its_longest_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "mast.xlsx", {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        book.add_worksheet().write("A1", "About")
        sheet = book.add_worksheet()
        sheet.write_row("B3", ["Time", "풍속\n80m"])
        for row, (time, speed) in enumerate(zip(TIMES, [1.234, "NaN", 7], strict=True), 3):
            sheet.write_row(row, 1, [datetime.datetime.fromisoformat(time), speed])
    series = read(tmp_path / "mast.xlsx").data
    assert series.times.astype(str).tolist() == TIMES
    np.testing.assert_array_equal(series.columns["풍속 80m"], [1.234, np.nan, 7])


@pytest.mark.parametrize(
    "stamps", [("09/01/2016 10:00", "09/01/2016 10:10"), ("01/01/2016", "01/02/2016", "01/03/2016")]
)
def test_dates_that_cannot_tell_are_asked_about(tmp_path, stamps):
    lines = ("time,speed", *(f"{stamp},5" for stamp in stamps))
    assert series_of(tmp_path, *lines).dates_are_ambiguous
    told = series_of(tmp_path, *lines, day_first=False)
    expected = datetime.datetime.strptime(stamps[-1][:10], "%m/%d/%Y").date()
    assert (told.dates_are_ambiguous, told.times[-1].item().date()) == (False, expected)


def test_markers_of_missing_values_and_stray_words_count_as_missing(tmp_path):
    cells = ["5", "-99.99", "9999", "99999", "", "NAN", "#N/A", "ice", "6", "7"]
    reading = read(
        write(tmp_path / "m.csv", "t,a,b", *(f"2020-01-01 0{n}:00,{cell},1" for n, cell in enumerate(cells)))
    )
    assert np.isnan(reading.data.columns["a"]).tolist() == [False, *[True] * 7, False, False]
    assert reading.warnings == ("m.csv, line 9: 'ice' is not a number. In 'a', 1 such cells count as missing.",)


@pytest.mark.parametrize("line", [2, 3])
def test_an_impossible_time_is_reported_with_its_line(tmp_path, line):
    lines = ["t,a", *(f"{time},1" for time in TIMES)]
    lines.insert(line - 1, "2016-02-30 10:00,1")
    with pytest.raises(InputError, match=f"line {line}: '2016-02-30 10:00' is not a date"):
        series_of(tmp_path, *lines)


def test_a_layout_with_dates_is_still_a_layout(tmp_path):
    path = write(tmp_path / "farm.csv", "id,built,x,y", "A,,0,0", "B,2015-03-01,400,0", "C,2015-04-01,800,0")
    assert (format_of(path).kind, [each.id for each in read(path).data]) == (Kind.LAYOUT, ["A", "B", "C"])
