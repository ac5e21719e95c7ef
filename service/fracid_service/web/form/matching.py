"""The fields that say what each column is to the model."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fracid.jobs.columns import Wanted, lay_out
from fracid.jobs.data_keys import DATA_KEYS, SERIES_KEYS
from fracid.tables import Reading
from fracid.tables.in_memory import ArrayTable
from fracid_identification.errors import InputError, quote
from fracid_identification.job.specification import Specification
from fracid_identification.models.system import System
from fracid_service.web.form.earlier_data import series_of
from fracid_service.web.form.fields import Field, Form
from fracid_service.web.form.source import Column, Matches, key_of

UNUSED = {"": "not used"}


class Row(NamedTuple):
    column: Column
    role: Field
    name: Field | None = None
    """Where no model has named the states yet."""


def match_columns(
    form: Form, columns: Sequence[Column], system: System
) -> tuple[list[Row], Matches]:
    names: dict[object, Iterable[str]] = {
        "output": [*system.outputs, *system.states],
        "input": system.symbols,
        "state": system.states,
    }
    choices = UNUSED | {
        f"{role}.{name}": DATA_KEYS[key].label.format(name)
        for role, key in SERIES_KEYS.items()
        for name in names[DATA_KEYS[key].by]
    }
    by_name = _by_name(columns, system) if columns else {}
    taken = {form.typed.get(f"column.{column.key}") for column in columns}
    rows = []
    matches: dict[str, dict[str, Column]] = {role: {} for role in SERIES_KEYS}
    for at, column in enumerate(columns):
        suggestion = "" if by_name.get(at) in taken else by_name.get(at, "")
        field = form.add(
            f"column.{column.key}", column.label, suggestion, choices, label_of=_label_of
        )
        rows.append(Row(column, field))
        if field.value:
            role, name = field.value.split(".", 1)
            assign(form, field, matches[role], role, name, column)
    require_output(form, rows, matches, "say which of the model's quantities a column measures")
    return rows, matches


def _label_of(choice: str) -> str:
    role, _, name = choice.partition(".")
    return DATA_KEYS[SERIES_KEYS[role]].label.format(name) if role in SERIES_KEYS else choice


def column_entries(spec: Specification) -> dict[str, str]:
    series = series_of(spec.data).items()
    return {f"column.{key_of(header)}": f"{role}.{name}" for header, (role, name) in series}


def assign(
    form: Form, field: Field, assigned: dict[str, Column], role: str, name: str, column: Column
) -> None:
    if (other := assigned.setdefault(name, column)) is not column:
        form.refuse(field.name, f"{quote(other.label)} is {quote(name)} already; keep one of them")
    for key in (role, SERIES_KEYS[role]):
        form.alias(f"data.{key}.{name}", field.name)


def require_output(form: Form, rows: Sequence[Row], matches: Matches, need: str) -> None:
    first = rows[0].role.name if rows else "data.file"
    for path in ("data.columns", *(f"data.{role}" for role in SERIES_KEYS)):
        form.alias(path, first)
    if not matches["outputs"]:
        form.lacks(first, need if rows else "the file has no column besides its times")


def table_of(columns: Sequence[Column]) -> ArrayTable:
    """With no rows."""
    headers = [column.header for column in columns]
    return ArrayTable("", headers, [np.empty(0)] * len(headers), Reading())


def _by_name(columns: Sequence[Column], system: System) -> Mapping[int, str]:
    """The role that a job file would give each column, by its place."""
    table, template = table_of(columns), system.template
    inputs = [name for name in system.symbols if not (template and name in template.parameters)]
    dosed = template.doses if template else ()
    found = {at: f"doses.{state}" for state in dosed for at in table.columns_with_unit("dose")}
    with suppress(InputError):  # The headers are ambiguous, so the user must choose.
        wanted = Wanted(tuple(system.observables), tuple(inputs))
        layout = lay_out(table, {"interval": 1}, wanted, "data")
        found |= {at: f"outputs.{name}" for name, at in layout.series["outputs"].items()}
        found |= {at: f"inputs.{name}" for name, at in layout.series["inputs"].items()}
    return found
