"""Readers of the values that only [[data]] has."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from numbers import Integral
from pathlib import Path
from typing import Any

from fracid.jobs import values
from fracid_identification.errors import InputError, quote
from fracid_identification.job.specification import Quantity

line = values.whole_number(bits=32)
PAIRS = (("real", "imag"), ("real", "minus_imag"), ("magnitude", "phase"))
"""The columns that make a complex response."""
BACKSLASHES = (
    "a backslash between double quotes begins an escape; write a path with forward slashes, or in "
    "a job file between single quotes"
)


@dataclass(frozen=True)
class Column:
    """Stands for the one value that a column has in an experiment's rows."""

    column: str | int | None = None


def reference(value: Any, field: str) -> str | int:
    """Read a column's name or number."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if not isinstance(value, str):
        raise values.wrong_type(value, field, "a column's name, or its number from 1")
    return values.text(value, field)


def file_path(value: Any, field: str) -> Path:
    name = values.text(os.fspath(value) if isinstance(value, os.PathLike) else value, field)
    if "\0" in name:
        raise values.wrong_type(name, field, "a file's path")
    if re.search(r"[\a-\r]", name) and not Path(name).exists():
        raise InputError(field, f"{name!r} has a control character, since {BACKSLASHES}")
    return Path(os.path.expanduser(name))  # noqa: PTH111 - Path's raises for an unknown user


def instant(value: Any, field: str) -> float | date:
    if isinstance(value, date) and value == value:  # pandas' NaT is a date, and unequal to itself.
        return value
    if not values.is_number(value):
        raise values.wrong_type(value, field, "a number, or a date such as 2020-03-14, unquoted")
    return values.number(value, field)


def window(value: Any, field: str) -> tuple[float | date, float | date]:
    if isinstance(value, list | tuple) and len(value) == 2:
        return instant(value[0], field), instant(value[1], field)
    return values.pair(value, field)


def rest(value: Any, field: str) -> bool | Mapping[str, float]:
    if isinstance(value, Mapping):
        return values.table_of(values.number, sort=True)(value, field) or True
    if not isinstance(values.without_numpy(value), bool):
        raise values.wrong_type(value, field, "true, or earlier values such as { u = 2 }")
    return bool(value)


def sheet(value: Any, field: str) -> str | int:
    return line(value, field) if values.is_number(value) else values.text(value, field)


def encoding(value: Any, field: str) -> str:
    name = values.text(value, field)
    try:
        io.TextIOWrapper(io.BytesIO(), name, errors="replace").read()
    except (LookupError, ValueError):
        reason = f'unknown encoding {quote(name)}; give one such as "utf-8" or "cp1252"'
        raise InputError(field, reason) from None
    return name


def delimiter(value: Any, field: str) -> str:
    mark = values.text(value, field).replace("\\t", "\t")
    if len(mark) != 1 or mark.isalnum() or mark in '"\r\n\0':
        raise values.wrong_type(value, field, r'one mark such as ",", ";", "\t" or " "')
    return mark


def lines(value: Any, field: str) -> tuple[int, int]:
    ends = value if isinstance(value, list | tuple) and len(value) == 2 else (value, value)
    first, last = (line(end, field) for end in ends)
    if not 1 <= first <= last:
        raise values.wrong_type(value, field, "a line's number from 1, or a pair [first, last]")
    return first, last


def own_quantity(value: Any, field: str) -> Quantity | Column:
    if isinstance(value, Mapping) and "column" in value:
        return Column(**values.read_keys(value, field, {"column": reference}))
    return values.quantity(value, field)


def _column_or_parts(value: Any, field: str) -> str | int | dict[str, str | int]:
    if not isinstance(value, Mapping):
        return reference(value, field)
    parts = values.read_keys(value, field, {part: reference for pair in PAIRS for part in pair})
    if not any(parts.keys() == set(pair) for pair in PAIRS):
        raise InputError(field, "give real with imag or minus_imag, or magnitude with phase")
    return parts


measured_columns = values.table_of(_column_or_parts)
columns_by_name = values.table_of(reference)
own_quantities = values.table_of(own_quantity, sort=True)
