"""The time of each row, as a number."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from fracid.jobs.calendar import decimal_years, read_moments
from fracid.tables import Table, TableError
from fracid.tables.errors import leave_out
from fracid.tables.moments import DAY, Moments
from fracid.tables.names import unit_of_time
from fracid.tables.shapes import is_value
from fracid_identification.arrays import Floats, Integers
from fracid_identification.errors import quote

_NANOSECONDS_IN = {
    "microseconds": 1e3,
    "milliseconds": 1e6,
    "seconds": 1e9,
    "minutes": 60e9,
    "hours": 3600e9,
    "days": DAY * 1e9,
    "weeks": 7 * DAY * 1e9,
    "years": 365.25 * DAY * 1e9,
}
_SHORTEST_DAY = 23 * 3600
"""When the clocks go forward."""


@dataclass(frozen=True)
class TimeScale:
    """How a table's dates became numbers."""

    unit: str | None = None
    origin: datetime | None = None
    words: str = ""
    label: str = ""
    """What the times count, as far as the table says."""

    def place(self, instant: float | date, key: str) -> float:
        """A time of the job, such as the end of its window, as a number."""
        if not isinstance(instant, date):
            return instant
        if self.origin is None or self.unit is None:
            raise TableError(f"{instant} is a date, but the times are not; give a number", key)
        if not isinstance(instant, datetime):
            instant = datetime(instant.year, instant.month, instant.day)
        if (instant.tzinfo is None) != (self.origin.tzinfo is None):
            remedy = "remove it" if instant.tzinfo else f"give one, as {instant.isoformat()}Z"
            raise TableError(f"{instant} and the data must both have a zone or none; {remedy}", key)
        microseconds = (instant - self.origin) // timedelta(microseconds=1)
        return microseconds * 1e3 / _NANOSECONDS_IN[self.unit]


def read_times(
    table: Table, columns: Sequence[int], rows: Integers, keys: Mapping[str, Any]
) -> tuple[Floats, TimeScale]:
    """The times of these rows, with NaN for missing ones."""
    unit = keys.get("time_unit")
    if not columns:
        _refuse_unit(unit, "interval is in the model's own unit")
        if table.empty_line and "where" not in keys:
            raise TableError(
                f"{table.locate_line(table.empty_line)} is empty, and interval times the rows by "
                f'counting them; set missing = "" if it is a missing sample, or '
                f"{leave_out(table.empty_line)}",
                "missing",
            )
        return _even_times(len(rows), keys["interval"]), TimeScale()
    if len(columns) == 1 and table.rows:
        _check_holds_times(table, columns[0])
    if (years := decimal_years(table, columns)) is not None:
        _refuse_unit(None if unit == "years" else unit, "quarters and months count in years")
        return years[rows], TimeScale("years", words=" in years", label="years")
    if (moments := read_moments(table, columns)) is not None:
        if moments.rounded and "repeated_times" not in keys:
            _check_resolved(table, columns[-1], moments, rows)
        return _elapsed(moments, rows, unit)
    _refuse_unit(unit, f"{table.label(columns[0])} holds plain numbers, which are used as they are")
    return table.numbers(columns[0])[rows], TimeScale(label=unit_of_time(table.headers[columns[0]]))


def _check_holds_times(table: Table, column: int) -> None:
    """No key for single cells, such as `missing`, can save a column that has no time at all."""
    first = table.first_text(column)
    if is_value(first) or table.holds_moments(column) or any(map(is_value, table.texts(column))):
        return
    fault = f"holds text such as {quote(first)}" if first else "is empty"
    raise TableError(
        f"{table.label(column)} {fault}; set time to a column of numbers, dates such as "
        "2020-03-14 13:05:00 or durations such as 1d 02:00:00, or set interval in place of time",
        "time",
    )


def _check_resolved(table: Table, column: int, moments: Moments, rows: Integers) -> None:
    """Times that only the rounding repeats are not the file's fault, and need other advice."""
    steps = np.abs(np.diff(moments.seconds[rows]) * 1e9 + np.diff(moments.nanoseconds[rows]))
    if (steps == 0).any() and (steps == _NANOSECONDS_IN["milliseconds"]).any():
        raise TableError(
            f"{table.locate_cell(rows[np.argmax(steps == 0) + 1], column)}: a workbook's times are "
            "rounded to 1 ms, and these are closer; set interval in place of time, or give the "
            "times as numbers or as text",
            "time",
        )


def _refuse_unit(unit: str | None, reason: str) -> None:
    if unit:
        raise TableError(f"is for dates and times of day, but {reason}; remove it", "time_unit")


def _even_times(count: int, interval: float) -> Floats:
    if not 0 < interval < math.inf:
        reason = f"{interval:g} is not a positive time; give the time between rows"
        raise TableError(reason, "interval")
    return np.arange(count, dtype=np.float64) * interval


def _elapsed(moments: Moments, rows: Integers, unit: str | None) -> tuple[Floats, TimeScale]:
    seconds, nanoseconds = moments.seconds[rows], moments.nanoseconds[rows]
    if np.isnan(seconds).all():
        return seconds, TimeScale()
    distinct = np.unique(seconds[~np.isnan(seconds)])
    if unit is None:
        daily = np.diff(distinct).min(initial=DAY) >= _SHORTEST_DAY and not nanoseconds.any()
        unit = "days" if daily and moments.kind != "clock" else "seconds"
    origin, since = None, ""
    if moments.kind != "duration":
        first = distinct[0], nanoseconds[seconds == distinct[0]].min()
        seconds, nanoseconds = seconds - first[0], nanoseconds - first[1]
        origin, shown = _origin(*first, moments)
        since = f" since {shown}"
    remarks = f" ({', '.join(moments.remarks)})" if moments.remarks else ""
    times = (seconds * 1e9 + nanoseconds) / _NANOSECONDS_IN[unit]
    return times, TimeScale(unit, origin, f" in {unit}{since}{remarks}", unit + since)


def _origin(seconds: float, nanoseconds: float, moments: Moments) -> tuple[datetime | None, str]:
    try:
        offset = timedelta(seconds=seconds, microseconds=nanoseconds // 1000)
        origin = datetime(1970, 1, 1, tzinfo=UTC if moments.zoned else None) + offset
    except OverflowError:
        return None, "the first"
    if moments.kind == "clock":
        return None, str(offset)
    return origin, str(origin).removesuffix(" 00:00:00")
