from datetime import UTC, date, datetime
from math import nan
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fracid


def table(*times):
    return "t;x\n" + "".join(f"{time};{row}\n" for row, time in enumerate(times))


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d.%m.%y"),
        *("%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y", "%Y-%m-%d 00:00:00"),
    ],
)
def test_dates_count_in_days(read, form):
    days = [date(2020, 2, 1), date(2020, 2, 28), date(2020, 3, 1)]
    record = read(table(*(day.strftime(form) for day in days)))
    record.assert_holds([0, 27, 29], [0, 1, 2])
    assert "t = 't' in days since 2020-02-01" in record.description


@pytest.mark.parametrize(
    ("first", "second", "seconds"),
    [
        ("2020-01-31T23:59:59.999999", "2020-02-01T00:00:00.000001", 2e-6),
        ("2020-01-31 10:00:00.000000001", "2020-01-31 10:00:00.000000004", 3e-9),
        ("2020-03-29T01:00:00Z", "2020-03-29T01:00:30Z", 30),
        ("2020-03-29T01:30+01:00", "2020-03-29T03:30+02:00", 3600),
        ("2020-03-29 01:30:00 -0330", "2020-03-29 05:00:07 UTC", 7),
        ("1/13/2020 11:59 AM", "1/13/2020 12:01 PM", 120),
        ("1/13/2020 11:00 PM", "1/14/2020 12:00 AM", 3600),
        ("13.01.2020", "13.01.2020 00:00:01,5", 1.5),
        ("20200131235959", "20200201000001", 2),
        ("1665-06-20 10:00", "1665-06-20 10:01", 60),
        ("9:59:59", "25:00:00", 54001),
        ("00:01.5", "01:02.5", 61),
        ("0 days 00:00:00", "1 days 00:00:01.5", 86401.5),
    ],
)
def test_timestamps_count_in_seconds(read, first, second, seconds):
    read(table(first, second), time_unit="seconds").assert_holds([0, seconds], [0, 1])


def test_the_unit_is_stated_and_can_be_chosen(read):
    content = table("2020-01-01 06:00", "2020-01-01 18:00")
    assert "in seconds since 2020-01-01 06:00:00" in read(content).description
    expected = {"minutes": 720, "hours": 12, "days": 0.5, "weeks": 1 / 14, "years": 1 / 730.5}
    assert {unit: read(content, time_unit=unit).t[1] for unit in expected} == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("content", "keys", "expected"),
    [
        ("Date,Time,x\n2020-01-01,23:59:59,0\n2020-01-02,00:00:05,1\n", {}, [0, 6]),
        ("Day,At,x\n2020-01-01,10:00:00,0\n2020-01-01,10:00:05,1\n", {"time": "Day"}, [0, 5]),
        ("timestamp x\n2020-01-01 10:00:00 0\n2020-01-01 10:00:05 1\n", {}, [0, 5]),
        ("year,month,x\n1999,1,0\n1999,4,1\n", {}, [1999, 1999.25]),
        ("a,b,x\n1999,4,0\n2000,1,1\n", {"time": (1, 2)}, [1999.75, 2000]),
        ("y,m,d,x\n2020,2,28,0\n2020,3,1,1\n", {"time": ("y", "m", "d")}, [0, 2]),
        ("2020 1 1 0 0 0.5 0\n2020 1 1 1 1 1 1\n", {"time": [*range(1, 7)]}, [0, 3660.5]),
        ("t,x\n1999Q4,0\nQ1 2000,1\n", {}, [1999.75, 2000]),
        ("date,x\n202002,0\n202003,1\n", {}, [0, 29]),
        ("date,x\n43904,0\n43906,1\n", {}, [0, 2]),
        ("t,x\n20000000,0\n20000001,1\n", {}, [20000000, 20000001]),
    ],
)
def test_calendar_columns_make_one_time(read, content, keys, expected):
    read(content, columns={"x": "x" if "x" in content else 7}, **keys).assert_holds(
        expected, [0, 1]
    )


@pytest.mark.parametrize(
    ("times", "complaint"),
    [
        (("3/4/20", "3/5/20"), "line 2 of a.csv, column 't': '3/4/20' is ambiguous"),
        (("20-03-14", "20-03-15"), 'date_order = "ymd" for 2020-03-14'),
        (("13/4/20", "4/14/20"), "line 3 of a.csv, column 't': '4/14/20' is not a date"),
        (("2020-02-28 00:00:00", "2020-02-30 00:00:00"), "line 3 of a.csv, column 't'"),
        (("2020-02-28 10:00Z", "2020-02-28 11:00"), "a zone in all or none"),
        (("2020-02-28 10:00", "2020-02-28 11:00 CET", "2020-02-29"), "is not a date or a time"),
        (("23:59:59", "00:00:00"), "passes midnight"),
        ((0, 1, 1), "repeated_times: line 4 of a.csv, column 't': the time 1 is repeated"),
        ((0, 2, 1), "line 4 of a.csv, column 't': the time 1 comes after 2"),
        ((4, 3, 5, 1), "line 4 of a.csv, column 't': the time 5 comes after 3"),
    ],
)
def test_a_doubtful_time_is_refused_with_its_place(refusal, times, complaint):
    assert complaint in refusal(table(*times))


def test_a_day_must_exist_in_its_month(refusal):
    content = "y,m,d,x\n2021,2,28,0\n2021,2,29,1\n"
    assert "line 3 of a.csv, column 'd': '29'" in refusal(content, time=(1, 2, 3))


def test_a_stated_order_settles_the_dates(read):
    content = table("3/4/20", "4/4/20")
    assert [read(content, date_order=order).t[1] for order in ("dmy", "mdy")] == [1, 31]


@pytest.mark.parametrize(
    ("rule", "expected"), [("first", [1, 2, nan]), ("last", [1, 4, nan]), ("mean", [1, 3, nan])]
)
def test_repeated_times_give_one_sample(read, rule, expected):
    data = {"t": [1, 0, 1, 2, 1], "x": [2, 1, nan, nan, 4]}
    read(data, sort=True, repeated_times=rule).assert_holds([0, 1, 2], expected)


def test_a_window_may_be_given_in_dates(read, refusal):
    content = table(*(f"2020-01-0{day}" for day in (4, 3, 2, 1)))
    read(content, window=(date(2020, 1, 2), datetime(2020, 1, 3, 12))).assert_holds([1, 2], [2, 1])
    assert "zone" in refusal(content, start=datetime(2020, 1, 1, tzinfo=UTC))


DAYS = pd.date_range("2020-03-28", periods=3)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (DAYS, [0, 1, 2]),
        (DAYS.as_unit("ns"), [0, 1, 2]),
        (DAYS.to_period("D"), [0, 1, 2]),
        (DAYS - DAYS[0], [0, 1, 2]),
        (DAYS.tz_localize("Europe/Berlin"), [0, 1, 47 / 24]),
        (pd.date_range("1969-12-31 23:59:59.75", periods=3, freq="250ms"), [0, 0.25, 0.5]),
        (pd.period_range("1959Q4", periods=3, freq="Q"), [1959.75, 1960, 1960.25]),
    ],
)
def test_a_frame_has_its_dates_in_a_column_or_as_its_index(read, times, expected):
    x = [5, 6, 7]
    read(pd.DataFrame({"x": x}, index=times)).assert_holds(expected, x)
    read(pd.DataFrame({"when": times, "x": x}), time="when").assert_holds(expected, x)
    read({"t": list(times), "x": x}).assert_holds(expected, x)


def test_a_missing_date_is_no_number(refusal):
    times = np.array(["2020-01-01", "NaT"], dtype="datetime64[D]")
    assert "row 2 has no finite time" in refusal({"t": times, "x": [1, 2]})


def test_experiments_never_differ_in_their_unit():
    daily, hourly = ({"t": pd.date_range("2020", periods=2, freq=f), "x": [1, 2]} for f in "Dh")
    with pytest.raises(fracid.InputError, match="set the same time_unit"):
        fracid.Job({"x": "-x"}, [daily, hourly])


def test_the_manuals_example_reads(tmp_path):
    page = (Path(__file__).parents[2] / "docs/data-files.md").read_text(encoding="utf-8")
    data = page.partition("```toml")[2].partition("```")[0]
    (tmp_path / "job.toml").write_text('[model.equations]\nx = "-x"\n' + data)
    rows = ["Date,Time,x", "1/3/20,0:00,1", "8/3/20,12:00,OVER", "8/3/20,12:01,3"]
    (tmp_path / "logger.csv").write_text("\n".join(rows))
    assert (
        fracid.Job.load(tmp_path / "job.toml")
        .describe_data()[0]
        .startswith(
            "Read 2 of 3 rows of logger.csv: t = 'Date' and 'Time' in hours since 2020-03-01"
        )
    )


@pytest.mark.parametrize(
    ("header", "times", "label"),
    [
        ("Year", [1900, 1901, 1902], "years"),
        ("days", [0, 1, 2], "days"),
        ("Time (ms)", [0, 1, 2], "ms"),
        ("date", ["2020-03-01", "2020-03-02", "2020-03-03"], "days since 2020-03-01"),
        ("t", [0, 1, 2], None),
    ],
)
def test_a_column_of_times_is_found_and_keeps_its_unit(header, times, label):
    [record] = fracid.Job({"x": "-x"}, {header: times, "x": [4, 2, 1]})._spec.data
    assert (np.diff(record.times).tolist(), record.time_label) == ([1, 1], label)


def test_neither_of_two_periods_is_taken_for_the_time():
    with pytest.raises(fracid.InputError, match="set time to one of"):
        fracid.Job({"x": "-x"}, {"day": [1, 2, 3], "hour": [9, 12, 8], "x": [4, 2, 1]})
