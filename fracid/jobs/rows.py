"""Which rows of a table are used, and at what times."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any
from unicodedata import normalize

import numpy as np

from fracid.jobs.columns import Layout
from fracid.jobs.events import Events
from fracid.jobs.ordering import RowOrder, put_in_order
from fracid.jobs.time_columns import coarser_part, finer_parts
from fracid.jobs.timeline import TimeScale, read_times
from fracid.tables import Table, TableError
from fracid.tables.errors import listing
from fracid_identification.arrays import Flags, Floats, Integers
from fracid_identification.errors import quote

_ROUNDING = 1e-6
"""Of the interval: 3 * 0.1 exceeds 0.3, yet belongs in a window that ends there."""


@dataclass(frozen=True)
class Selection:
    layout: Layout
    """With every column that the time turned out to need."""
    order: RowOrder
    scale: TimeScale
    start: float | None
    used: slice
    lead_in: int
    """How many samples at the front serve only for their inputs and doses."""

    def constant(self, table: Table, column: int, key: str) -> float:
        """The one value that the column has, in any or all of the rows."""
        return only_value(table, column, table.measurements(column), self.order.rows, key)


def only_value(table: Table, column: int, cells: Floats, rows: Integers, key: str) -> float:
    found = np.unique(cells[rows])
    found = found[~np.isnan(found)]
    if len(found) != 1:
        seen = f"both {found[0]:g} and {found[-1]:g}" if len(found) else "no value"
        raise TableError(
            f"column {table.label(column)} has {seen} in the experiment that starts at "
            f"{table.locate(rows[0])}; give each experiment one",
            key,
        )
    return float(found[0])


def groups_of(table: Table, layout: Layout) -> dict[str, Integers]:
    """The rows of each experiment, by its value in the column to group by."""
    rows = _rows_where(table, layout.where)
    if layout.group is None:
        return {"": rows}
    labels, groups = list(table.texts(layout.group)), dict[str, list[int]]()
    for row in rows.tolist():
        groups.setdefault(normalize("NFC", labels[row]), []).append(row)
    for column in layout.series["outputs"].values() if "" in groups else ():
        if len(filled := np.flatnonzero(~np.isnan(table.readings(column).values[groups[""]]))):
            row = groups[""][filled[0]]
            reason = f"{table.locate_cell(row, layout.group)} is blank; name its experiment"
            raise TableError(f"{reason}, or {table.how_to_leave_out(row)}", "group_by")
    return {label: np.array(members) for label, members in groups.items() if label}


def select_rows(
    table: Table,
    layout: Layout,
    rows: Integers,
    keys: Mapping[str, Any],
    events: Events | None = None,
) -> Selection:
    layout, times, scale = _complete_times(table, layout, rows, keys)
    timed = np.isfinite(times)
    if not timed.all():
        _check_untimed(table, layout, rows[~timed])
        rows, times = rows[timed], times[timed]
    order = put_in_order(table, layout.time, rows, times, keys, events)
    if not timed.all():
        order.notes.append(f"rows with no time and no value: {np.count_nonzero(~timed):,}")
    start = scale.place(keys["start"], "start") if "start" in keys else None
    if "window" not in keys:
        return Selection(layout, order, scale, start, slice(None), 0)
    lower, upper = (scale.place(end, "window") for end in keys["window"])
    first, end = _window(order.times, lower, upper, keys.get("interval", 0.0))
    begin = first
    if layout.series["inputs"] and start is not None:
        # The forcing between the start and the window still drives the model.
        at_start = int(np.searchsorted(order.times, start, side="right")) - 1
        begin = min(first, max(at_start, 0))
    elif layout.series["doses"] and start is not None:
        begin = min(first, int(np.searchsorted(order.times, start)))
    return Selection(layout, order, scale, start, slice(begin, end), first - begin)


def _complete_times(
    table: Table, layout: Layout, rows: Integers, keys: Mapping[str, Any]
) -> tuple[Layout, Floats, TimeScale]:
    """A time of day may need the column of dates, and a year that repeats its quarter."""
    columns = layout.time
    if len(columns) == 1:
        columns = (*coarser_part(table, columns[0], layout.unused), *columns)
    times, scale = read_times(table, columns, rows, keys)
    if len(columns) == 1 and "repeated_times" not in keys and (np.diff(times) == 0).any():
        columns = (*columns, *finer_parts(table, columns[0], layout.unused))
        if len(columns) > 1:
            times, scale = read_times(table, columns, rows, keys)
    unused = tuple(column for column in layout.unused if column not in columns)
    return replace(layout, time=columns, unused=unused), times, scale


def _rows_where(table: Table, where: Mapping[int, float | str]) -> Integers:
    kept = np.ones(table.rows, dtype=np.bool_)
    for column, value in where.items():
        matching = kept & _equals(table, column, value)
        if not matching.any():
            cells = zip(table.texts(column), kept, strict=True)
            present = dict.fromkeys(cell for cell, is_kept in cells if is_kept)
            shown = quote(value) if isinstance(value, str) else f"{value:.12g}"
            reason = f"no row has {shown} in column {table.label(column)}"
            raise TableError(f"{reason}; choose from {listing(present)}", "where")
        kept = matching
    return np.flatnonzero(kept)


def _equals(table: Table, column: int, value: float | str) -> Flags:
    if isinstance(value, str):
        spellings = {value, *(unicodedata.normalize(form, value) for form in ("NFC", "NFD"))}
        return np.array([cell in spellings for cell in table.texts(column)], dtype=np.bool_)
    return np.asarray(table.numbers(column) == value)


def _check_untimed(table: Table, layout: Layout, rows: Integers) -> None:
    """Rows without a time can be left out only if they hold nothing that the job uses."""
    used = [at for role in ("outputs", "inputs", "doses") for at in layout.series[role].values()]
    empty = np.full(len(rows), bool(used) and len(rows) < table.rows)
    for column in used:
        empty &= np.isnan(table.readings(column).values[rows])
    if not empty.all():
        row = rows[empty.argmin()]
        raise TableError(
            f"{table.locate(row)} has no finite time in {table.labels(layout.time)}; give it one, "
            f"or {table.how_to_leave_out(row)}",
            "time",
        )


def _window(times: Floats, lower: float, upper: float, interval: float) -> tuple[int, int]:
    slack = _ROUNDING * interval
    inside = np.flatnonzero((times >= lower - slack) & (times <= upper + slack))
    if not inside.size:
        span = f"; the times run from {times[0]:.12g} to {times[-1]:.12g}" if times.size else ""
        raise TableError(f"[{lower:.12g}, {upper:.12g}] holds no sample{span}", "window")
    return int(inside[0]), int(inside[-1]) + 1
