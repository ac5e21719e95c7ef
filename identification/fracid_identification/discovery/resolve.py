"""Validates a discovery once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.hidden import MOST_HIDDEN, parentages
from fracid_identification.discovery.jobs import Jobs, mentioned
from fracid_identification.discovery.library import check_size, make_libraries
from fracid_identification.errors import InputError, experiment_field, quote, unknown_name
from fracid_identification.job.checking.checks import LARGEST
from fracid_identification.job.checking.options import check_options
from fracid_identification.job.problem import Problem
from fracid_identification.job.resolve import resolve
from fracid_identification.job.specification import (
    DiscoverOptions,
    Quantity,
    Range,
    Specification,
)
from fracid_identification.limits import Limits
from fracid_identification.models.evaluation import as_scope
from fracid_identification.models.expression import TIME, check_name, names_in, summands
from fracid_identification.models.system import as_written, parse_system

_LEAST_SAMPLES = 10
_FINEST = 4
"""Even times to a sample: a record with more is mostly gaps."""


@dataclass(frozen=True, eq=False)
class Discovery:
    """All that a discovery needs."""

    frame: Frame
    """Its scopes lack the states that are not measured."""
    resolved: Specification
    """The job with its seed and its defaults, and without samples."""

    @property
    def problem(self) -> Problem:
        return self.frame.problem

    @property
    def seed(self) -> int:
        return self.problem.seed


def resolve_discovery(spec: Specification, limits: Limits = Limits()) -> Discovery:
    """The discovery that `spec` states; raises InputError for the first thing wrong with it."""
    _check_method(spec)
    spec = check_options(spec, limits)
    model, options = spec.model, spec.discover or DiscoverOptions()
    if model.template or model.equations:
        jobs = _beside_a_model(spec, options, limits)
    else:
        options = _with_measured_states(spec, options)
        jobs = _from_nothing(replace(spec, discover=options), options, limits)
    for key in ("require", "forbid"):
        for state in getattr(options, key):
            if state not in jobs.states:
                raise unknown_name(f"discover.{key}", "state", state, jobs.states)
    check_size(options, len(jobs.states) + len(jobs.inputs), limits.candidate_terms)
    problem = _resolve_records(jobs, options)
    scopes = tuple(_scope(problem, jobs, index) for index in range(len(problem.records)))
    frame = Frame(jobs, options, problem, scopes)
    _check_terms(frame)
    return Discovery(frame, replace(spec, data=problem.resolved.data))


def _check_method(spec: Specification) -> None:
    if spec.fit.objective == "synchronized":
        reason = '"synchronized" has no likelihood to compare equations by; set it to "filter"'
        raise InputError("fit.objective", reason)
    if not spec.search.refine:
        raise InputError("search.refine", "a discovery refits its proposals; remove it")
    model = spec.model
    of_spectra: dict[str, object] = {"circuit": model.circuit, "transfer": model.transfer}
    of_spectra["template"] = not as_written(model).equations and model.template
    for key in (key for key, stated in of_spectra.items() if stated):
        reason = "a discovery finds the terms of equations in time; state those in its place"
        raise InputError(f"model.{key}", reason)
    for index, experiment in enumerate(spec.data):
        field = experiment_field(index)
        if experiment.frequency_unit:
            raise InputError(field, "a discovery needs records in time, and this is a spectrum")
        for name in experiment.inputs:
            check_name(name, f"{field}.inputs")


def _with_measured_states(spec: Specification, options: DiscoverOptions) -> DiscoverOptions:
    """A hidden one may be listed among the states too."""
    for key in ("states", "hidden"):
        for index, state in enumerate(names := getattr(options, key)):
            check_name(state, f"discover.{key}")
            if state in names[:index]:
                raise InputError(f"discover.{key}", f"{quote(state)} is there twice; remove one")
    if not (states := tuple(each for each in options.states if each not in options.hidden)):
        raise InputError("discover.states", "name the measured states, such as ['x', 'y', 'z']")
    if len(options.hidden) > MOST_HIDDEN:
        reason = f"more than {MOST_HIDDEN} cannot be told from noise; state a model that has them"
        raise InputError("discover.hidden", reason)
    for name in options.hidden:
        if name in spec.defined or any(name in each.outputs for each in spec.data):
            reason = f"{quote(name)} is measured, an input or a parameter; choose another name"
            raise InputError("discover.hidden", reason)
    return replace(options, states=states)


def _from_nothing(spec: Specification, options: DiscoverOptions, limits: Limits) -> Jobs:
    if spec.model.outputs:
        reason = "with no equations a discovery measures the states alone; remove them"
        raise InputError("model.outputs", reason)
    if spec.model.time_scale:
        reason = "with no equations a discovery works in the record's own time; remove it"
        raise InputError("model.time_scale", reason)
    for index, experiment in enumerate(spec.data):
        field = experiment_field(index)
        for key in ("doses", "totals", "parameters", "at_rest"):
            if getattr(experiment, key):
                reason = "a discovery takes these only beside a model; state one, or remove them"
                raise InputError(f"{field}.{key}", reason)
        for state in options.states if experiment.role != "validation" else ():
            known = np.count_nonzero(~np.isnan(experiment.outputs.get(state, np.empty(0))))
            if known < _LEAST_SAMPLES:
                raise InputError(
                    f"{field}.outputs.{state}",
                    f"{quote(state)} has {known} samples, and a discovery needs {_LEAST_SAMPLES} "
                    "or more of every state; measure it, or list it in discover.hidden",
                )
    states = (*options.states, *options.hidden)
    for state, order in (dict.fromkeys(states, options.orders) | dict(spec.orders)).items():
        if state not in states:
            raise unknown_name("orders", "state", state, states)
        if isinstance(order, str) and order not in spec.parameters:
            raise InputError(
                f"orders.{state}" if state in spec.orders else "discover.orders",
                f"{quote(order)} is not a parameter; give a number, bounds, or the name of one",
            )
    return Jobs(spec, limits, {state: spec.orders.get(state, options.orders) for state in states})


def _beside_a_model(spec: Specification, options: DiscoverOptions, limits: Limits) -> Jobs:
    """With its template written out, and all that it would have supplied."""
    system = parse_system(spec.model, limits, spec.defined)
    for key in ("states", "hidden"):
        for name in getattr(options, key):
            if name not in system.states:
                raise unknown_name(f"discover.{key}", "state of the model", name, system.states)
    if options.orders != DiscoverOptions().orders:
        raise InputError("discover.orders", "the model has its own; state them under [orders]")
    # A template's spectrum would no longer be that of its equations.
    model = replace(as_written(spec.model), template=None, circuit=None, transfer={})
    given = {state: summands(text) for state, text in model.equations.items()}
    given = {state: tuple(t for t in terms if t != "0") for state, terms in given.items()}
    jobs = Jobs(replace(spec, model=model), limits, dict.fromkeys(system.states, 1.0), given)
    spare = mentioned(spec) | set(jobs.inputs)
    filled = resolve(jobs.pruned(replace(spec, discover=None), spare), limits).resolved
    if not system.template:
        return jobs

    def usual(table: str, names: Mapping[str, object]) -> dict[str, Quantity]:
        supplied = {**getattr(filled.data[0], table, {}), **getattr(filled, table)}
        return {n: q for n, q in supplied.items() if n in names} | dict(getattr(spec, table))

    template, own = system.template, spec.data[0]
    seen = {
        system.observables[name]
        for name in own.outputs
        if all(name in e.outputs for e in spec.data)
    }
    hidden = {s: each for s, each in template.initial.items() if (s,) not in seen}
    starts = {s: Range(lo, hi) if lo < hi else value for s, (value, lo, hi) in hidden.items()}
    written = replace(
        jobs.spec,
        parameters=usual("parameters", template.parameters),
        orders=filled.orders,
        initial={**starts, **spec.initial},
        initial_slope=usual("initial_slope", template.initial_slope),
    )
    return replace(jobs, spec=written)


def _resolve_records(jobs: Jobs, options: DiscoverOptions) -> Problem:
    """Checks the rest of the job as a fit does, under a model that uses every name."""
    job = jobs.standing_in()
    if options.hidden and not jobs.has_model:
        parentages(options)
        job = replace(job, initial={**dict.fromkeys(options.hidden, Range(-1, 1)), **job.initial})
    try:
        problem = resolve(job, jobs.limits)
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
    count = min(max(intervals + 1, _LEAST_SAMPLES), _FINEST * len(record.times) + _LEAST_SAMPLES)
    times = np.linspace(record.times[0], record.times[-1], count)
    scope = {TIME: times} | as_scope(jobs.constants)
    for state, column in (
        () if jobs.has_model else zip(problem.outputs, record.measured.T, strict=True)
    ):
        known = ~np.isnan(column)
        scope[state] = np.interp(times, record.times[known], column[known])
    scope |= zip(problem.dynamics[0].inputs, record.forcing.at(times).T, strict=True)
    return {name: np.broadcast_to(values, times.shape) for name, values in scope.items()}


def _check_terms(frame: Frame) -> None:
    """What only a fit will show is taken to be positive, as the most terms then exist."""
    jobs, known = frame.jobs, frame.joined
    later = {*jobs.states, *(jobs.shared_unknowns if jobs.has_model else ())} - known.keys()
    random = np.random.default_rng(0)
    scope = {**known, **{name: random.uniform(size=len(known[TIME])) for name in sorted(later)}}
    libraries = make_libraries(frame.options, jobs, scope, strict=True)
    for term in dict.fromkeys(t for library in libraries.values() for t in library.candidates):
        if term.is_of_a_family or later.intersection(names_in(term.expression)):
            continue
        if len(bad := np.flatnonzero(~(np.abs(term.values(known)) < LARGEST))):
            raise InputError(
                "discover.degree" if isinstance(term.kind, int) else "discover.terms",
                f"{quote(term.text)} has no usable value at t = {known[TIME][bad[0]]:g}; leave it "
                "out, or write it so that the record's values are allowed",
            )
