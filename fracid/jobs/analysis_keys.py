"""The keys of [analyze]."""

from collections.abc import Mapping
from typing import Any, TypedDict, TypeVar

from fracid.jobs import values
from fracid_identification.errors import InputError
from fracid_identification.job.specification import (
    AnalyzeOptions,
    Origin,
    Scale,
    Section,
    Sweep,
    Uncertain,
)

_Value = TypeVar("_Value")
_Keys = Mapping[str, Any]


class AnalysisKeys(TypedDict, total=False):
    """The keywords of an analysis."""

    sweep: _Keys | None
    regime_map: tuple[_Keys, _Keys] | list[_Keys] | None
    section: _Keys | None
    basins: tuple[_Keys, _Keys] | list[_Keys] | None
    attractors: bool | None
    region: Mapping[str, tuple[float, float]] | None
    inputs: Mapping[str, float] | None
    start: float | None
    until: float | None
    transient: float | None


def _table(kind: type[_Value], **readers: values.Reader[Any]) -> values.Reader[_Value]:
    return lambda value, field: kind(**values.read_keys(value, field, readers))


def _list_of(read: values.Reader[_Value]) -> values.Reader[tuple[_Value, ...]]:
    def read_each(value: Any, field: str) -> tuple[_Value, ...]:
        if not isinstance(entries := values.without_numpy(value), list | tuple):
            raise values.wrong_type(value, field, "a list")
        return tuple(read(entry, f"{field}[{at}]") for at, entry in enumerate(entries))

    return read_each


def _sweep(value: Any, field: str) -> Sweep:
    readers: dict[str, values.Reader[Any]] = {
        "parameter": values.text,
        "range": values.pair,
        "points": values.whole_number(bits=32),
        "output": values.text,
        "scale": values.choice(Scale),
    }
    keys = values.read_keys(value, field, readers)
    for key, example in (("parameter", '"rho"'), ("range", "[20, 200]")):
        if key not in keys:
            raise InputError(f"{field}.{key}", f"is missing; add one, such as {key} = {example}")
    return Sweep(**keys)


_uncertain = _table(
    Uncertain, std_error=values.number, interval=values.pair, draws=_list_of(values.number)
)
read_analysis = _table(
    AnalyzeOptions,
    sweep=_sweep,
    regime_map=_list_of(_sweep),
    section=_table(Section, state=values.text, level=values.number, period=values.number),
    basins=_list_of(_sweep),
    attractors=values.flag,
    region=values.table_of(values.pair, sort=True),
    inputs=values.table_of(values.number, sort=True),
    start=values.number,
    until=values.number,
    transient=values.number,
    fit=_table(
        Origin,
        job=values.text,
        experiment=values.whole_number(bits=32),
        estimates=values.table_of(_uncertain),
        warnings=_list_of(values.text),
    ),
)
