"""Reading a table as a spectrum, or as one for each of its groups."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracid.jobs import spectral_names as named
from fracid.jobs import values
from fracid.jobs.columns import Layout, Wanted, find_column, lay_out, reading_for
from fracid.jobs.data_keys import DATA_KEYS, OWN_QUANTITIES
from fracid.jobs.data_values import PAIRS
from fracid.jobs.rows import groups_of, only_value
from fracid.jobs.time_columns import default_time
from fracid.tables import Reading, Table, TableError
from fracid.tables.names import fold
from fracid_identification.arrays import Complexes, Floats, Integers
from fracid_identification.errors import InputError, quote, unknown_name
from fracid_identification.job.specification import ExperimentSpec
from fracid_identification.models.transfers import part_names

OF_TIME = (
    *("time", "interval", "inputs", "doses", "rates", "steady_state", "censored", "totals"),
    *("start", "hold", "warmup", "time_unit", "date_order"),
)
"""The keys that only a record in time takes."""
_QUALIFIERS = ("sigma", "weights")
Parts = Mapping[str, int]
"""The two columns of a response, by what they hold."""


def with_parts(source: Any) -> Any:
    """A table in memory, with each complex column as two."""
    names = source if isinstance(source, Mapping) else getattr(source, "columns", ())

    def is_complex(name: object) -> bool:
        column = source[name]
        first = column[0] if isinstance(column, list | tuple) and column else column
        return isinstance(first, complex) or getattr(getattr(first, "dtype", 0), "kind", "") == "c"

    if not any(map(is_complex, names)):
        return source
    columns: dict[Any, Any] = {}
    for name in names:
        column = np.asarray(source[name])
        parts = zip(part_names(str(name)), (column.real, column.imag), strict=True)
        columns |= dict(parts) if is_complex(name) else {name: column}
    return columns


def reading_of(keys: Mapping[str, Any], wanted: Wanted) -> Reading:
    """With the names that a spectrum would have, if the record may be one."""
    columns = keys.get("columns", {})
    parts = {
        f"{n}.{part}": at
        for n, each in columns.items()
        if isinstance(each, Mapping)
        for part, at in each.items()
    }
    if not (_is_stated(keys) or _may_be_one(keys, wanted)):
        return reading_for(keys, wanted)
    stated = {**parts, "frequency": keys.get("frequency")}
    reading = reading_for({**keys, "columns": stated}, wanted)
    usual = (
        header
        for name in wanted.responses or wanted.outputs
        for header in named.usual_headers(name)
    )
    return replace(reading, names=reading.names.union(usual))


def is_spectrum(table: Table, keys: Mapping[str, Any], wanted: Wanted) -> bool:
    """If the keys do not say, a table is one if it has frequencies and parts, by their names."""
    if _is_stated(keys) or not keys.keys().isdisjoint([*OF_TIME, "columns"]):
        return _is_stated(keys)
    if not wanted.responses:
        timeless = wanted.outputs and not default_time(table, range(len(table.headers)))
        return bool(
            timeless
            and any(named.frequency_unit(table, at) for at in named.frequency_columns(table))
        )
    if any(find_parts(table, name) for name in wanted.responses):
        return True
    return not any(table.columns_with_unit(name) for name in (*wanted.outputs, *wanted.inputs))


def read_spectra(
    table: Table, keys: Mapping[str, Any], wanted: Wanted, field: str
) -> tuple[tuple[ExperimentSpec, ...], str]:
    """The experiments, and an account of what was read."""
    for key in (key for key in OF_TIME if key in keys):
        raise InputError(f"{field}.{key}", "does not apply to a spectrum; remove it")
    if keys.get("repeated_times", "all") != "all":
        raise InputError(f"{field}.repeated_times", "every repeat of a frequency counts; remove it")
    layout = lay_out(table, {**keys, "interval": 1, "columns": {}}, Wanted((), ()), field)
    sweep = read_frequencies(table, keys, field)
    parts = _columns_of_responses(table, keys, wanted, field)
    series: dict[str, dict[str, Floats]] = {role: {} for role in ("outputs", *_QUALIFIERS)}
    for name, own in parts.items():
        response = _response(table, own)
        series["outputs"] |= zip(part_names(name), (response.real, response.imag), strict=True)
    for role in _QUALIFIERS:
        for name, column in layout.series[role].items():
            series[role] |= dict.fromkeys(
                part_names(name) if name in parts else [name], table.measurements(column)
            )
    filled = np.any(
        [np.zeros(table.rows, bool), *(~np.isnan(v) for v in series["outputs"].values())], axis=0
    )
    if len(lost := np.flatnonzero(filled & ~(sweep.values >= 0))):
        place, remedy = table.locate_cell(lost[0], sweep.column), table.how_to_leave_out(lost[0])
        raise TableError(
            f"{place} is no frequency above zero; correct it, or {remedy}", "frequency"
        )
    used = sweep.within(keys.get("window"))
    spectra = tuple(_spectra(table, layout, sweep, series, used & (filled | (not parts)), keys))
    if not spectra:
        raise TableError("no row has both a frequency above zero and a value", "frequency")
    return spectra, _account(table, layout, sweep, parts, spectra, keys)


@dataclass(frozen=True)
class Frequencies:
    column: int
    unit: Any
    values: Floats
    """In that unit."""
    factor: float
    """From the column's own."""

    def within(self, window: tuple[Any, Any] | None) -> np.ndarray:
        """A window is in the column's own unit. A row at zero is a rest between sweeps."""
        lower, upper = window or (0, np.inf)
        if not (values.is_number(lower) and values.is_number(upper)):
            raise TableError("give two frequencies, the lower first", "window")
        own = self.values / self.factor
        used = (self.values > 0) & (own >= lower * (1 - 1e-12)) & (own <= upper * (1 + 1e-12))
        if window and not used.any():
            raise TableError(
                f"[{lower:g}, {upper:g}] holds no frequency; put the lower first", "window"
            )
        return np.asarray(used)


def read_frequencies(table: Table, keys: Mapping[str, Any], field: str) -> Frequencies:
    if "frequency" in keys:
        column = find_column(table, keys["frequency"], f"{field}.frequency")
    elif found := named.frequency_columns(table):
        agreeing = [
            at
            for at in found
            if (named.frequency_unit(table, at) or "?")[0] == keys.get("frequency_unit")
        ]
        column = (agreeing or found)[0]
    else:
        columns = table.labels(range(len(table.headers)))
        raise TableError(f"no column is named as a frequency; choose one of {columns}", "frequency")
    shown, stated = named.frequency_unit(table, column), keys.get("frequency_unit")
    if not (shown or stated):
        reason = f'the name of {table.label(column)} does not tell; give "Hz" or "rad/s"'
        raise TableError(reason, "frequency_unit")
    unit, factor = shown or (stated, 1.0)
    if stated not in (None, unit):
        raise TableError(
            f"the table gives {table.label(column)} in {unit}; remove it", "frequency_unit"
        )
    return Frequencies(column, unit, factor * table.measurements(column), factor)


def find_parts(table: Table, response: str) -> Parts | None:
    """By their names."""
    found: dict[str | None, list[int]] = {}
    for column, header in enumerate(table.headers):
        found.setdefault(named.part_named(header, response), []).append(column)
    for pair in (*PAIRS, ("magnitude", "minus_phase")):
        if all(len(found.get(part, ())) == 1 for part in pair):
            return {part: found[part][0] for part in pair}
    return None


def _is_stated(keys: Mapping[str, Any]) -> bool:
    parts = any(isinstance(each, Mapping) for each in keys.get("columns", {}).values())
    return parts or "frequency" in keys or "frequency_unit" in keys


def _may_be_one(keys: Mapping[str, Any], wanted: Wanted) -> bool:
    return bool(wanted.responses) and keys.keys().isdisjoint([*OF_TIME, "columns"])


def _columns_of_responses(
    table: Table, keys: Mapping[str, Any], wanted: Wanted, field: str
) -> dict[str, Parts]:
    known = (*wanted.responses, *wanted.outputs)
    if "columns" not in keys:
        found: dict[str, Parts] = {}
        for name in known:  # A bare "real" would suit them all.
            if (own := find_parts(table, name)) and own not in found.values():
                found[name] = own
        return found
    stated: dict[str, Parts] = {}
    for name, columns in keys["columns"].items():
        place = values.path(f"{field}.columns", name)
        if name not in known:
            raise unknown_name(place, "response", name, known)
        if not isinstance(columns, Mapping):
            columns = dict(zip(PAIRS[0], part_names(str(columns)), strict=True))
            if not all(map(table.columns_named, columns.values())):
                raise InputError(place, "a spectrum has two parts; give { real = ..., imag = ... }")
        stated[name] = dict(_checked(table, columns, place))
    return stated


def _checked(
    table: Table, columns: Mapping[str, str | int], field: str
) -> Iterator[tuple[str, int]]:
    for part, reference in columns.items():
        column = find_column(table, reference, f"{field}.{part}")
        negated = table.headers[column].lstrip().startswith(("-", "\N{MINUS SIGN}"))
        if part == "imag" and negated:
            reason = f"{table.label(column)} is named as the negative; call it minus_imag"
            raise InputError(f"{field}.imag", reason)
        yield "minus_phase" if part == "phase" and negated else part, column


def _response(table: Table, parts: Parts) -> Complexes:
    columns = {
        part.removeprefix("minus_"): (-1 if part.startswith("minus_") else 1)
        * table.measurements(at)
        for part, at in parts.items()
    }
    first, second = (
        parts[part] for part in sorted(parts, key=lambda part: part not in ("real", "magnitude"))
    )
    units = [named.unit_of(table, column) for column in (first, second)]
    if "real" in columns:
        if all(units) and not named.are_one_unit(*units):
            reason = f"the two parts are in {quote(units[0])} and {quote(units[1])}; give one unit"
            raise TableError(reason, "columns")
        return np.asarray(columns["real"] + 1j * columns["imag"])
    sizes = 10 ** (columns["magnitude"] / 20) if fold(units[0]) == "db" else columns["magnitude"]
    if len(bad := np.flatnonzero(sizes < 0)):
        reason = "is a negative magnitude; if it is in decibels, end the column's name with (dB)"
        raise TableError(f"{table.locate_cell(bad[0], first)} {reason}", "columns")
    return np.asarray(sizes * np.exp(1j * named.phase_in_radians(table, second) * columns["phase"]))


def _spectra(
    table: Table,
    layout: Layout,
    sweep: Frequencies,
    series: Mapping[str, Mapping[str, Floats]],
    used: np.ndarray,
    keys: Mapping[str, Any],
) -> Iterator[ExperimentSpec]:
    constants = {place: table.measurements(at) for place, at in layout.quantities.items()}
    passed = {key: value for key, value in keys.items() if DATA_KEYS[key].passed_on}
    unlabelled = replace(layout, series={"outputs": {"": sweep.column}})
    for label, members in groups_of(table, unlabelled).items():
        rows: Integers = members[used[members]]
        if not len(rows := rows[sweep.values[rows].argsort(kind="stable")]):
            continue
        own: dict[str, Any] = {key: dict(keys.get(key, {})) for key in OWN_QUANTITIES}
        for (key, name), column in layout.quantities.items():
            own[key][name] = only_value(
                table, column, constants[key, name], rows, values.path(key, name)
            )
        own |= {role: {n: v[rows] for n, v in each.items()} for role, each in series.items()}
        name = keys.get("name", table.name)
        if layout.group is not None:
            name = f"{keys.get('name', table.headers[layout.group])} {label}".strip()
        yield ExperimentSpec(
            sweep.values[rows], name=name, frequency_unit=sweep.unit, **own, **passed
        )


def _account(
    table: Table,
    layout: Layout,
    sweep: Frequencies,
    parts: Mapping[str, Parts],
    spectra: tuple[ExperimentSpec, ...],
    keys: Mapping[str, Any],
) -> str:
    used = sum(len(each.times) for each in spectra)
    rows = f"{table.rows:,}" if used >= table.rows else f"{used:,} of {table.rows:,}"
    roles = [f"frequency = {table.label(sweep.column)}, in {sweep.unit}"]
    roles += [
        f"{part.replace('_', ' ')} of {name} = {table.label(column)}"
        for name, own in parts.items()
        for part, column in own.items()
    ]
    notes = [", ".join(roles)]
    if layout.group is not None:
        notes.append(f"{len(spectra):,} spectra by {table.label(layout.group)}")
    if resting := np.count_nonzero(sweep.values == 0):
        notes.append(f"rows at zero frequency: {resting:,}")
    taken = {sweep.column, *(at for own in parts.values() for at in own.values())}
    if unused := [column for column in layout.unused if column not in taken]:
        notes.append(f"not used: {table.labels(unused)}")
    source = keys.get("name", table.name) or "the table"
    return f"Read {rows} rows of {source}: {'; '.join([*notes, *table.notes])}"
