"""Times written in calendar terms, in one column or in several."""

from collections.abc import Sequence

import numpy as np

from fracid.jobs.time_columns import MONTH_NAMES, as_written
from fracid.tables import Table, TableError
from fracid.tables.moments import DAY, Moments, moments_from_array, year_of
from fracid.tables.names import fold
from fracid.tables.pairing import join
from fracid_identification.arrays import Flags, Floats
from fracid_identification.errors import quote

_YEARS = (1, 9999)
_PARTS = {"month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 59)}
_COMPACT_YEARS = ("1800", "2200")
_COMPACT_LENGTHS = (8, 12, 14)
"""The digits of a date, of one with hours and minutes, and of one with seconds too."""
_COMPACT_MONTH_LENGTH = 6
_SERIAL_DAYS = (10_000, 60_000)
"""From 1927 to 2064."""
_SERIAL_OF_1970 = 25_569


def decimal_years(table: Table, columns: Sequence[int]) -> Floats | None:
    """1959.25 from 1959Q2, or from a year and its quarter or month. None for other columns."""
    if len(columns) == 1 and year_of(table.first_text(columns[0])):
        return np.array([year_of(cell) or np.nan for cell in table.texts(columns[0])])
    if len(columns) != 2 or table.holds_moments(columns[0]):
        return None
    year, period = columns
    monthly = fold(table.headers[period]) in MONTH_NAMES or (table.numbers(period) > 4).any()
    name, count = ("month", 12) if monthly else ("quarter", 4)
    return _part(table, year, "year", _YEARS) + (_part(table, period, name, (1, count)) - 1) / count


def read_moments(table: Table, columns: Sequence[int]) -> Moments | None:
    """None for a column of plain numbers."""
    if len(columns) == 2:
        return _date_and_clock(table, *columns)
    if len(columns) > 2:
        return _from_parts(table, columns)
    if table.holds_moments(columns[0]):
        return table.moments(columns[0])
    return _compact_dates(table, columns[0]) or _serial_dates(table, columns[0])


def _serial_dates(table: Table, column: int) -> Moments | None:
    """A spreadsheet that loses a column's format exports its dates as counts of days."""
    if column not in table.columns_like("date"):
        return None
    days = table.numbers(column)
    if ((days < _SERIAL_DAYS[0]) | (days > _SERIAL_DAYS[1]) | (days % 1 > 0)).any():
        return None
    seconds = (days - _SERIAL_OF_1970) * DAY
    return Moments(seconds, np.zeros(table.rows), "date", remarks=("a spreadsheet's day numbers",))


def _compact_dates(table: Table, column: int) -> Moments | None:
    """As numbers, 20200131 and 20200201 would be seventy days apart."""
    first = table.first_text(column)
    named = any(word in fold(table.headers[column]) for word in ("date", "month"))
    lengths = (*_COMPACT_LENGTHS, _COMPACT_MONTH_LENGTH) if named else _COMPACT_LENGTHS
    earliest, latest = _COMPACT_YEARS
    if not (first.isdigit() and len(first) in lengths and earliest <= first < latest):
        return None
    try:
        return table.moments(column)
    except TableError:
        if named or table.reading.date_order:
            raise
        return None


def _date_and_clock(table: Table, date_column: int, clock_column: int) -> Moments:
    dates, clocks = table.moments(date_column), table.moments(clock_column)
    if dates.kind == "clock" or clocks.kind == "date":
        raise TableError(
            f"{table.label(date_column)} and {table.label(clock_column)} are not a date and then "
            "a time of day; give the columns in that order",
            "time",
        )
    joined = join(dates, clocks)
    if joined is None:
        raise TableError(
            f"{table.label(date_column)} and {table.label(clock_column)} both count the time that "
            f"passes, so their sum would count it twice; set time = "
            f"{as_written(table, clock_column)}",
            "time",
        )
    return joined


def _from_parts(table: Table, columns: Sequence[int]) -> Moments:
    limits = {"year": _YEARS, **_PARTS}
    if len(columns) > len(limits) + 1:
        raise TableError(f"has too many columns; give at most {', '.join(limits)}, second", "time")
    parts = [_part(table, at, *limit) for at, limit in zip(columns, limits.items(), strict=False)]
    year, month, day, *clock = parts
    months = np.nan_to_num((year - 1970) * 12 + month - 1).astype(np.int64).astype("M8[M]")
    dates = months + np.nan_to_num(day - 1).astype(np.int64).astype("m8[D]")
    _refuse(table, columns[2], dates.astype("M8[M]") != months, "a day of its month")
    seconds = moments_from_array(dates).seconds
    seconds += sum(part * size for part, size in zip(clock, (3600, 60), strict=False))
    seconds[np.isnan(year + month + day)] = np.nan
    rest = table.numbers(columns[-1]) if len(columns) > len(limits) else np.zeros(table.rows)
    return Moments(seconds + np.floor(rest), np.round(rest % 1 * 1e9), "date")


def _part(table: Table, column: int, name: str, limits: tuple[int, int]) -> Floats:
    values = table.numbers(column)
    wrong = (values < limits[0]) | (values > limits[1]) | (values % 1 > 0)
    _refuse(table, column, wrong, f"a whole {name} from {limits[0]} to {limits[1]}")
    return values


def _refuse(table: Table, column: int, wrong: Flags, expected: str) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        raise TableError(
            f"{table.locate_cell(row, column)}: {quote(list(table.texts(column))[row])} is not "
            f"{expected}; correct it, or give the columns of time from the year down",
            "time",
        )
