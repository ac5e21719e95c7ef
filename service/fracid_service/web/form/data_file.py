"""An uploaded file: the fields that say how to read it, and what the reader makes of it."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import numpy as np

from fracid.jobs import values
from fracid.jobs.columns import Wanted, lay_out, reading_for
from fracid.jobs.data_keys import DATA_KEYS, EXPERIMENT_KEYS, SERIES_KEYS
from fracid.jobs.deferred import joined
from fracid.jobs.experiment import Experiment
from fracid.jobs.records import read_records
from fracid.jobs.rows import Selection, groups_of, select_rows
from fracid.report.series import Series
from fracid.tables import Table, TableError, read_table
from fracid.tables.censoring import side_of
from fracid.tables.numerals import is_number
from fracid_identification.errors import InputError, quote
from fracid_identification.job.declarations import declarations
from fracid_identification.job.specification import ExperimentSpec
from fracid_service.web.form.fields import Form, Setting, number, number_or_text, whole_number
from fracid_service.web.form.plot import MOST_EXPERIMENTS, plot_of
from fracid_service.web.form.source import MOST_PLOTTED, Column, Matches, Preview

MOST_COLUMNS = 200
INSPECTIONS_KEPT = 16
_NO_NAMES = Wanted((), ())


def _instant(text: str) -> float | datetime:
    try:
        return number(text)
    except ValueError:
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(
                f"{quote(text)} is neither a number nor a date, as 2020-03-14"
            ) from None


def _items(text: str) -> list[str]:
    """A reader's message may suggest a list in a job file's brackets and quotes."""
    return [item.strip(" \"'") for item in text.strip("[]").split(",") if item.strip()]


def _window(text: str) -> list[float | datetime]:
    if len(ends := _items(text.replace(" to ", ","))) != 2:
        raise ValueError("give the first time and the last, as 0 to 50")
    return list(map(_instant, ends))


def _lines(text: str) -> Any:
    if re.fullmatch(r"\[[\d\s,\[\]]{,200}\]", text):
        return json.loads(text)
    spans = ([whole_number(end.strip()) for end in item.split("-")] for item in _items(text))
    return [span[0] if len(span) == 1 else span for span in spans]


def _rest(text: str) -> bool | dict[str, float]:
    if text.lower() in ("true", "yes", "false", "no"):
        return text.lower() in ("true", "yes")
    pairs = [item.partition("=") for item in _items(text.strip("{}"))]
    if not all(sign for _, sign, _ in pairs):
        raise ValueError("give true, or the values before the start, as u = 2")
    return {name.strip(): number(value.strip()) for name, _, value in pairs}


_AS_TYPED: Mapping[str, Callable[[str], Any]] = {
    "window": _window,
    "start": _instant,
    "at_rest": _rest,
    "variable": _items,
    "skip_lines": _lines,
    "missing": lambda text: list(map(number_or_text, _items(text))),
    "delimiter": lambda text: {"tab": "\t", "spaces": " "}.get(text, text),
}
"""For the keys that are neither plain text, a number nor a flag."""
_PLAIN: Mapping[Any, Callable[[str], Any]] = {float: number, int: whole_number, bool: bool}


def _settings() -> Iterator[Setting]:
    for each in declarations(Experiment):
        if (key := DATA_KEYS.get(each.name)) and key.label and not key.series:
            read = _AS_TYPED.get(each.name) or _PLAIN.get(each.hint, str)
            yield Setting(f"data.{each.name}", key.label, read, key.choices, key.hint)


_SETTINGS = tuple(_settings())
READING = tuple(each for each in _SETTINGS if each.key != "interval")
"""Those that the form folds away."""


@dataclass(frozen=True)
class DataFile:
    """A Source."""

    path: Path
    keys: Mapping[str, Any]
    preview: Preview
    own_quantities: Collection[str] = ()

    def experiments(self, matches: Matches, paths: Collection[str]) -> tuple[ExperimentSpec, ...]:
        stated: dict[str, Any] = {
            SERIES_KEYS[role]: {n: c.reference for n, c in columns.items()}
            for role, columns in matches.items()
        }
        wanted = Wanted(tuple(matches["outputs"]), tuple(matches["inputs"]))
        (record,) = read_records(Experiment(file=self.path, **self.keys, **stated), wanted)
        return cast(tuple[ExperimentSpec, ...], joined([record.experiments]))


def read_data_file(form: Form, path: Path) -> DataFile:
    """Add the fields. Raises InputError if the file is no table at all."""
    keys = values.read_keys(form.read_settings(_SETTINGS), "data", EXPERIMENT_KEYS)
    chosen = (form.typed.get(f"data.{key}", "") for key in ("time", "group_by"))
    rest = {"at_rest": keys.pop("at_rest")} if "at_rest" in keys else {}  # No key of a cache.
    inspection = _inspect(path, tuple(keys.items()), *chosen)
    columns = {column.key: column.label for column in inspection.columns}
    found = "none" if inspection.error or "interval" in keys else inspection.preview.time
    automatic = "automatic" if form.typed.get("data.time") else f"automatic: {found}"
    form.add("data.time", "Column of times", "", {"": automatic, **columns})
    grouped = {key: f"one for each value of {label}" for key, label in columns.items()}
    form.add("data.group_by", "Experiments", "", {"": "the file is one experiment", **grouped})
    for key in {"times", "sort", "repeated_times"} - keys.keys():  # The column is likelier wrong.
        form.alias(f"data.{key}", "data.time")
    if inspection.error:
        form.blame(inspection.error)
    return DataFile(path, {**inspection.keys, **rest}, inspection.preview)


@dataclass(frozen=True)
class _Inspection:
    columns: Sequence[Column]
    keys: Mapping[str, Any]
    """With the time that was found, so that the job has the one that was shown."""
    preview: Preview
    error: InputError | None
    """Why the rows have no times, and are drawn by their numbers."""


@lru_cache(maxsize=INSPECTIONS_KEPT)
def _inspect(path: Path, stated: tuple[tuple[str, Any], ...], time: str, group: str) -> _Inspection:
    """Cached, since most changes to a form do not concern its file."""
    keys = dict(stated)
    try:
        table = read_table(path, reading_for(keys, _NO_NAMES))
    except TableError as error:
        raise blamed(error) from None
    columns = [column_of(table, at) for at in range(min(len(table.headers), MOST_COLUMNS))]
    references = {column.key: column.reference for column in columns}
    keys |= {"time": (references[time],)} if time in references else {}
    keys |= {"group_by": references[group]} if group in references else {}
    selections: list[Selection] = []
    failure, count = None, 1
    try:
        selections, count = _experiments(table, keys)
    except (TableError, InputError) as error:
        failure = blamed(error) if isinstance(error, TableError) else error
        if group in references:  # The choices for each experiment are not at fault.
            count = len(set(table.texts([*references].index(group))) - {""})
    across, taken = "row", set()
    if selections:
        layout = selections[0].layout
        names = " and ".join(table.headers[at] or f"column {at + 1}" for at in layout.time)
        across, taken = (names or "t") + selections[0].scale.words, {*layout.time, layout.group}
        keys |= {"time": tuple(at + 1 for at in layout.time)} if layout.time else {}
    spare = [at for at in range(len(columns)) if at not in taken]
    shown = [_drawn(table, at, columns[at], selections) for at in spare[:MOST_PLOTTED]]
    shown += [columns[at] for at in spare[MOST_PLOTTED:]]
    preview = Preview(table.name, _account(table, selections, count), across, shown, count)
    return _Inspection(columns, keys, preview, failure)


def blamed(error: TableError) -> InputError:
    return InputError(f"data.{error.key or 'file'}", str(error))


def column_of(table: Table, at: int) -> Column:
    header = table.headers[at]
    return Column(header, header if header and table.headers.count(header) == 1 else at + 1)


def _experiments(table: Table, keys: Mapping[str, Any]) -> tuple[list[Selection], int]:
    """The rows of the first few, and how many there are."""
    layout = lay_out(table, keys, _NO_NAMES, "data")
    groups = list(groups_of(table, layout).values())
    first = [select_rows(table, layout, rows, keys) for rows in groups[:MOST_EXPERIMENTS]]
    return first, len(groups)


def _drawn(table: Table, at: int, column: Column, selections: Sequence[Selection]) -> Column:
    try:
        cells, sides = table.readings(at)
    except TableError as error:
        first = table.first_text(at)
        remark = (
            str(error) if is_number(first) or side_of(first) else f"text, such as {quote(first)}"
        )
        return replace(column, remark=remark)
    series = [
        Series(each.order.times[each.used], each.order.samples(cells)[each.used])
        for each in selections
    ]
    plot = plot_of(series or [Series(np.arange(1.0, len(cells) + 1), cells)])
    censored = 0 if sides is None else np.count_nonzero(sides[~np.isnan(cells)])
    return replace(column, plot=plot, remark="" if plot else "no values", censored=int(censored))


def _account(table: Table, selections: Sequence[Selection], experiments: int) -> str:
    parts = [f"Read {table.rows:,} rows and {len(table.headers):,} columns"]
    if len(table.headers) > MOST_COLUMNS:
        parts.append(f"only the first {MOST_COLUMNS} can be used here")
    if experiments > 1:
        first = f", of which {len(selections)} are drawn" * (0 < len(selections) < experiments)
        parts.append(f"{experiments:,} experiments{first}")
    notes = dict.fromkeys(note for each in selections for note in each.order.notes)
    return "; ".join([*parts, *table.notes, *notes])
