"""How close the fitted path is to the record, and how close the model comes running free."""

from dataclasses import replace

import numpy as np

from fracid_identification.estimation.chaos import lyapunov_exponent
from fracid_identification.estimation.checks.fitted import Fitted
from fracid_identification.estimation.likelihood.goodness import free_run_of, measure_goodness
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.predictors.predictor import Shifts
from fracid_identification.job.problem import Problem
from fracid_identification.results.result import Result

_SHIFT = 1e-3
"""In standard errors: small enough to act linearly."""
_LYAPUNOV_TIMES = 4.0
"""Over a longer record, chaos alone parts a free run from it."""


def with_bands(fit: Fitted, objective: Objective) -> Objective:
    """The fit's objective at any step, with paths that allow for the errors of the estimates."""
    space = objective.space
    if not objective.predictor.uses_feedback:
        return objective
    moves = _SHIFT * np.pad(
        fit.polished.uncertainty.axes, ((0, 0), (0, len(fit.point) - space.estimated))
    )
    rows = space.unbounded(fit.point + moves) - space.unbounded(fit.point)
    return replace(objective, predictor=objective.predictor.with_errors(Shifts(rows, _SHIFT)))


def add_closeness(fit: Fitted, result: Result) -> Result:
    goodness = measure_goodness(with_bands(fit, fit.objective), fit.values)
    return replace(result, **goodness._asdict())


def add_free_run(fit: Fitted, result: Result) -> Result:
    fit.run.tracker.stage = "measuring chaos"
    exponent = lyapunov_exponent(fit.objective, fit.point)
    rmse = None if fit.objective.predictor.uses_feedback else result.rmse
    if rmse is None and not is_lost_to_chaos(fit.problem, exponent):
        rmse = measure_goodness(*free_run_of(fit.objective, fit.values)).rmse
    return replace(result, lyapunov_exponent=exponent, free_run_rmse=rmse)


def is_lost_to_chaos(problem: Problem, exponent: float | None) -> bool:
    return (exponent or 0) * problem.longest_span > _LYAPUNOV_TIMES
