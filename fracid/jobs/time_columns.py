"""Which columns of a table tell the time."""

import re
from collections.abc import Collection

from fracid.tables import Table, TableError
from fracid.tables.durations import read_duration
from fracid.tables.names import TIME_NAMES, period_of
from fracid.tables.pairing import join, may_be_elapsed
from fracid.tables.units import is_seconds

QUARTER_NAMES = ("quarter", "qtr")
MONTH_NAMES = ("month",)
_COUNT_OF_DAYS = re.compile(r"\d+ ?d", re.IGNORECASE)


def default_time(table: Table, free: Collection[int]) -> list[int]:
    """The columns that could be the time of a job that names none."""
    for name in (*TIME_NAMES, "date"):
        for search in table.searches:
            if found := [column for column in search(name) if column in free]:
                return found
    if 0 in free and any(is_seconds(row[0]) for row in table.other_headers):
        return [0]
    if _named(table, QUARTER_NAMES + MONTH_NAMES, free) and (
        year := _named(table, ("year",), free)
    ):
        return year
    periods = [column for column in free if period_of(table.headers[column])]
    return periods if len(periods) == 1 else []


def coarser_part(table: Table, time: int, free: Collection[int]) -> list[int]:
    """The column of dates that goes with a column of times of day, if the date changes."""
    if not is_clock(table, time):
        return []
    dates = [at for at in sorted(free) if table.holds_moments(at) and not is_clock(table, at)]
    calendar = [at for at in dates if read_duration(table.first_text(at)) is None]
    days = [at for at in dates if _COUNT_OF_DAYS.match(table.first_text(at))]
    dates = _named(table, ("date",), calendar) or calendar or days
    if len(dates) != 1 or len(set(table.texts(dates[0]))) == 1:
        return []
    if join(table.moments(dates[0]), table.moments(time)) is None:
        return []
    _refuse_doubtful_clock(table, dates[0], time)
    return dates


def finer_parts(table: Table, time: int, free: Collection[int]) -> list[int]:
    """The columns that tell apart the rows of one year or one day."""
    if table.holds_moments(time):
        clocks = [at for at in free if is_clock(table, at)]
        if len(clocks) != 1 or ":" in table.first_text(time):
            return []
        _refuse_doubtful_clock(table, time, clocks[0])
        return clocks
    if time not in table.columns_like("year"):
        return []
    if month := _named(table, MONTH_NAMES, free):
        return month + _named(table, ("day",), free)
    return _named(table, QUARTER_NAMES, free)


def as_written(table: Table, column: int) -> str:
    """A column as a job file would give it."""
    name = table.headers[column]
    plain = name and len(table.columns_named(name)) == 1 and table.label(column) == f"'{name}'"
    return table.label(column) if plain else str(column + 1)


def _refuse_doubtful_clock(table: Table, date: int, clock: int) -> None:
    if may_be_elapsed(table.moments(date), table.moments(clock)):
        raise TableError(
            f"{table.label(clock)} starts at zero and runs on where {table.label(date)} changes; "
            f"set time = [{as_written(table, date)}, {as_written(table, clock)}] if it is the time "
            f"of day; if it is the time elapsed, set interval or remove {table.label(date)} from "
            "the table",
            "time",
        )


def _named(table: Table, names: tuple[str, ...], free: Collection[int]) -> list[int]:
    return [at for name in names for at in table.columns_like(name) if at in free][:1]


def is_clock(table: Table, column: int) -> bool:
    hours, colon, _ = table.first_text(column).partition(":")
    return bool(colon) and hours.isdigit() and table.holds_moments(column)
