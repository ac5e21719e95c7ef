"""The keys of [discover], which stand in the place of a model."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fracid.jobs import values
from fracid.jobs.columns import Wanted
from fracid.jobs.job import Job, OwnSection
from fracid.jobs.records import LoadedExperiment, read_records, spare_columns
from fracid.jobs.settings import read_settings
from fracid.tables.errors import listing
from fracid.tables.names import without_unit
from fracid_identification.errors import InputError, quote
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.specification import DiscoverOptions, Specification
from fracid_identification.models.expression import check_name
from fracid_identification.models.names import MOST_STATES

Orders = float | Sequence[float] | values.Quantities
"""Of every state, or by state."""
TermsByState = Mapping[str, Sequence[str]]

_names = values.one_or_more(values.text)
_terms = values.one_or_more(values.expression)
_terms_by_state = values.table_of(lambda value, field: _terms(value, field) or (), sort=True)

LIBRARY_KEYS: Mapping[str, values.Reader[Any]] = {
    "states": _names,
    "inputs": _names,
    "degree": values.whole_number(bits=32),
    "terms": _terms,
    "orders": values.quantity,
    "require": _terms_by_state,
    "forbid": _terms_by_state,
}


@dataclass(frozen=True)
class Library(OwnSection):
    """The terms among which equations are sought, as their author stated them."""

    keys: Mapping[str, Any]

    def read(
        self, data: Any, settings: Mapping[str, Any]
    ) -> tuple[Specification, tuple[LoadedExperiment, ...]]:
        return _read_discovery(self, data, settings)


def specification_to_discover(
    data: Any, library: Mapping[str, Any], settings: Mapping[str, Any]
) -> Specification:
    """`data` may be a Job, whose keys those in `library` then replace."""
    keys = {key: value for key, value in library.items() if value is not None}
    if isinstance(keys.get("orders"), Mapping):  # By state, as a fit takes them.
        settings = {**settings, "orders": keys.pop("orders")}
    if not isinstance(data, Job):
        return Job(Library(keys), data, **settings)._spec
    if not isinstance(data._model, Library):
        raise InputError(
            "discover",
            "is missing, and the job has a model already; run it with `fracid fit`, or put "
            "[discover] in the place of [model]",
        )
    if not (keys or settings):
        return data._spec
    changed = Library({**data._model.keys, **keys})
    return Job(changed, data._data, **{**data._settings, **settings})._spec


def _read_discovery(
    library: Library, data: Any, settings: Mapping[str, Any]
) -> tuple[Specification, tuple[LoadedExperiment, ...]]:
    keys = values.read_keys(library.keys, "discover", LIBRARY_KEYS)
    spec = read_settings({}, settings)
    if spec.model.outputs:
        raise InputError("model.outputs", "a discovery measures the states alone; remove them")
    if data is None or (isinstance(data, list | tuple) and not data):
        raise InputError("data", "there is nothing to find equations in; give a record")
    # The specification knows the inputs from the records, as a fit's does.
    inputs = keys.pop("inputs", ())
    _check_names(inputs, "discover.inputs")
    states = keys.pop("states", None) or _default_states(data, inputs)
    _check_names(states, "discover.states")
    at_most(len(states), MOST_STATES, "discover.states", "states", "name the few that matter")
    for name in inputs:
        if name in states:
            raise InputError("discover.inputs", f"{quote(name)} is a state too; keep one of them")
    records = read_records(data, Wanted(states, inputs))
    for record in records:
        _require(record, "columns", states, record.first.outputs)
        _require(record, "inputs", inputs, record.first.inputs)
    # An [analyze] is for the job that --write saves.
    return replace(spec, discover=DiscoverOptions(states=states, **keys), analyze=None), records


def _check_names(names: tuple[str, ...], field: str) -> None:
    for name in names:
        check_name(name, field)
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(field, f"{quote(twice[0])} is given twice; keep one")


def _default_states(data: Any, inputs: tuple[str, ...]) -> tuple[str, ...]:
    """The columns that have no other use, if they are names and every record has the same."""
    first, *others = (tuple(map(without_unit, each)) for each in spare_columns(data, inputs))
    fault = ""
    if not first:
        fault = "no column is left to be one"
    elif any(set(other) != set(first) for other in others):
        fault = "the records have different columns"
    else:
        try:
            _check_names(first, "")
        except InputError:
            fault = f"the columns {listing(first)} cannot all serve as names"
    if fault:
        remedy = "list them, and match any to its column with columns in [[data]]"
        raise InputError("discover.states", f"is missing, and {fault}; {remedy}")
    return first


def _require(
    record: LoadedExperiment, key: str, wanted: tuple[str, ...], matched: Mapping[str, object]
) -> None:
    if missing := [name for name in wanted if name not in matched]:
        raise InputError(
            f"{record.field}.{key}",
            f"no column is matched to {listing(missing)}, and a discovery needs every state and "
            f"input; set {key} to choose among {record.columns}",
        )
