"""An uploaded file that is read as a spectrum."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args

import numpy as np

from fracid.jobs import spectral_names, values
from fracid.jobs.columns import Wanted
from fracid.jobs.data_keys import EXPERIMENT_KEYS, READING_KEYS
from fracid.jobs.experiment import Experiment
from fracid.jobs.records import read_records
from fracid.jobs.spectra import find_parts, read_frequencies, reading_of
from fracid.report.series import Series
from fracid.tables import Table, TableError, read_table
from fracid_identification.errors import InputError
from fracid_identification.job.specification import ExperimentSpec, FrequencyUnit
from fracid_service.web.form.data_file import (
    INSPECTIONS_KEPT,
    MOST_COLUMNS,
    READING,
    blamed,
    column_of,
)
from fracid_service.web.form.fields import Form, Setting
from fracid_service.web.form.plot import MOST_EXPERIMENTS, plot_of
from fracid_service.web.form.source import MOST_PLOTTED, Column, Matches, Preview

_USUAL = Wanted((), (), ("Z", "G", "E", "J", "eps"))
_SETTINGS = (
    Setting(
        "data.frequency_unit",
        "Unit of frequency",
        choices={"": "as the column says", **{unit: unit for unit in get_args(FrequencyUnit)}},
    ),
    *(
        each._replace(label="Frequencies to use") if each.key == "window" else each
        for each in READING
        if each.key in (*READING_KEYS, "window") and each.key != "date_order"
    ),
)
_SNIFFED_BYTES = 5_000_000
"""A larger file is a record in time, unless the user says otherwise."""


@dataclass(frozen=True)
class SpectrumFile:
    """A Source. Its outputs are matched by part, as `Z.minus_imag`."""

    path: Path
    keys: Mapping[str, Any]
    preview: Preview
    own_quantities: Collection[str] = ()

    def experiments(self, matches: Matches, paths: Collection[str]) -> tuple[ExperimentSpec, ...]:
        columns: dict[str, dict[str, str | int]] = {}
        for name, column in matches["outputs"].items():
            response, _, part = name.partition(".")
            columns.setdefault(response, {})[part] = column.reference
        wanted = Wanted((), (), (*columns, *_USUAL.responses))
        (record,) = read_records(Experiment(file=self.path, columns=columns, **self.keys), wanted)
        return tuple(record.experiments)


@lru_cache(maxsize=INSPECTIONS_KEPT)
def looks_like_a_spectrum(path: Path) -> bool:
    with suppress(TableError):
        if path.stat().st_size < _SNIFFED_BYTES:
            table = read_table(path, reading_of({}, _USUAL))
            parts = any(find_parts(table, name) for name in _USUAL.responses)
            return parts and bool(spectral_names.frequency_columns(table))
    return False


def read_spectrum_file(form: Form, path: Path) -> SpectrumFile:
    """Add the fields. Raises InputError if the file is no table at all."""
    keys = values.read_keys(form.read_settings(_SETTINGS), "data", EXPERIMENT_KEYS)
    try:
        table = _table(path, tuple(keys.items()))
    except TableError as error:
        raise blamed(error) from None
    columns = {
        (own := column_of(table, at)).key: (at, own)
        for at in range(min(len(table.headers), MOST_COLUMNS))
    }
    labels = {key: column.label for key, (_, column) in columns.items()}
    grouped = {key: f"one for each value of {label}" for key, label in labels.items()}
    fields = {
        "frequency": form.add(
            "data.frequency", "Column of frequencies", "", {"": "automatic", **labels}
        ),
        "group_by": form.add("data.group_by", "Spectra", "", {"": "the file is one", **grouped}),
    }
    keys |= {key: columns[each.value][0] + 1 for key, each in fields.items() if each.value}
    groups = np.zeros(table.rows, int)
    across, used, label, taken = (
        np.arange(1.0, table.rows + 1),
        np.ones(table.rows, bool),
        "row",
        set(),
    )
    try:
        if "group_by" in keys:
            taken.add(keys["group_by"] - 1)
            groups = np.unique(list(table.texts(keys["group_by"] - 1)), return_inverse=True)[1]
        sweep = read_frequencies(table, keys, "data")
        across, used, label = (
            sweep.values,
            sweep.within(keys.get("window")),
            f"frequency ({sweep.unit})",
        )
        keys["frequency"] = sweep.column + 1
        taken.add(sweep.column)
    except TableError as error:
        form.blame(blamed(error))
    except InputError as error:
        form.blame(error)

    def drawn(at: int, column: Column) -> Column:
        try:
            cells = table.measurements(at)
        except TableError as error:
            return replace(column, remark=str(error))
        members = (np.flatnonzero(used & (groups == each)) for each in range(MOST_EXPERIMENTS))
        ordered = (rows[across[rows].argsort(kind="stable")] for rows in members if len(rows))
        return replace(
            column, plot=plot_of([Series(across[r], cells[r]) for r in ordered], label != "row")
        )

    spare = [each for each in columns.values() if each[0] not in taken]
    shown = [drawn(*each) for each in spare[:MOST_PLOTTED]] + [c for _, c in spare[MOST_PLOTTED:]]
    account = "; ".join(
        [f"Read {table.rows:,} rows and {len(table.headers):,} columns", *table.notes]
    )
    return SpectrumFile(
        path, keys, Preview(table.name, account, label, shown, int(groups.max(initial=0)) + 1)
    )


@lru_cache(maxsize=INSPECTIONS_KEPT // 4)
def _table(path: Path, keys: tuple[tuple[str, Any], ...]) -> Table:
    return read_table(path, reading_of({**dict(keys), "frequency": None}, _USUAL))
