"""Reading the samples that a job's experiments describe."""

import os
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from fracid.jobs import values
from fracid.jobs.columns import Layout, Wanted, lay_out
from fracid.jobs.data_keys import DATA_KEYS, EXPERIMENT_KEYS, HEADINGS, OWN_QUANTITIES, QUALIFIERS
from fracid.jobs.deferred import Deferred
from fracid.jobs.dosing import with_repeats
from fracid.jobs.events import Events
from fracid.jobs.experiment import Experiment
from fracid.jobs.rows import Selection, groups_of, select_rows
from fracid.jobs.samples import take_series
from fracid.jobs.spectra import is_spectrum, read_spectra, reading_of, with_parts
from fracid.tables import Reading, Table, TableError, read_table, table_from_object
from fracid.tables.censoring import ABOVE, BELOW
from fracid.tables.errors import listing
from fracid.tables.formats import refuse_other_keys
from fracid.tables.names import fold
from fracid_identification.arrays import Integers
from fracid_identification.errors import InputError, experiment_field, quote, unknown_name
from fracid_identification.job import specification
from fracid_identification.limits import Limits

_PARSERS = ("numbers", "measurements", "readings", "moments", "holds_moments", "first_text")
_MANY = Limits().experiments
"""More are read only once it is known that the job is not refused for their number."""
_FileReader = Callable[[Path, Reading], Table]


@dataclass(frozen=True)
class LoadedExperiment:
    """The samples of one [[data]] section, and where in its table they came from."""

    experiments: Sequence[specification.ExperimentSpec]
    """Several, if it groups its rows."""
    first: specification.ExperimentSpec
    field: str
    description: str
    """What was read and what was left out, in one line."""
    time_unit: str | None
    """If the times were dates."""
    columns: str
    wanted: Wanted
    unused: tuple[str, ...]
    """The headers of the columns that were left out."""
    grouped_spectra: bool = False

    def require_measurements(self) -> None:
        """A simulation can do with times and inputs alone, but a fit cannot."""
        if self.first.frequency_unit and not self.first.outputs:
            name = next(iter(self.wanted.responses or self.wanted.outputs), "Z")
            raise InputError(
                f"{self.field}.columns",
                f"no two of {self.columns} are named as the parts of {name}; state them, as "
                f"{{ {name} = {{ real = 2, imag = 3 }} }}, or with minus_imag, or magnitude and "
                "phase",
            )
        if not self.first.outputs:
            raise InputError(
                f"{self.field}.columns",
                f"no column is matched to an output or state; set columns to say which of "
                f"{self.columns} holds any of {listing(self.wanted.outputs)}",
            )


def read_records(data: object, wanted: Wanted) -> tuple[LoadedExperiment, ...]:
    """`data` is a table, a path, an Experiment, or a list of any of them. Validations go last."""
    read_file = lru_cache(maxsize=1)(read_table)  # A long table serves many experiments.
    records = tuple(
        _read_record(stated, wanted, read_file, field) for stated, field in _experiments_in(data)
    )
    dated = [record for record in records if record.time_unit]
    for record in dated:
        if record.time_unit != dated[0].time_unit:
            raise InputError(
                f"{record.field}.time_unit",
                f"its times are in {record.time_unit} and those of {dated[0].field} in "
                f"{dated[0].time_unit}, but they share a model; set the same time_unit in both",
            )
    return tuple(sorted(records, key=lambda record: record.first.role == "validation"))


def spare_columns(data: object, inputs: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """For each record, the names in its `columns`, or else the headers with no other use."""
    for stated, field in _experiments_in(data):
        if stated.columns is not None:
            yield tuple(values.table(stated.columns, f"{field}.columns"))
        else:
            yield _read_record(stated, Wanted((), inputs), read_table, field).unused


def _experiments_in(data: object) -> Iterator[tuple[Experiment, str]]:
    """Each with its path in a job file."""
    for index, entry in enumerate(data if isinstance(data, list | tuple) else [data]):
        yield _as_experiment(entry), experiment_field(index)


def _as_experiment(entry: object) -> Experiment:
    stated = entry if isinstance(entry, Experiment) else Experiment(entry)
    if isinstance(stated.table, str | os.PathLike) and stated.file is None:
        return replace(stated, table=None, file=stated.table)
    return stated


def _read_record(
    stated: Experiment, wanted: Wanted, read_file: _FileReader, field: str
) -> LoadedExperiment:
    given = {key: getattr(stated, key) for key in EXPERIMENT_KEYS}
    keys = values.read_keys(given, field, EXPERIMENT_KEYS)
    with _blaming(field, keys):
        source, reading = with_parts(stated.table), reading_of(keys, wanted)
        table = _open_table(source, keys.get("file"), reading, read_file)
        if is_spectrum(table, keys, wanted):
            spectra, account = read_spectra(table, keys, wanted, field)
            columns = table.labels(range(len(table.headers)))
            grouped = len(spectra) > 1 and "group_by" in keys
            return LoadedExperiment(
                spectra, spectra[0], field, account, None, columns, wanted, (), grouped
            )
        layout = lay_out(table, keys, wanted, field)
        if layout.group is not None or layout.series["doses"]:  # Or it is parsed many times.
            table = copy(table)
            for parse in _PARSERS:
                setattr(table, parse, cache(getattr(table, parse)))
        if not (groups := groups_of(table, layout)):
            raise TableError("every cell of its column is blank; choose another", "group_by")
        events = Events(table, layout) if layout.series["doses"] else None
        selection = select_rows(table, layout, next(iter(groups.values())), keys, events)
        unused = selection.layout.unused
        if isinstance(stated.table, dict) and unused and wanted.outputs and "columns" not in keys:
            # A file has spare columns by nature; in a dict made for the call, one is a slip.
            stray = table.headers[unused[0]]
            raise unknown_name(field, "column", stray, wanted.outputs + wanted.inputs)

    def take(labels: Collection[str]) -> tuple[specification.ExperimentSpec, ...]:
        with _blaming(field, keys):
            found: list[specification.ExperimentSpec] = []
            for label in labels:
                own = (
                    select_rows(table, layout, groups[label], keys, events) if found else selection
                )
                if own.scale.unit != selection.scale.unit:
                    reason = "the experiments' dates suggest different units; set one"
                    raise TableError(reason, "time_unit")
                found.append(_take_samples(table, own, keys, label, events))
        return tuple(found) if layout.group is None else _without_blanks(tuple(found), table)

    name = keys.get("name", table.name) or field
    experiments: Sequence[specification.ExperimentSpec]
    with _blaming(field, keys):
        count = _measured_groups(table, layout, groups) if len(groups) > _MANY else 0
    if count > _MANY:
        experiments, [first] = Deferred(count, partial(take, groups)), take(list(groups)[:1])
        first = replace(first, outputs=dict.fromkeys(layout.series["outputs"], first.times))
        description = f"Read {table.rows:,} rows of {name}: {count:,} experiments"
    else:
        first, *_ = experiments = take(groups)
        description = _describe(experiments, table, selection, name) + _near_duplicates(groups)
    columns = table.labels(range(len(table.headers)))
    spare = tuple(table.headers[column] for column in unused)
    unit = selection.scale.unit
    return LoadedExperiment(experiments, first, field, description, unit, columns, wanted, spare)


@contextmanager
def _blaming(field: str, keys: Mapping[str, Any]) -> Iterator[None]:
    try:
        yield
    except TableError as error:
        key = error.key or ("file" if "file" in keys else None)
        raise InputError(f"{field}.{key}" if key else field, str(error)) from None


def _measured_groups(table: Table, layout: Layout, groups: Mapping[str, Integers]) -> int:
    columns = [~np.isnan(table.readings(at).values) for at in layout.series["outputs"].values()]
    known = np.any([*columns, np.zeros(table.rows, bool)], axis=0).tolist()
    return sum(any(map(known.__getitem__, rows.tolist())) for rows in groups.values())


def _open_table(
    source: object, file: Path | None, reading: Reading, read_file: _FileReader
) -> Table:
    if file is None:
        if source is None:
            raise TableError("is missing; name the file that holds the samples", "file")
        refuse_other_keys(reading, "a table that is not a file")
        return table_from_object(source, reading)
    if source is not None:
        raise TableError("cannot be given with a table; keep one of them")
    return read_file(file, reading)


def _take_samples(
    table: Table, selection: Selection, keys: Mapping[str, Any], label: str, events: Events | None
) -> specification.ExperimentSpec:
    layout = selection.layout
    series: dict[str, Any] = take_series(table, selection, keys.get("totals", ()), events)
    times = np.ascontiguousarray(selection.order.times[selection.used])
    passed = {key: value for key, value in keys.items() if DATA_KEYS[key].passed_on}
    if selection.scale.label:
        passed.setdefault("time_label", selection.scale.label)
    if events and (layout.events or series["rates"]):
        repeats = {
            name: selection.order.totals(events[name] * events.dosed)[selection.used]
            for name in ("ADDL", "II", "SS")
        }
        if repeats["SS"].any():
            passed.setdefault("steady_state", float(repeats["II"][repeats["SS"].argmax()]))
        times = with_repeats(times, series, repeats)
    own: dict[str, Any] = {key: dict(keys.get(key, {})) for key in OWN_QUANTITIES}
    for (key, name), column in layout.quantities.items():
        own[key][name] = selection.constant(table, column, values.path(key, name))
    name = keys.get("name", table.name)
    if layout.group is not None:
        name = f"{keys.get('name', table.headers[layout.group])} {label}".strip()
    return specification.ExperimentSpec(
        times=times,
        start=selection.start,
        name=name,
        repeated_times="all" if keys.get("repeated_times") == "all" else None,
        **series,
        **own,
        **passed,
    )


def _without_blanks(
    group: tuple[specification.ExperimentSpec, ...], table: Table
) -> tuple[specification.ExperimentSpec, ...]:
    """A subject need not have every output, and one with none is left out, with a note."""

    def measured(each: specification.ExperimentSpec) -> specification.ExperimentSpec:
        outputs = {name: v for name, v in each.outputs.items() if not np.isnan(v).all()}
        blank = each.outputs.keys() - outputs
        qualifiers: dict[str, Any] = {
            role: {name: v for name, v in getattr(each, role).items() if name not in blank}
            for role in QUALIFIERS
        }
        totals = tuple(name for name in each.totals if name not in blank)
        return replace(each, outputs=outputs, totals=totals, **qualifiers)

    trimmed = list(map(measured, group))
    kept = tuple(each for each in trimmed if each.outputs)
    if kept and len(kept) < len(group):
        blank = listing([each.name for each in trimmed if not each.outputs])
        table.notes = [*table.notes, f"left out, with no value: {blank}"]
    return kept or group


def _describe(
    experiments: Sequence[specification.ExperimentSpec],
    table: Table,
    selection: Selection,
    name: str,
) -> str:
    layout, used = selection.layout, sum(len(each.times) for each in experiments)
    rows = f"{table.rows:,}" if used >= table.rows else f"{used:,} of {table.rows:,}"
    time = " and ".join(map(table.label, layout.time)) + selection.scale.words
    roles = [f"t = {time}"] if layout.time else []
    for role, named in layout.series.items():
        roles += [
            f"{HEADINGS[role].format(name)} = {table.label(at)}" for name, at in named.items()
        ]
    parts = [", ".join(roles)]
    if layout.group is not None:
        parts.append(f"{len(experiments):,} experiments by {table.label(layout.group)}")
    for label, key in (("values", "outputs"), ("inputs", "inputs")):
        columns = [series for each in experiments for series in getattr(each, key).values()]
        if missing := sum(int(np.isnan(series).sum()) for series in columns):
            parts.append(f"{label} missing: {missing:,}")
    if layout.events:
        parts.append(f"events by {table.labels(layout.events.values())}")
    parts += _censoring(experiments)
    if layout.unused:
        parts.append(f"not used: {table.labels(layout.unused)}")
    parts += table.notes + selection.order.notes
    return f"Read {rows} rows of {name}: {'; '.join(parts)}"


def _near_duplicates(labels: Collection[str]) -> str:
    """They may be slips, or as different as the genotypes Aa and AA."""
    seen: dict[str, str] = {}
    for label in labels:
        if (other := seen.setdefault(fold(label).rstrip("."), label)) != label:
            return (
                f"; check the labels, since {quote(other)} and {quote(label)} are two experiments"
            )
    return ""


def _censoring(experiments: Sequence[specification.ExperimentSpec]) -> Iterator[str]:
    """Programs differ in which sign means below, so the account says how it was taken."""
    counts = Counter[str]()
    for each in experiments:
        for name, sides in each.censored.items():
            known = sides[~np.isnan(each.outputs[name])]
            counts.update(below=int((known == BELOW).sum()), above=int((known == ABOVE).sum()))
    return (f"{side} a limit: {count:,}" for side, count in counts.items() if count)
