"""Refuses an oversized job by its counts alone, before any of it is copied or converted."""

from collections.abc import Iterator, Sized

from fracid.jobs.data_keys import DATA_KEYS
from fracid.registry import kinds
from fracid.v1.specification_pb2 import Experiment, JobSpec
from fracid_identification.errors import InputError, experiment_field
from fracid_identification.job.checking.checks import at_most
from fracid_identification.limits import Limits
from fracid_identification.models.definitions import MOST_POINTS

_MOST_OPTIONS = 100


def check_sizes(spec: JobSpec, limits: Limits) -> None:
    """Raise InputError for a table or a series that is longer than any valid job's."""
    _check_job(spec, limits)
    for field, job in jobs_within(spec):
        try:
            _check_job(job, limits)
        except InputError as error:
            raise InputError(f"{field}.{error.field}", error.reason) from None


def jobs_within(spec: JobSpec) -> Iterator[tuple[str, JobSpec]]:
    return (inner for kind in kinds() for inner in kind.jobs_within(spec))


def _check_job(spec: JobSpec, limits: Limits) -> None:
    at_most(len(spec.data), limits.experiments, "data", "experiments")
    samples = sum(len(experiment.times) for experiment in spec.data)
    at_most(samples, limits.samples, "data", "samples", "fit a window of the record, or thin it")
    at_most(len(spec.parameters), limits.unknowns, "parameters", "parameters")
    at_most(len(spec.search.options), _MOST_OPTIONS, "search.options", "options")
    for curve in spec.model.tables.values():
        at_most(max(len(curve.x), len(curve.y)), MOST_POINTS, "model.tables", "points", "thin them")
    most_outputs = _most_outputs(limits)
    for name in ("sigma", "noise_correlation"):
        at_most(len(getattr(spec.fit, name).table.values), most_outputs, f"fit.{name}", "entries")
    at_most(len(spec.fit.noise_by_output), most_outputs, "fit.noise", "entries")
    by_state: dict[str, Sized] = {
        "model.equations": spec.model.equations,
        "model.outputs": spec.model.outputs,
        "model.transfer": spec.model.transfer,
        "model.definitions": spec.model.definitions,
        "model.tables": spec.model.tables,
        "orders": spec.orders,
        "initial": spec.initial,
        "initial_slope": spec.initial_slope,
        "fit.process_noise": spec.fit.process_noise.table.values,
    }
    for field, table in by_state.items():
        at_most(len(table), limits.states, field, "entries")
    for index, experiment in enumerate(spec.data):
        _check_experiment(experiment, experiment_field(index), limits)
    for kind in kinds():
        kind.check_sizes(spec, limits)


def _check_experiment(experiment: Experiment, field: str, limits: Limits) -> None:
    ceilings = {
        "output": (_most_outputs(limits), "columns"),
        "state": (limits.states, "entries"),
        "input": (limits.states, "entries"),
        "parameter": (limits.unknowns, "parameters"),
    }
    at_most(len(experiment.at_rest.table.values), limits.unknowns, f"{field}.at_rest", "entries")
    for name, key in DATA_KEYS.items():
        if key.by:
            most, what = ceilings[key.by]
            held = key.series.field if key.series else name
            at_most(len(getattr(experiment, held)), most, f"{field}.{held}", what)


def _most_outputs(limits: Limits) -> int:
    """Both the states and the declared outputs can be measured."""
    return 2 * limits.states
