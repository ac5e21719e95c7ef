"""Solves a model in which every quantity is known."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import FitError, InputError, experiment_field
from fracid_identification.job.checking.checks import at_most, finite, positive
from fracid_identification.job.checking.forcing import check_inputs_reach, make_forcing
from fracid_identification.job.checking.instrument import check_instruments
from fracid_identification.job.checking.method import SIMULATION_TOLERANCE, choose_method
from fracid_identification.job.checking.options import check_section
from fracid_identification.job.checking.quantities import Quantities
from fracid_identification.job.checking.records import input_names
from fracid_identification.job.checking.series import increasing_times
from fracid_identification.job.checking.starts import why_unsettled
from fracid_identification.job.checking.stepping import (
    check_step,
    finest_for_delays,
    most_steps,
)
from fracid_identification.job.circuits import with_equations_in_time
from fracid_identification.job.instrument.model import suited_to
from fracid_identification.job.instrument.parameters import implied_parameters
from fracid_identification.job.specification import ExperimentSpec, Specification
from fracid_identification.limits import Limits
from fracid_identification.models.system import System, parse_system
from fracid_identification.results.controls import Stopped
from fracid_identification.results.result import FitWarning, Trajectory
from fracid_identification.results.trajectories import as_trajectory
from fracid_identification.simulation.balance import unbalanced
from fracid_identification.simulation.response import respond
from fracid_identification.simulation.stiffness import NEAR_THE_LIMIT, Solution, stiffness
from fracid_identification.solver.grid import step_times
from fracid_identification.solver.integrator import Integrator, Path, Samples
from fracid_identification.solver.pack import LANES
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.settling import settled_solver
from fracid_identification.solver.threads import ThreadPool
from fracid_identification.solver.work import operations_per_step

_INTERVALS = 1_000
"""The fewest steps: enough to draw a smooth curve."""
_AGREEMENT = 1e-5
"""Relative: finer than a plot or a measurement shows."""
_PARTED = 0.01
"""Relative: what a plot shows."""
_DRAWN, _SMOOTH = 4e-3, 0.98
"""A second difference, as a share of the range, and the share of the times that must meet it."""
_MOST_CHOSEN_STEPS = {"direct": 8_000, "fast": 300_000, "auto": 300_000}
"""About a tenth of a second by each method."""


def simulate(
    spec: Specification,
    *,
    until: float | None = None,
    times: Floats | None = None,
    limits: Limits = Limits(),
    should_stop: Callable[[], bool] | None = None,
    warn: Callable[[FitWarning], None] | None = None,
) -> Trajectory:
    """The solution at `times`, or at every step up to `until`.

    Unless the step is stated, it is halved until two solutions agree, which on a long chaotic
    run they never do: then the finest affordable one is returned. The implicit method takes
    over where that is unstable, or where its own solutions agree. Only if there is someone to
    `warn` is a stated step or tolerance checked too.
    """
    spec = with_equations_in_time(replace(spec, data=spec.data[:1]), limits)
    experiment = spec.data[0] if spec.data else ExperimentSpec(np.empty(0))
    if experiment.frequency_unit:
        return respond(spec, until, times, limits)
    system = parse_system(spec.model, limits, spec.defined)
    if not system.observables:
        raise InputError("data", "the model has only a spectrum; give a table of frequencies")
    at_most(len(experiment.times), limits.samples, "data", "samples")
    inputs = input_names(system, spec.data, limits)
    forcing = make_forcing(experiment, experiment_field(0), inputs, system.states)
    outputs = tuple(system.outputs or system.states)
    check_instruments(spec, system.observables)
    outputs += tuple(name for name in spec.instrument if name not in outputs)
    quantities = Quantities(spec, system, inputs, limits, implied=implied_parameters(spec, outputs))
    check_section(spec.solver, "solver")
    memory = spec.solver.memory

    start, end, times = extent_of(experiment, until, times)
    check_inputs_reach(experiment, end)
    span, field = end - start, "until" if times is None else "times"
    extent = Samples(start, experiment.times if len(experiment.times) else np.array([end]), forcing)
    dynamics = quantities.dynamics(outputs, [extent], longest_step(system, span))[0]
    cost = operations_per_step(dynamics.program)
    allowed = min(
        most_steps(memory, max(len(system.states), 1) * LANES, limits),
        int(limits.simulate_work / cost),
    )
    if memory == "direct":
        allowed = min(allowed, math.isqrt(limits.simulate_work // max(len(system.states), 1)))
    if spec.solver.step is not None:
        step = check_step(spec.solver.step, span, allowed, memory)
    else:
        step = longest_step(system, span)
        at_most(span / step, allowed, field, "steps", "simulate a shorter time")
    count = span / step + 1 if times is None else len(times)
    at_most(count, allowed + 1, field, "times", "ask for fewer")
    columns = 1 + len(system.states) + len(outputs)
    at_most(count * columns, limits.simulate_values, field, "values", "ask for fewer times")
    # A template's own step draws its solution. Of any other model nothing is known beforehand.
    every_step = times is None and spec.solver.step is None and not system.usual_step
    if times is None:
        times = step_times(start, end, step)

    def check() -> None:
        if should_stop and should_stop():
            raise Stopped

    def solve(integrator: Integrator, at: Floats = times) -> Path:
        limited, suited = integrator.limited(limits.simulate_work), suited_to(dynamics, integrator)
        solver = settled_solver(limited, suited, samples._replace(times=at), ThreadPool(1, check))
        return solver.path(np.empty(0))

    samples = Samples(start, times, forcing)
    integrator, _, other = choose_method(
        spec.solver, dynamics, [samples], step, SIMULATION_TOLERANCE
    )
    finest = span / max(min(allowed // 2, _MOST_CHOSEN_STEPS[memory]), 1)
    finest = max(finest, finest_for_delays(integrator, dynamics, span, LANES))
    path, rival = solve(integrator), None
    settled = integrator.adaptive or spec.solver.step is not None
    while not settled and integrator.finer().is_within(finest):
        integrator = integrator.finer()
        rival, path = path, solve(integrator)
        settled = _agree(rival, path)
    if other and not settled:
        implicit, tighter = solve(other), solve(other.finer())
        unstable = _is_unstable(Solution(dynamics, samples, path), integrator)
        if unstable or _agree(implicit, tighter):
            integrator, path, rival = other, implicit, tighter
    _check_finite(
        as_trajectory(path, times, list(dynamics.equations), outputs), integrator, dynamics
    )
    if warn:
        if rival is None and (integrator.adaptive or span / integrator.step < allowed / 2):
            rival = solve(integrator.finer())
        for warning in (*_unconverged(times, path, rival, integrator), *unbalanced(dynamics, {})):
            warn(warning)
    shortest = max(span * columns / limits.simulate_values, finest)
    while every_step and step / 2 >= shortest and not _is_drawn(path, step, integrator):
        step = (
            step / 2
            if integrator.adaptive
            else max(integrator.step, step / 2 ** int(math.log2(step / shortest)))
        )
        path = solve(integrator, times := step_times(start, end, step))
    return as_trajectory(path, times, list(dynamics.equations), outputs)


def _is_drawn(path: Path, step: float, integrator: Integrator) -> bool:
    """At each step; or, if those vary, so closely that straight lines do for all but its jumps."""
    if not integrator.adaptive:
        return step <= integrator.step
    return all(
        np.quantile(np.abs(np.diff(values, 2)), _SMOOTH) <= _DRAWN * np.ptp(values)
        for values in (*path.states, *path.outputs)
    )


@np.errstate(all="ignore")
def _unconverged(
    times: Floats, path: Path, rival: Path | None, integrator: Integrator
) -> Iterator[FitWarning]:
    pairs = zip(path.states, rival.states, strict=True) if rival else ()
    apart = [np.abs(own - other) > _PARTED * np.abs(own).max() for own, other in pairs]
    if np.any(apart):
        yield FitWarning(
            "STEP_TOO_COARSE",
            f"The solution has not converged: from t = {times[np.any(apart, axis=0).argmax()]:.4g} "
            f"on, it moves by over {_PARTED:.0%} with the solver's {integrator.key}. If it is "
            "chaotic, the later part shows only the attractor, and not the path from this start. "
            f"Otherwise give a smaller solver.{integrator.key}.",
        )


def longest_step(system: System, span: float) -> float:
    """That of a simulation which states none."""
    return min(system.usual_step or math.inf, span / _INTERVALS)


def extent_of(
    experiment: ExperimentSpec, until: float | None, times: Floats | None
) -> tuple[float, float, Floats | None]:
    """The start, the end and the checked times."""
    if (until is None) == (times is None):
        raise InputError("until", "give either the time to stop at or a list of times")
    start = experiment.start
    if start is None:
        start = float(experiment.times[0]) if len(experiment.times) else 0.0
    start = finite(start, f"{experiment_field(0)}.start")
    if times is not None:
        times = increasing_times(times, "times")
        first, end, field = float(times[0]), float(times[-1]), "times"
    else:
        first = end = finite(until or 0.0, "until")
        field = "until"
    if first < start or end == start:
        raise InputError(field, f"{first:g} is not after the start, {start:g}; give a later time")
    positive(end - start, field)
    return start, end, times


@np.errstate(all="ignore")
def _agree(coarse: Path, fine: Path) -> bool:
    return all(
        np.abs(rough - values).max() <= _AGREEMENT * np.abs(values).max() < np.inf
        for rough, values in zip(coarse.states, fine.states, strict=True)
    )


@np.errstate(all="ignore")
def _is_unstable(solution: Solution, integrator: Integrator) -> bool:
    if not np.isfinite(solution.path.states).all():
        return True
    return bool(stiffness(solution, integrator, np.empty((1, 0)))[0] > NEAR_THE_LIMIT)


def _check_finite(trajectory: Trajectory, integrator: Integrator, dynamics: Dynamics) -> None:
    series = (*trajectory.states.values(), *trajectory.outputs.values())
    sound = np.logical_and.reduce([np.isfinite(values) for values in series])
    if not sound.all():
        remedy = "use a smaller solver.step"
        if integrator.adaptive:
            remedy = "it may have needed too many steps, so use a larger solver.tolerance"
        raise FitError(
            f"the solution is not finite from t = {trajectory.times[np.argmin(sound)]:g} on; "
            f"{remedy}, or check the values and the arguments of log and sqrt"
            + why_unsettled([dynamics])
        )
