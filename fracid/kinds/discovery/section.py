"""The keys of [discover], which stand in the place of a model or beside one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fracid.jobs import values
from fracid.jobs.columns import Wanted, wanted_by
from fracid.jobs.job import Job, ModelSource, OwnSection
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
_Read = tuple[Specification, tuple[LoadedExperiment, ...]]

_names = values.one_or_more(values.text)
_terms = values.one_or_more(values.expression)
_terms_by_state = values.table_of(lambda value, field: _terms(value, field) or (), sort=True)

LIBRARY_KEYS: Mapping[str, values.Reader[Any]] = {
    "states": _names,
    "hidden": _names,
    "inputs": _names,
    "families": _names,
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
    model: ModelSource | None = None
    """That whose missing terms are sought."""

    def read(self, data: Any, settings: Mapping[str, Any]) -> _Read:
        keys = values.read_keys(self.keys, "discover", LIBRARY_KEYS)
        # An [analyze] is for the job that --write saves.
        spec = replace(read_settings(self.model or {}, settings), analyze=None)
        if data is None or (isinstance(data, list | tuple) and not data):
            raise InputError("data", "there is nothing to find equations in; give a record")
        # The specification knows the inputs from the records, as a fit's does.
        _check_names(inputs := keys.pop("inputs", ()), "discover.inputs")
        read = _beside_a_model if self.model else _from_nothing
        spec, records = read(replace(spec, discover=DiscoverOptions(**keys)), data, inputs)
        for record in records:
            _require(record, "inputs", inputs, record.first.inputs)
        return spec, records


def specification_to_discover(
    data: Any, library: Mapping[str, Any], settings: Mapping[str, Any]
) -> Specification:
    """`data` may be a Job, whose keys those in `library` then replace."""
    keys = {key: value for key, value in library.items() if value is not None}
    model = keys.pop("model", None)
    if isinstance(keys.get("orders"), Mapping):  # By state, as a fit takes them.
        settings = {**settings, "orders": keys.pop("orders")}
    if not isinstance(data, Job):
        return Job(Library(keys, model), data, **settings)._spec
    stated = data._model
    if isinstance(stated, Library) and not (keys or settings or model):
        return data._spec
    if isinstance(stated, Library):
        changed = Library({**stated.keys, **keys}, model or stated.model)
    else:
        assert not isinstance(stated, OwnSection)
        changed = Library(keys, model or stated)
    return Job(changed, data._data, **{**data._settings, **settings})._spec


def _beside_a_model(spec: Specification, data: Any, inputs: tuple[str, ...]) -> _Read:
    wanted = wanted_by(spec)
    _check_apart(inputs, wanted.outputs)
    wanted = replace(wanted, inputs=tuple(dict.fromkeys([*wanted.inputs, *inputs])))
    records = read_records(data, wanted)
    for record in records:
        record.require_measurements()
    return spec, records


def _from_nothing(spec: Specification, data: Any, inputs: tuple[str, ...]) -> _Read:
    assert spec.discover
    if spec.model.outputs:
        reason = "with no equations a discovery measures the states alone; remove them"
        raise InputError("model.outputs", reason)
    hidden = spec.discover.hidden
    listed = spec.discover.states or _default_states(data, inputs)
    _check_names(listed, "discover.states")
    at_most(len(listed), MOST_STATES, "discover.states", "states", "name the few that matter")
    _check_apart(inputs, (*listed, *hidden))
    if not (states := tuple(name for name in listed if name not in hidden)):
        raise InputError("discover.states", "every state is hidden; name one that is measured")
    records = read_records(data, Wanted(states, inputs))
    for record in records:
        _require(record, "columns", states, record.first.outputs)
    return replace(spec, discover=replace(spec.discover, states=states)), records


def _check_apart(inputs: tuple[str, ...], states: tuple[str, ...]) -> None:
    for name in inputs:
        if name in states:
            raise InputError("discover.inputs", f"{quote(name)} is a state too; keep one of them")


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
            f"no column is matched to {listing(missing)}, and a discovery needs every input "
            f"and every state that is not hidden; set {key} to choose among {record.columns}",
        )
