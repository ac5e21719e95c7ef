"""Which column of a table holds the times, each output and each input."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fracid.jobs import values
from fracid.jobs.data_keys import OWN_QUANTITIES, READING_KEYS, SERIES_KEYS
from fracid.jobs.data_values import Column
from fracid.jobs.time_columns import default_time
from fracid.tables import Reading, Table
from fracid.tables.errors import MOST_LISTED
from fracid.tables.names import fold, without_unit
from fracid_identification.errors import InputError, quote, unknown_name
from fracid_identification.job.specification import Specification
from fracid_identification.models.catalogue import find_template
from fracid_identification.models.names import model_names

_EVENT_COLUMNS = {
    **{name.lower(): name for name in ("EVID", "MDV", "RATE", "ADDL", "II", "SS", "CENS", "LIMIT")},
    **dict.fromkeys(("tinf", "dur"), "TINF"),
    **{name.lower(): name for name in ("CMT", "ADM", "DVID", "YTYPE")},
}
"""Of NONMEM's and Monolix's dosing tables, by their folded names."""


@dataclass(frozen=True)
class Wanted:
    """The names of a model that a column can stand for."""

    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    responses: tuple[str, ...] = ()
    """Those that it declares. A spectrum may also measure any of its outputs."""


@dataclass(frozen=True)
class Layout:
    """The columns that are used, counted from 0."""

    time: tuple[int, ...]
    """None at all if the rows are at a stated interval."""
    series: Mapping[str, Mapping[str, int]]
    """By role, such as outputs, and name."""
    quantities: Mapping[tuple[str, str], int]
    """By key, such as initial, and name."""
    group: int | None
    where: Mapping[int, float | str]
    unused: tuple[int, ...]
    events: Mapping[str, int]
    """Beside doses: those that say what a row is, such as EVID."""


def wanted_by(spec: Specification) -> Wanted:
    names = model_names(spec.model, spec.parameters)
    parameters = set(spec.parameters)
    if spec.model.template:
        parameters.update(find_template(spec.model.template).parameters)
    return Wanted(
        outputs=tuple(dict.fromkeys(names.outputs + names.states)),
        inputs=tuple(name for name in names.symbols if name not in parameters),
        responses=names.responses,
    )


def reading_for(keys: Mapping[str, Any], wanted: Wanted) -> Reading:
    references = [
        *keys.get("time", ()),
        *(column for key in SERIES_KEYS.values() for column in keys.get(key, {}).values()),
        *(
            q.column
            for k in OWN_QUANTITIES
            for q in keys.get(k, {}).values()
            if isinstance(q, Column)
        ),
        keys.get("group_by"),
        *keys.get("where", ()),
        *wanted.outputs,
        *wanted.inputs,
    ]
    # A label beyond ASCII shows the code page as well as a name does.
    labels = [word for word in keys.get("where", {}).values() if not str(word).isascii()]
    stated = {key: keys[key] for key in READING_KEYS if key in keys}
    if keys.get("doses"):  # A dosing table marks a blank so.
        stated["missing"] = (*stated.get("missing", ()), ".")
    return Reading(
        **stated,
        names=frozenset(name for name in references + labels if isinstance(name, str)),
        least_columns=max((at for at in references if isinstance(at, int)), default=1),
    )


def lay_out(table: Table, keys: Mapping[str, Any], wanted: Wanted, field: str) -> Layout:
    """Find the columns that an experiment's keys state, then match the rest by name."""

    def stated(key: str) -> dict[str, int]:
        return {
            name: find_column(table, column, values.path(f"{field}.{key}", name))
            for name, column in keys.get(key, {}).items()
        }

    for name in keys.get("columns", ()):
        if name not in wanted.outputs:
            culprit = values.path(f"{field}.columns", name)
            raise unknown_name(culprit, "output or state", name, wanted.outputs)
    series = {role: stated(key) for role, key in SERIES_KEYS.items()}
    where = {
        find_column(table, name, f"{field}.where"): value
        for name, value in keys.get("where", {}).items()
    }
    quantities = {
        (key, name): find_column(table, entry.column or "", values.path(f"{field}.{key}", name))
        for key in OWN_QUANTITIES
        for name, entry in keys.get(key, {}).items()
        if isinstance(entry, Column)
    }
    group = table.runs if table.runs not in where else None
    if "group_by" in keys:
        group = find_column(table, keys["group_by"], f"{field}.group_by")
    free = set(range(len(table.headers))) - {group}
    free = free.difference(*(each.values() for each in series.values()))
    time = _time_columns(table, keys, wanted, free, field)
    free -= set(time)
    open_outputs = () if "columns" in keys else wanted.outputs
    open_inputs = () if "inputs" in keys else wanted.inputs
    open_inputs = tuple(name for name in open_inputs if name not in keys.get("parameters", ()))
    matched = _match(table, open_outputs + open_inputs, free, f"{field}.columns")
    series["outputs"] |= {name: matched[name] for name in open_outputs if name in matched}
    series["inputs"] |= {name: matched[name] for name in open_inputs if name in matched}
    free -= {*matched.values(), *where, *quantities.values()}
    events = _event_columns(table, free) if series["doses"] else {}
    unused = tuple(sorted(free - set(events.values())))
    for name in series["censored"]:
        if name not in series["outputs"]:
            raise unknown_name(f"{field}.censored", "measured output", name, series["outputs"])
    return Layout(time, series, quantities, group, where, unused, events)


def _event_columns(table: Table, spare: Iterable[int]) -> dict[str, int]:
    """By their usual names, those among the columns that have no other use."""
    names = (
        (_EVENT_COLUMNS.get(fold(without_unit(table.headers[at]))), at) for at in sorted(spare)
    )
    return {name: at for name, at in names if name}


def find_column(table: Table, column: str | int, field: str) -> int:
    if isinstance(column, int):
        if not 1 <= column <= len(table.headers):
            reason = f"there is no column {column}; give a number from 1 to {len(table.headers)}"
            raise InputError(field, reason)
        return column - 1
    for search in (*table.searches, table.columns_also_called):
        if found := search(column):
            return _only(found, column, field)
    if not any(table.headers):
        reason = f"no header was found to hold {quote(column)}; give the column's number from 1"
        raise InputError(field, f"{reason}, or set header_line")
    raise unknown_name(field, "column", column, filter(None, table.headers))


def _only(found: Sequence[int], name: str, field: str) -> int:
    if len(found) > 1:
        numbers = " and ".join(str(column + 1) for column in found[:MOST_LISTED])
        raise InputError(
            field, f"{quote(name)} matches columns {numbers}; choose one by its number"
        )
    return found[0]


def _time_columns(
    table: Table, keys: Mapping[str, Any], wanted: Wanted, free: set[int], field: str
) -> tuple[int, ...]:
    if "interval" in keys:
        if "time" in keys:
            raise InputError(f"{field}.interval", "cannot be given with time; keep one of them")
        return ()
    if "time" in keys:
        return tuple(find_column(table, column, f"{field}.time") for column in keys["time"])
    # A column T is the model's temperature, if it has one, and not the time.
    taken = wanted.outputs + wanted.inputs
    candidates = {column for column in free if without_unit(table.headers[column]) not in taken}
    if found := default_time(table, candidates):
        return (_only(found, table.headers[found[0]], f"{field}.time"),)
    raise InputError(
        f"{field}.time",
        f"no column is named t or time; set time to one of "
        f"{table.labels(range(len(table.headers)))}, or set interval to the time between rows",
    )


def _match(table: Table, names: Sequence[str], free: set[int], field: str) -> dict[str, int]:
    """Exact names go first, so that a model may have both s and S."""
    matched: dict[str, int] = {}
    for search in table.searches:
        available = free - set(matched.values())
        for name in names:
            found = [column for column in search(name) if column in available]
            if name in matched or not found:
                continue
            column = _only(found, name, field)
            if column in matched.values():
                header = quote(table.headers[column])
                raise InputError(field, f"column {header} matches two names; say which it holds")
            matched[name] = column
    return matched
