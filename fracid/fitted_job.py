"""A result's job with the estimates in the places of its unknowns."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from fracid.jobs import values
from fracid_identification.errors import InputError, unknown_name
from fracid_identification.job.specification import (
    Quantity,
    Range,
    SolverOptions,
    Specification,
    own_name,
)
from fracid_identification.models.system import as_written
from fracid_identification.results.result import Result

_Named = dict[str, tuple[str, Quantity]]
PREFIXES = {
    "parameters": "",
    "orders": "order.",
    "initial": "initial.",
    "initial_slope": "initial_slope.",
}
"""Of the unknowns of a job with one experiment, by table."""


def read_experiment(result: Result, experiment: object) -> int:
    """The number of one of a result's experiments, counted from 0."""
    index, count = values.whole_number(bits=32)(experiment, "experiment"), len(result.resolved.data)
    if index >= count:
        raise InputError("experiment", f"there is no {index}; give one from 0 to {count - 1}")
    return index


def quantities_of(job: Specification, experiment: int) -> dict[str, _Named]:
    """An experiment's quantities by table and key, each with the name that its estimate has."""
    own, suffix = job.data[experiment], own_name("", experiment)
    parameters = {
        key: (
            own_name(key, experiment) if getattr(quantity, "per_experiment", False) else key,
            quantity,
        )
        for key, quantity in job.parameters.items()
        if not (own.frequency_unit and "." in key)  # An instrument's act in time alone.
    }
    for key, quantity in own.parameters.items():
        parameters[key] = (own_name(key, experiment, job.parameters.get(key)), quantity)

    def named(quantities: Mapping[str, Quantity], pattern: str) -> _Named:
        return {key: (pattern.format(key), quantity) for key, quantity in quantities.items()}

    return {
        "parameters": parameters,
        "orders": named(job.orders, "order.{}"),
        "initial": named({**job.initial, **own.initial}, "initial.{}" + suffix),
        "initial_slope": named(
            {**job.initial_slope, **own.initial_slope}, "initial_slope.{}" + suffix
        ),
    }


def all_quantities(result: Result) -> dict[str, Quantity]:
    """Those of every experiment, named as estimates are."""
    job = result.resolved
    tables = (each for index in range(len(job.data)) for each in quantities_of(job, index).values())
    inputs = job.analyze.inputs if job.analyze and not has_fit(result) else {}
    return {**dict(entry for table in tables for entry in table.values()), **inputs}


def known_quantities(result: Result) -> dict[str, Quantity]:
    in_time = has_times(result)
    return {
        name: quantity
        for name, quantity in all_quantities(result).items()
        if not (isinstance(quantity, Range) or name in result.estimates)
        and (in_time or not name.startswith("initial"))
    }


def fitted_job(result: Result, experiment: int = 0) -> Specification:
    """One experiment, without its samples, in which every quantity is known."""
    job = result.resolved
    known: dict[str, Any] = {
        table: {
            key: result.estimates[name].value if isinstance(quantity, Range) else quantity
            for key, (name, quantity) in entries.items()
        }
        for table, entries in quantities_of(job, experiment).items()
    }
    own = replace(job.data[experiment], initial={}, initial_slope={}, parameters={})
    if job.analyze and not own.inputs:
        known["parameters"] |= job.analyze.inputs
        own = replace(own, start=job.analyze.start) if own.start is None else own
    return replace(job, data=(own,), analyze=None, **known)


def with_changes(job: Specification, changes: Specification) -> Specification:
    """A `fitted_job` with the quantities, outputs and solver that `changes` state."""
    for key in ("definitions", "tables"):
        if getattr(changes.model, key):
            raise InputError(f"model.{key}", "cannot be changed in a result's model; remove it")
    if changes.model.time_scale not in (None, job.model.time_scale):
        raise InputError("model.time_scale", "cannot be changed in a result's model; remove it")
    for name in changes.parameters.keys() - job.parameters.keys():
        raise unknown_name(values.path("parameters", name), "parameter", name, job.parameters)
    [record] = job.data
    if changes.initial:
        found = record.at_rest not in (None, False) or record.steady_state is not None
        if found and changes.initial.keys() < job.initial.keys():
            reason = "the record's own start was found and not estimated, so give every state's"
            raise InputError("initial", reason)
        record = replace(record, at_rest=None, steady_state=None)
    tables: dict[str, Any] = {
        table: {**getattr(job, table), **getattr(changes, table)}
        for table in (*PREFIXES, "instrument")
    }
    # An order that is no longer above 1 has no slope.
    for state, order in changes.orders.items():
        if isinstance(order, float) and order <= 1 and state not in changes.initial_slope:
            tables["initial_slope"].pop(state, None)
    model = replace(job.model, outputs={**job.model.outputs, **changes.model.outputs})
    solver = job.solver if changes.solver == SolverOptions() else changes.solver
    return replace(job, model=model, data=(record,), solver=solver, **tables)


def open_quantities(
    result: Result, experiment: int, changes: Specification
) -> Iterator[tuple[str, str, str, Range]]:
    """The table, key, estimate and bounds of each that was fitted, and that `changes` leave."""
    for table, entries in quantities_of(result.resolved, experiment).items():
        for key, (name, quantity) in entries.items():
            if isinstance(quantity, Range) and key not in getattr(changes, table):
                yield table, key, name, quantity


def has_fit(result: Result) -> bool:
    """An analysis of a model alone has none."""
    job = result.resolved
    return job.analyze is None or any(record.outputs for record in job.data)


def named_parts(result: Result) -> list[tuple[str, str]]:
    """The responses that were measured, the outputs, the definitions and a scaled time."""
    from fracid_identification.models import circuits

    model = as_written(result.resolved.model)
    measured = {name.partition(".")[0] for each in result.resolved.data for name in each.outputs}
    parts = [(name, text) for name, text in model.transfer.items() if name in measured]
    if model.circuit:
        impedance = circuits.impedance(circuits.parse_circuit(model.circuit))
        parts.insert(0, (circuits.IMPEDANCE, impedance))
    outputs = [pair for pair in model.outputs.items() if len(set(pair)) > 1 or not model.circuit]
    own_time = [("t", f"t_record/{_factor(model.time_scale)}")] if model.time_scale else []
    return [*parts, *outputs, *model.definitions.items(), *own_time]


def _factor(expression: str) -> str:
    return expression if expression.isidentifier() else f"({expression})"


def has_times(result: Result) -> bool:
    """Whether anything was solved in time, as it is not for spectra alone."""
    return not result.resolved.data or not all(e.frequency_unit for e in result.resolved.data)
