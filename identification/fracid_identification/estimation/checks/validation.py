"""Scores the fitted model, by the fit's own predictor, on the records that it was not fitted to."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.checks.closeness import is_lost_to_chaos
from fracid_identification.estimation.checks.fitted import (
    Fitted,
)
from fracid_identification.estimation.likelihood.goodness import free_run_of, root_means
from fracid_identification.estimation.likelihood.likelihood import Likelihood
from fracid_identification.estimation.likelihood.measurements import Measurements
from fracid_identification.estimation.optimization.global_search import search_globally
from fracid_identification.estimation.optimization.refinement import refine
from fracid_identification.estimation.predictors.free_run import FreeRun
from fracid_identification.estimation.running.run import Run
from fracid_identification.job.plan import unsupported
from fracid_identification.job.problem import Problem
from fracid_identification.job.resolve import resolve_validation
from fracid_identification.job.specification import (
    ExperimentSpec,
    Quantity,
    Range,
    SolverOptions,
    Specification,
)
from fracid_identification.results.controls import Controls
from fracid_identification.results.result import Result, Trajectory, Validation

_FINE = 1e-6
_TIGHTER = 4
"""For a record that needs the implicit method where the fit did not: from a search's tolerance."""


class Validated(NamedTuple):
    score: Validation
    solution: Trajectory
    experiment: ExperimentSpec
    """Without samples, and with the values that its own unknowns took."""


def add_validation(fit: Fitted, result: Result) -> Result:
    found = [_validate(job, fit, result) for job in fit.problem.validations]
    data = (
        *result.resolved.data[: len(result.resolved.data) - len(found)],
        *(each.experiment for each in found),
    )
    return replace(
        result,
        validation=tuple(each.score for each in found),
        fitted=(*result.fitted, *(each.solution for each in found)),
        resolved=replace(result.resolved, data=data),
    )


def _validate(job: Specification, fit: Fitted, result: Result) -> Validated:
    """The record's own unknowns are fitted to its warm-up, or else are at their guesses."""
    fitted, estimates = fit.objective, {name: each.value for name, each in result.estimates.items()}
    problem, warmup = resolve_validation(job, fitted.problem, estimates), job.data[0].warmup or 0
    [record], [experiment] = problem.records, problem.resolved.data
    if not fitted.problem.has_times:  # A sweep finds parts far faster than any step.
        solver = (
            job.solver
            if job.solver != SolverOptions()
            else SolverOptions(method="implicit", tolerance=_FINE)
        )
        problem = resolve_validation(replace(job, solver=solver), fitted.problem, estimates)
    elif problem.integrator.method == fitted.integrator.method or not problem.integrator.adaptive:
        problem = replace(problem, integrator=fitted.integrator)
    elif not problem.step_is_stated:
        problem = replace(problem, integrator=problem.integrator.finer(_TIGHTER))
    fit.run.tracker.stage = "validating"
    run = Run(problem, Controls(fit.run.pool.threads))
    run.pool.check = fit.run.pool.check
    with run.pool:
        predictor = replace(fitted.predictor.held_at(fit.values, problem), pool=run.pool)
        if unsupported(predictor.name, problem):
            predictor = FreeRun(problem, run.pool)
        measurements = replace(Measurements.of(problem), outliers=fitted.measurements.outliers)
        whole = Likelihood(predictor, measurements, problem.integrator)
        point, opening = whole.space.centre, replace(whole, share=warmup / len(record.times))
        if warmup and len(point) and (found := search_globally(run, opening, point, whole.fitted)):
            point = refine(run, opening, found.point, "estimate").best
        values, one_step = whole.space.values(point), predictor.uses_feedback
        solution = whole.trajectory(0, values)
        rmse = _rmse(problem, solution.outputs.values(), warmup)
        free = None if one_step else rmse
        if one_step and not is_lost_to_chaos(problem, result.lyapunov_exponent):
            path = free_run_of(whole, values)[0].trajectory(0, values)
            free = _rmse(problem, path.outputs.values(), warmup)
    score = Validation(experiment.name, rmse, one_step, _baseline(problem, warmup, one_step), free)
    own = dict(zip(problem.unknowns, values.tolist(), strict=True))

    def found_in(quantities: Mapping[str, Quantity], prefix: str = "") -> dict[str, Quantity]:
        return {n: own[prefix + n] if isinstance(q, Range) else q for n, q in quantities.items()}

    each = {n: q for n, q in problem.resolved.parameters.items() if isinstance(q, Range)}
    experiment = replace(
        experiment,
        parameters=found_in({**each, **experiment.parameters}),
        initial=found_in(experiment.initial, "initial."),
        initial_slope=found_in(experiment.initial_slope, "initial_slope."),
    )
    return Validated(score, solution, experiment)


def _rmse(problem: Problem, predicted: Iterable[Floats], warmup: int) -> dict[str, float]:
    [record] = problem.records
    squares = np.square(record.measured - record.as_read(np.column_stack([*predicted])))[warmup:]
    known = ~np.isnan(record.measured[warmup:])
    return root_means(problem.outputs, squares.sum(axis=0, where=known), known.sum(axis=0))


def _baseline(problem: Problem, warmup: int, one_step: bool) -> dict[str, float]:
    """That of the record's own mean, or of each sample's predecessor if that is better."""
    means, latest = [], []
    for column in problem.records[0].measured.T:
        rows = np.flatnonzero(~np.isnan(column))
        means.append(
            np.full(
                len(column), column[rows[rows >= warmup] if rows[-1] >= warmup else rows].mean()
            )
        )
        latest.append(column[rows[np.maximum(rows.searchsorted(np.arange(len(column))) - 1, 0)]])
    mean, last = _rmse(problem, means, warmup), _rmse(problem, latest, warmup)
    return {name: min(error, last[name]) if one_step else error for name, error in mean.items()}
