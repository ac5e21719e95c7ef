"""Validates a job once and fills in its defaults."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracid_identification.errors import InputError, NothingToFitError, experiment_field
from fracid_identification.job import scales
from fracid_identification.job.checking.bayesian import check_sampling
from fracid_identification.job.checking.checks import (
    label,
)
from fracid_identification.job.checking.instrument import check_instruments
from fracid_identification.job.checking.method import SEARCH_TOLERANCE, choose_method
from fracid_identification.job.checking.options import check_options
from fracid_identification.job.checking.population import is_in_blocks
from fracid_identification.job.checking.quantities import Quantities
from fracid_identification.job.checking.readings import with_deviations
from fracid_identification.job.checking.records import (
    check_sizes,
    input_names,
    make_record,
    measured_outputs,
)
from fracid_identification.job.checking.roles import split_roles
from fracid_identification.job.checking.spectra import (
    driving_inputs,
    with_spectral_noise,
    with_spectral_options,
)
from fracid_identification.job.checking.stepping import (
    check_step,
    finest_for_delays,
    most_steps,
)
from fracid_identification.job.circuits import with_bounds, with_equations_in_time
from fracid_identification.job.instrument.parameters import (
    as_searched,
    before_the_instrument,
    implied_parameters,
)
from fracid_identification.job.plan import check_plan
from fracid_identification.job.problem import Problem, Record, are_separable
from fracid_identification.job.specification import (
    Quantity,
    Range,
    SolverOptions,
    Specification,
)
from fracid_identification.limits import Limits
from fracid_identification.models.system import System, parse_system
from fracid_identification.models.transfers import response_of
from fracid_identification.solver.integrator import NO_FORCING
from fracid_identification.solver.program import Dynamics

_STARTS = 8
"""The most that least squares descends from at once, each with its finite differences."""
_NO_TIME = Record(np.arange(2.0), np.empty((2, 0)), NO_FORCING, 0.0, 1.0)
"""Gives a job of spectra alone the scales and the integrator that it never uses."""


def resolve(spec: Specification, limits: Limits = Limits()) -> Problem:
    """The problem that `spec` states; raises InputError for the first thing wrong with it."""
    label(spec.name, "name")
    check_sizes(spec.data, limits)
    spec = with_equations_in_time(with_bounds(spec, limits), limits)
    system = parse_system(spec.model, limits, spec.defined)
    fitted, validations = split_roles(stated := with_spectral_options(check_options(spec, limits)))
    if validations:  # A name that only they define must not pass for one of the fit's.
        system = parse_system(fitted.model, limits, fitted.defined)
    problem = _resolve(fitted, system, limits, alone=len(spec.data) == 1)
    _check_counts(len(problem.unknowns), problem.measured_values)
    _check_uncensored(problem)
    check_plan(problem)
    check_sampling(problem)
    middles = {name: (each.lower + each.upper) / 2 for name, each in problem.unknowns.items()}
    data = list(problem.resolved.data)
    for job in validations:
        try:
            data += resolve_validation(job, problem, middles).resolved.data
        except InputError as error:
            field = error.field.replace(experiment_field(0), experiment_field(len(data)))
            raise InputError(field, error.reason) from None
    resolved = replace(problem.resolved, data=tuple(data))
    return replace(problem, resolved=resolved, stated=stated, validations=validations)


def resolve_validation(
    job: Specification, fitted: Problem, estimates: Mapping[str, float]
) -> Problem:
    """One of a problem's validations, in which only the record's own unknowns are left."""

    def known(quantities: Mapping[str, Quantity], prefix: str = "") -> dict[str, Quantity]:
        return {
            name: estimates[prefix + name] if isinstance(q, Range) and not q.per_experiment else q
            for name, q in quantities.items()
        }

    parameters = {**job.parameters, **known(fitted.resolved.parameters)}
    job = replace(job, parameters=parameters, orders=known(fitted.resolved.orders, "order."))
    system = parse_system(job.model, fitted.limits, job.defined)
    problem = _resolve(job, system, fitted.limits, alone=False, lenient=True)
    for name, unknown in problem.unknowns.items():
        if unknown.guess is None and not job.data[0].warmup:
            raise InputError(
                f"{experiment_field(0)}.warmup",
                f"its {name} is unknown; give the number of leading samples to fit that to, or "
                "its value",
            )
    return problem


def _resolve(
    spec: Specification, system: System, limits: Limits, alone: bool, lenient: bool = False
) -> Problem:
    memory, stated_step = spec.solver.memory, spec.solver.step
    outputs = measured_outputs(system, spec.data)
    inputs = driving_inputs(system, spec, input_names(system, spec.data, limits))
    if not lenient:
        check_instruments(spec, [name for name in outputs if not response_of(name)])
    records = tuple(
        make_record(experiment, experiment_field(index), system, outputs, inputs, spec)
        for index, experiment in enumerate(spec.data)
    )
    if spec.fit.outliers and spec.search.refine and spec.fit.objective != "synchronized":
        records = tuple(
            each if each.radians else replace(each, spikes=scales.find_spikes(each.measured))
            for each in records
        )
    records, sigmas = with_deviations(spec, records, outputs)
    records = tuple(
        with_spectral_noise(each, spec.data[at], experiment_field(at), outputs, spec.fit)
        if each.radians
        else each
        for at, each in enumerate(records)
    )
    in_time = {at: each for at, each in enumerate(records) if not each.radians}
    timed = list(in_time.values()) or [_NO_TIME]
    expressions = [system.observables.get(name) for name in outputs]

    def measured_start(index: int, state: str) -> Range | None:
        if (state,) not in expressions or expressions.index((state,)) in records[index].totals:
            return None
        read = scales.near_first_sample(records[index], state, at := expressions.index((state,)))
        own = {**spec.parameters, **spec.data[index].parameters}
        stated = {**{name: each.quantity for name, each in implied.items()}, **own}
        return read and before_the_instrument(read, outputs[at], stated)

    implied = implied_parameters(spec, outputs, timed)
    quantities = Quantities(spec, system, inputs, limits, measured_start, lenient, implied)

    timescale, spans = scales.timescale(timed), [record.span for record in timed]
    in_blocks = not are_separable(records, quantities.unknowns) and is_in_blocks(
        spec, quantities.unknowns, max(spans) / timescale, limits
    )
    span, together = sum(spans), min(len(quantities.unknowns), limits.unknowns)
    lanes = max(spec.search.population, _STARTS * (together + 1))
    allowed = most_steps(memory, max(len(system.states), 1) * lanes, limits)
    if stated_step is None or not in_time:
        step = max(scales.first_step(timed, timescale, system.usual_step), span / allowed)
    else:
        step = check_step(stated_step, span, allowed, memory)

    samples = [record.samples for record in records]
    dynamics = quantities.dynamics(outputs, samples, step)
    model = dynamics[next(iter(in_time), 0)]
    added = {state: (0.0,) for state in model.equations if state not in system.equations}
    solver = spec.solver
    if 0 < len(in_time) < len(records) and solver == SolverOptions(tolerance=solver.tolerance):
        solver = replace(solver, method="implicit")  # A sweep finds parts far faster than a step.
    method = choose_method(
        solver,
        model if in_time else Dynamics({}, {}, {}),
        [record.samples for record in timed],
        step,
        SEARCH_TOLERANCE,
        spec.fit,
        quantities.unknowns.values(),
    )
    return Problem(
        system=replace(system, equations={**system.equations, **added}),
        outputs=outputs,
        unknowns=as_searched(quantities.unknowns, implied, max(spans)),
        records=records,
        dynamics=dynamics,
        spreads=scales.output_spreads(records),
        sigmas=sigmas,
        timescale=timescale,
        seed=spec.search.seed or 0,
        integrator=method.chosen,
        integrator_reason=method.reason,
        other_integrator=method.other,
        finest_step=max(span / allowed, finest_for_delays(method.chosen, model, span, lanes)),
        resolved=_with_quantities(spec, quantities, records, alone),
        stated=spec,
        own_parameters=quantities.own,
        in_blocks=in_blocks,
        limits=limits,
    )


def _check_counts(unknowns: int, values: int) -> None:
    if not unknowns:
        raise NothingToFitError(
            "parameters", "everything is fixed; give bounds for what to estimate, or simulate"
        )
    if values < unknowns:
        raise InputError(
            "data", f"{values} values cannot determine {unknowns} unknowns; fix some, or add data"
        )


def _check_uncensored(problem: Problem) -> None:
    """Limits alone do not show how large the noise is."""
    for output, name in enumerate(problem.outputs):
        if not any(len(record.uncensored(output)) for record in problem.records):
            raise InputError("data", f"every sample of {name} is censored; leave that output out")


def _with_quantities(
    spec: Specification, quantities: Quantities, records: tuple[Record, ...], alone: bool
) -> Specification:
    """`spec` with every quantity stated and no samples."""
    nothing = np.empty(0)
    data = tuple(
        replace(
            experiment,
            times=nothing,
            outputs=dict.fromkeys(experiment.outputs, nothing),
            inputs=dict.fromkeys(experiment.inputs, nothing),
            doses=dict.fromkeys(experiment.doses, nothing),
            rates=dict.fromkeys(experiment.rates, nothing),
            sigma=dict.fromkeys(experiment.sigma, nothing),
            weights=dict.fromkeys(experiment.weights, nothing),
            censored=dict.fromkeys(experiment.censored, nothing),
            hold=None if record.radians else experiment.hold or "linear",
            start=None if record.radians else record.start,
            initial={} if alone else quantities.initial[index],
            initial_slope={} if alone else quantities.initial_slope[index],
        )
        for index, (experiment, record) in enumerate(zip(spec.data, records, strict=True))
    )
    return replace(
        spec,
        data=data,
        parameters=quantities.parameters,
        orders=quantities.orders,
        initial=quantities.initial[0] if alone else {},
        initial_slope=quantities.initial_slope[0] if alone else {},
    )
