"""Validates a discovery once, and gathers its candidates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.discovery.jobs import Jobs
from fracid_identification.discovery.library import Library, Terms, make_libraries
from fracid_identification.errors import InputError, experiment_field, quote
from fracid_identification.job.checking.checks import LARGEST
from fracid_identification.job.checking.options import check_options
from fracid_identification.job.problem import Problem
from fracid_identification.job.resolve import resolve
from fracid_identification.job.specification import (
    DiscoverOptions,
    Specification,
)
from fracid_identification.limits import Limits
from fracid_identification.models.evaluation import as_scope
from fracid_identification.models.expression import TIME, check_name

_LEAST_SAMPLES = 10
_FINEST = 4
"""Even times to a sample: a record with more is mostly gaps."""


@dataclass(frozen=True, eq=False)
class Discovery:
    """All that a discovery needs."""

    jobs: Jobs
    libraries: Mapping[str, Library]
    """By state."""
    problem: Problem
    """The records, under a model that only stands in for the one to be found."""
    scopes: tuple[Mapping[str, Floats], ...]
    """By record: all that a term may use, on even times and with the gaps bridged."""
    resolved: Specification
    """The job with its seed and its defaults, and without samples."""

    @property
    def seed(self) -> int:
        return self.problem.seed


def resolve_discovery(spec: Specification, limits: Limits = Limits()) -> Discovery:
    """The discovery that `spec` states; raises InputError for the first thing wrong with it."""
    options = _check_options(spec)
    _check_data(spec, options)
    spec = check_options(spec, limits)
    jobs = Jobs(spec, options, limits)
    problem = _resolve_records(jobs, limits)
    scopes = tuple(_scope(problem, jobs, index) for index in range(len(problem.records)))
    joined = {name: np.concatenate([each[name] for each in scopes]) for name in scopes[0]}
    terms = Terms(problem.system, joined, limits)
    libraries = make_libraries(options, jobs.inputs, terms, limits)
    for term in {each for library in libraries.values() for each in library.candidates}:
        if len(bad := np.flatnonzero(~(np.abs(term.values(joined)) < LARGEST))):
            raise InputError(
                "discover.degree" if term.degree else "discover.terms",
                f"{quote(term.text)} has no usable value at t = {joined[TIME][bad[0]]:g}; leave it "
                "out, or write it so that the record's values are allowed",
            )
    return Discovery(jobs, libraries, problem, scopes, replace(spec, data=problem.resolved.data))


def _check_options(spec: Specification) -> DiscoverOptions:
    options, model = spec.discover, spec.model
    if options is None or not options.states:
        raise InputError("discover.states", "name the states, such as ['x', 'y', 'z']")
    for key in ("template", "equations", "outputs", "circuit", "transfer"):
        if getattr(model, key):
            raise InputError(
                f"model.{key}",
                "a discovery finds the model from the states themselves; remove it, and name any "
                "terms that are known in discover.require",
            )
    for index, state in enumerate(options.states):
        check_name(state, "discover.states")
        if state in options.states[:index]:
            raise InputError("discover.states", f"{quote(state)} is there twice; remove one")
    if spec.fit.objective == "synchronized":
        reason = '"synchronized" has no likelihood to compare equations by; set it to "filter"'
        raise InputError("fit.objective", reason)
    if not spec.search.refine:
        raise InputError("search.refine", "a discovery refits its proposals; remove it")
    return options


def _check_data(spec: Specification, options: DiscoverOptions) -> None:
    for index, experiment in enumerate(spec.data):
        field = experiment_field(index)
        if experiment.frequency_unit:
            raise InputError(field, "a discovery needs records in time, and this is a spectrum")
        for key in ("doses", "totals", "parameters", "at_rest"):
            if getattr(experiment, key):
                raise InputError(f"{field}.{key}", "a discovery cannot take these; remove them")
        for name in experiment.inputs:
            check_name(name, f"{field}.inputs")
        for state in options.states if experiment.role != "validation" else ():
            known = np.count_nonzero(~np.isnan(experiment.outputs.get(state, np.empty(0))))
            if known < _LEAST_SAMPLES:
                raise InputError(
                    f"{field}.outputs",
                    f"{quote(state)} has {known} samples, and a discovery needs {_LEAST_SAMPLES} "
                    "or more of every state; measure it, or fit a model that has it hidden",
                )


def _resolve_records(jobs: Jobs, limits: Limits) -> Problem:
    """Checks the rest of the job as a fit does, under a model that uses every name."""
    try:
        problem = resolve(jobs.standing_in(), limits)
    except InputError as error:
        state = error.field.removeprefix("orders.").partition(".")[0]
        if error.field.startswith("orders.") and state not in jobs.spec.orders:
            raise InputError("discover.orders", error.reason) from None
        raise
    if problem.in_blocks:
        raise InputError("data", "a discovery cannot take so many experiments; give fewer")
    return problem


def _scope(problem: Problem, jobs: Jobs, index: int) -> dict[str, Floats]:
    record = problem.records[index]
    intervals = round(np.ptp(record.times) / record.interval)
    count = min(max(intervals + 1, _LEAST_SAMPLES), _FINEST * len(record.times))
    times = np.linspace(record.times[0], record.times[-1], count)
    scope = {TIME: times} | as_scope(jobs.constants)
    for state, column in zip(problem.outputs, record.measured.T, strict=True):
        known = ~np.isnan(column)
        scope[state] = np.interp(times, record.times[known], column[known])
    scope |= zip(problem.dynamics[0].inputs, record.forcing.at(times).T, strict=True)
    return {name: np.broadcast_to(values, times.shape) for name, values in scope.items()}
