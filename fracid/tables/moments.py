"""Columns of dates, timestamps, times of day and durations."""

import math
import re
from array import array
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fracid.tables.days import count_days, is_date
from fracid.tables.durations import SECOND, read_duration
from fracid.tables.errors import CellError
from fracid.tables.numerals import Blocks
from fracid.tables.reading import DateOrder
from fracid_identification.arrays import Floats
from fracid_identification.errors import quote

DAY = 86_400
_AFTER_MINUTES = re.compile(
    r"(?::(?P<second>[0-5]?\d|60))?(?:[.,](?P<fraction>\d+))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?P<zone>(?:Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?)",
    re.IGNORECASE,
)
_TO_MINUTES = re.compile(r"(?:(?P<day>.+?)(?:T|_|,?\s+))?(?P<hour>\d{1,9}):(?P<minute>[0-5]?\d)")
_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,6})?"
_ISO_BLOCK = re.compile(rf"{_ISO}(?P<zone>Z?)(?:\t{_ISO}(?P=zone))*+", re.ASCII)
_COMPACT = re.compile(r"(\d{8})[T_ ]?(\d\d)(\d\d)(\d\d)?(Z?)")
_DAYS = re.compile(r"\d{1,9} days?")
_CLOCK = re.compile(r"\d+:[\d:.,]+")
_QUARTER = re.compile(r"(?P<y>\d{4})[-: ]?Q(?P<q>[1-4])|Q(?P<q2>[1-4])[-/ ]?(?P<y2>\d{4})", re.I)


@dataclass(frozen=True)
class Moments:
    """Whole seconds and nanoseconds are kept apart, as one float blurs a date's microseconds."""

    seconds: Floats
    """From 1970 for dates, else from zero. NaN where the cell is missing."""
    nanoseconds: Floats
    kind: Literal["date", "clock", "duration"]
    zoned: bool = False
    remarks: tuple[str, ...] = ()
    rounded: bool = False
    """Whether they came in whole milliseconds, whatever the file holds."""


def is_moment(cell: str) -> bool:
    """Whether a trimmed cell has the form of a date, a time of day or a quarter."""
    parts = _split(cell)
    if parts is None:
        return False
    return not parts[0] or is_date(parts[0]) or bool(_DAYS.fullmatch(parts[0]) or year_of(cell))


def year_of(quarter: str) -> float | None:
    """1959.25 for 1959Q2."""
    found = _QUARTER.fullmatch(quarter)
    return found and int(found["y"] or found["y2"]) + (int(found["q"] or found["q2"]) - 1) / 4


def moments_from_array(values: NDArray[Any], *, zoned: bool = False) -> Moments:
    """From datetime64 or timedelta64."""
    kind = values.dtype.kind
    whole = values.astype(f"{kind}8[s]")
    if np.datetime_data(values.dtype)[0] in ("Y", "M"):
        values = whole  # NumPy subtracts no seconds from a span of months.
    seconds = np.where(np.isnat(values), np.nan, whole.astype(np.int64))
    nanoseconds = np.nan_to_num((values - whole) / np.timedelta64(1, "ns"))
    return Moments(seconds, nanoseconds, "date" if kind == "M" else "duration", zoned)


def parse_moments(blocks: Blocks, missing: Collection[str], order: DateOrder | None) -> Moments:
    return (
        _parse_iso(blocks)
        or _parse_durations(blocks, missing)
        or _parse_any(blocks, missing, order)
    )


def _parse_iso(blocks: Blocks) -> Moments | None:
    """NumPy is several times faster, but is lax about what a timestamp is."""
    parts, zones = [], set()
    for cells in blocks():
        found = _ISO_BLOCK.fullmatch("\t".join(cells))
        if found is None:
            return None
        zones.add(found["zone"])
        try:
            parts.append(np.array([cell.removesuffix("Z") for cell in cells], dtype="M8[us]"))
        except ValueError:
            return None
    zoned = zones == {"Z"}
    return moments_from_array(np.concatenate(parts), zoned=zoned) if len(zones) == 1 else None


def _parse_durations(blocks: Blocks, missing: Collection[str]) -> Moments | None:
    """None for dates, and for times such as 13:05 unless a duration stands among them."""

    def cells() -> Iterator[str]:
        return map(str.strip, chain.from_iterable(blocks()))

    unlike_clocks = (cell for cell in cells() if cell not in missing and not _CLOCK.fullmatch(cell))
    first = next(unlike_clocks, "")
    if read_duration(first) is None:
        return None
    seconds, nanoseconds = array("d"), array("d")
    ambiguity, settled = None, False
    for row, cell in enumerate(cells()):
        if cell in missing:
            seconds.append(math.nan)
            nanoseconds.append(0)
            continue
        # Python and spreadsheets write no days before the first is full.
        duration = read_duration(f"+{cell}" if _CLOCK.fullmatch(cell) else cell)
        if duration is None:
            raise CellError(row, f"{quote(cell)} is not a duration like {quote(first)}; correct it")
        ambiguity = ambiguity or (_open_sign(row, cell) if duration.open_sign else None)
        settled = settled or duration.covering_sign
        seconds.append(duration.nanoseconds // SECOND)
        nanoseconds.append(duration.nanoseconds % SECOND)
    if ambiguity and not settled:
        raise ambiguity
    remarks = _hours_remark(first) if first.lstrip("+-\u2212").split(":")[0].isdigit() else ()
    return Moments(np.array(seconds), np.array(nanoseconds), "duration", remarks=remarks)


def _open_sign(row: int, cell: str) -> CellError:
    back, forward = (re.sub(r"\s*(\d+:)", rf" {sign}\1", cell, count=1) for sign in "-+")
    return CellError(
        row,
        f"{quote(cell)} is ambiguous; give the hours of each such cell a sign, as {quote(back)} "
        f"or {quote(forward)}, or set interval in place of time",
        "time",
    )


def _hours_remark(cell: str) -> tuple[str, ...]:
    short = cell.count(":") == 1 and not re.search("[.,mM]", cell)
    return (f"{quote(cell)} read as hours:minutes",) if short else ()


def _parse_any(blocks: Blocks, missing: Collection[str], order: DateOrder | None) -> Moments:
    # Days repeat, so each is read once, and only when all are known, which settles their order.
    first_rows: dict[str, int] = {}
    day_rows, seconds, nanoseconds = array("q"), array("d"), array("d")
    form: tuple[bool, bool] | None = None
    first = ""
    for row, cell in enumerate(map(str.strip, chain.from_iterable(blocks()))):
        parts = ("", math.nan, 0, False) if cell in missing else _split(cell)
        if parts is None:
            raise CellError(row, f"{quote(cell)} is not a date or a time; correct it")
        day, second, nanosecond, zoned = parts
        if form != (not day, zoned) and cell not in missing:
            if form is not None:
                reason = (
                    f"is not written like {quote(first)}; give a date and a zone in all or none"
                )
                raise CellError(row, f"{quote(cell)} {reason}")
            form, first = (not day, zoned), cell
        day_rows.append(first_rows.setdefault(day, row) if day else row)
        seconds.append(second)
        nanoseconds.append(nanosecond)
    zoned = bool(form and form[1])
    if not first_rows:
        remarks = _hours_remark(first)
        return Moments(np.array(seconds), np.array(nanoseconds), "clock", zoned, remarks)
    days, found_order = count_days(first_rows, order)
    day_of_row = np.zeros(len(seconds))
    day_of_row[list(first_rows.values())] = days
    return Moments(
        day_of_row[np.array(day_rows)] * DAY + np.array(seconds),
        np.array(nanoseconds),
        "date",
        zoned,
        (f'date_order = "{found_order}"',) if found_order else (),
    )


def _split(cell: str) -> tuple[str, float, int, bool] | None:
    """The date as text, the seconds and nanoseconds into that day, and whether it has a zone."""
    colon = cell.find(":")
    if colon < 0 or "Q" in cell:
        if found := _COMPACT.fullmatch(cell):
            return _split("{} {}:{}:{}{}".format(*found.groups("00")))
        return cell, 0, 0, False
    # Neighbouring rows share the part up to the minutes, and every minute has the same seconds.
    cut = colon + (3 if cell[colon + 2 : colon + 3].isdigit() else 2)
    head, tail = _to_minutes(cell[:cut]), _after_minutes(cell[cut:])
    if head is None or tail is None:
        return None
    (day, hour, minute), (second, nanosecond, half, offset) = head, tail
    if second is None and nanosecond is not None:
        # A stopwatch's 1:30.5 is minutes and seconds.
        return None if day else ("", 60 * hour + minute, nanosecond, False)
    if hour > (12 if half else 24 if day else math.inf):
        return None
    if half:
        hour = hour % 12 + 12 * (half in "pP")
    seconds = 3600 * hour + 60 * minute + (second or 0) - (offset or 0)
    return day, seconds, nanosecond or 0, offset is not None


@lru_cache(maxsize=64)
def _to_minutes(text: str) -> tuple[str, float, int] | None:
    found = _TO_MINUTES.fullmatch(text)
    return found and (found["day"] or "", float(found["hour"]), int(found["minute"]))


@lru_cache(maxsize=8192)
def _after_minutes(text: str) -> tuple[int | None, int | None, str | None, int | None] | None:
    found = _AFTER_MINUTES.fullmatch(text)
    if found is None:
        return None
    second, fraction, half, zone, sign, hours, minutes = found.groups()
    offset = int(f"{sign}1") * (3600 * int(hours) + 60 * int(minutes or 0)) if sign else 0
    return (
        int(second) if second else None,
        int(fraction[:9].ljust(9, "0")) if fraction else None,
        half,
        offset if zone else None,
    )
