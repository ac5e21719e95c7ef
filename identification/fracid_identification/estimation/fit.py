"""The one path of every fit: the search, the refinement, and the checks."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import FitError
from fracid_identification.estimation.checks.estimates import estimates_of
from fracid_identification.estimation.checks.fitted import Fitted
from fracid_identification.estimation.checks.instrument import stand_in_for_a_misfit
from fracid_identification.estimation.checks.registry import (
    CHECKS,
    OF_SPECTRA,
    OF_THE_AMENDED,
    Check,
)
from fracid_identification.estimation.checks.timing import expected_seconds, unfinished_warning
from fracid_identification.estimation.checks.warnings import STOPPED
from fracid_identification.estimation.instrument.effects import Effect
from fracid_identification.estimation.instrument.examination import Estimated, Examined, examine
from fracid_identification.estimation.likelihood.goodness import measure_goodness
from fracid_identification.estimation.likelihood.likelihood import Objective, likelihood_of
from fracid_identification.estimation.optimization.polish import Polished
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.running.schedule import OutOfTime
from fracid_identification.estimation.separately import fit_separately
from fracid_identification.estimation.strategies.gaps import by_experiment
from fracid_identification.estimation.strategies.integrator import estimate
from fracid_identification.estimation.strategies.methods import METHODS
from fracid_identification.job.problem import Problem
from fracid_identification.job.specification import SolverOptions
from fracid_identification.models.transfers import response_of
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.result import Estimate, Result, Trajectory
from fracid_identification.solver.threads import ThreadPool

_WORK_AFTER_A_STOP = 3e8
"""Operations that a stopped fit may still spend on scoring its best point: about 0.1 s."""


def fit(problem: Problem, controls: Controls = Controls()) -> Result:
    """Estimate the unknowns. Raises FitError, or `Stopped` with the best point so far."""
    if problem.is_separable:
        return fit_separately(problem, controls, fit)
    run = Run(problem, controls)
    return completed(run, lambda: fit_in(run)[0])


def completed(run: Run, job: Callable[[], Result]) -> Result:
    """A whole job's result, with its times. One that its limit stops has its best point."""
    schedule = run.schedule
    try:
        with run.pool, schedule.until(schedule.limit):
            result = job()
    except Stopped as stop:
        best = stop.result and replace(stop.result, stage_seconds=run.tracker.clock.by_stage)
        if not isinstance(stop, OutOfTime):
            raise Stopped(best) from None
        if best is None:
            raise FitError(
                f"the limit of {schedule.limit:g} s ended the job before it had any point; raise "
                "fit.time_limit"
            ) from None
        others = (each for each in best.warnings if each != STOPPED)
        result = replace(best, warnings=(unfinished_warning(schedule.limit), *others))
    result = replace(result, stage_seconds=run.tracker.clock.by_stage)
    run.tracker.stage = "done"
    run.tracker.report()
    return result


# Candidates overflow all the time, and every stage takes infinity and NaN for an answer.
@np.errstate(all="ignore")
def fit_in(run: Run) -> tuple[Result, tuple[Effect, ...]]:
    """The same as a part of a longer run, with the effects of the instrument that it found."""
    run.tracker.names = tuple(run.problem.unknowns)
    try:
        with run.schedule.until(run.schedule.limit):
            result, effects = _fit(run)
        return _with_own_series(by_experiment(result, run.problem)), effects
    except Stopped as stop:
        best = _best_so_far(run)
        raise type(stop)(best and _with_own_series(by_experiment(best, run.problem))) from None
    finally:
        run.tracker.estimates = {}
        run.schedule.plan({})


def _with_own_series(result: Result) -> Result:
    """A spectrum has no states, and a record in time no responses."""
    if not any(each.frequency_unit for each in result.resolved.data):
        return result
    paths = (
        Trajectory(path.times, {}, {name: path.outputs[name] for name in record.outputs})
        if record.frequency_unit
        else replace(path, outputs={n: v for n, v in path.outputs.items() if not response_of(n)})
        for path, record in zip(result.fitted, result.resolved.data, strict=False)
    )
    return replace(result, fitted=tuple(paths))


def _fit(run: Run) -> tuple[Result, tuple[Effect, ...]]:
    decided = list(run.decisions)
    stated = Estimated.of(run, estimate)
    _announce(run, stated.polished)
    try:
        with run.schedule.until(math.inf):
            examined = run.schedule.attempt("instrument", partial(examine, run, stated, decided))
            return _with_checks(run, examined or Examined(stated))
    except Stopped:
        stated.resume(run)  # A check's own fit has another model, record or step.
        raise


def _announce(run: Run, polished: Polished) -> None:
    """Show the estimates while they are checked."""
    run.schedule.plan(expected_seconds(run, polished))
    if run.controls.on_progress:
        detailed = polished.objective.space.detailed
        run.tracker.estimates = dict(compress(estimates_of(run, polished).items(), detailed))
        run.tracker.report()


def _with_checks(run: Run, examined: Examined) -> tuple[Result, tuple[Effect, ...]]:
    stated, amended, effects, hinted = examined
    adopt, other = run.problem.fit.instrument == "adopt", None
    if amended and effects:
        fitted, other = _checked(run, amended, CHECKS if adopt else OF_THE_AMENDED, effects)
        if stand_in_for_a_misfit(fitted, other, examined.gain):
            effects, other = (), None
    checks = OF_SPECTRA if run.problem.spectra else CHECKS
    result = other if adopt and other else _checked(run, stated, checks, effects, other)[1]
    for effect in hinted:
        run.decide(
            f"The record hints at {effect.title}, too weakly for a warning, and that would move an "
            f"estimate by several standard errors. Unless you can rule it out, put {effect.line} "
            f"under [instrument.{effect.output}]."
        )
    result = replace(result, skipped_checks=tuple(run.schedule.skipped))
    return replace(result, decisions=tuple(run.decisions)), effects or ()


def _checked(
    run: Run,
    estimated: Estimated,
    checks: Sequence[Check],
    effects: tuple[Effect, ...] | None,
    amended: Result | None = None,
) -> tuple[Fitted, Result]:
    estimated.resume(run)
    run.tracker.mark()
    fitted = Fitted(run, estimated.polished, effects=effects, amended=amended)
    result = _unchecked(run, fitted.objective, fitted.values)
    for check in checks:
        run.tracker.stage = "summing up"
        result = check(fitted, result)
    return fitted, result


def stopped_at(problem: Problem, values: Mapping[str, float]) -> Result:
    """The result of a fit that was stopped before it began: these values, or else the guesses."""
    objective = likelihood_of(METHODS["trajectory"].predictor(problem, ThreadPool()))
    start = objective.space.values(objective.space.point_at(values))
    return replace(_unchecked(Run(problem, Controls()), objective, start), warnings=(STOPPED,))


def _best_so_far(run: Run) -> Result | None:
    tracker = run.tracker
    if not len(tracker.best_values):
        return None
    tracker.mark()
    objective = likelihood_of(METHODS[tracker.best_objective].predictor(run.problem, ThreadPool()))
    # A filter's levels suit only the variant and the step that they were fitted with.
    if (adopted := tracker.adopted) and adopted.problem is run.problem:
        objective = replace(adopted.varied(pool=ThreadPool()), horizon=np.inf, burn_in=0.0)
    values = tracker.best_values[: len(objective.space.names)]
    result = replace(_unchecked(run, objective, values), warnings=(STOPPED,))
    if objective.operations > _WORK_AFTER_A_STOP or (
        objective.predictor.uses_feedback and not adopted
    ):
        return result
    return replace(result, **measure_goodness(objective, values)._asdict())


def _unchecked(run: Run, objective: Objective, values: Floats) -> Result:
    spec, integrator, name = (
        objective.problem.resolved,
        objective.integrator,
        objective.predictor.name,
    )
    chosen: dict[str, Any] = {"method": integrator.method, integrator.key: integrator.resolution}
    solver = SolverOptions(memory=spec.solver.memory, **chosen)
    solver = solver if objective.problem.has_times else spec.solver
    estimates = zip(objective.problem.unknowns, values.tolist(), strict=False)
    return Result(
        estimates={unknown: Estimate(value) for unknown, value in estimates},
        objective=name,
        evaluations=run.tracker.evaluations,
        resolved=replace(spec, fit=replace(spec.fit, objective=name), solver=solver),
        history=run.tracker.history,
        decisions=tuple(run.decisions),
        **objective.predictor.result_fields(values),
    )
