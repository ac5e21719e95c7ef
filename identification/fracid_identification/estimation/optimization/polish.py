"""Takes a minimum to the estimate: the noise is weighed, and the step is checked."""

from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import FitError
from fracid_identification.estimation.objectives.objective import Objective
from fracid_identification.estimation.objectives.uncertainty import Uncertainty
from fracid_identification.estimation.optimization.continuation import continue_horizon
from fracid_identification.estimation.optimization.global_search import Minimum
from fracid_identification.estimation.optimization.refinement import (
    CLOSE,
    FEW_ITERATIONS,
    Purpose,
    Refined,
    refine,
)
from fracid_identification.estimation.optimization.stability import Stability, check_stability
from fracid_identification.estimation.running.run import Run

_SHARE_OF_ERROR = 0.1
"""A shift below this share of a standard error changes no interval's coverage."""
_RELATIVE_SHIFT = 1e-5
"""Data without noise have no standard error to go by."""
_CHEAP_STEPS, _CHEAP_OPERATIONS = 4_000, 2e7
"""Up to here halving costs next to nothing, so it goes on until the relative test is met."""
_MOST_HALVINGS = 8
"""They divide the error by 256 or more; what is left is a rough model's, and is warned of."""
_DEAR_STEPS, _DEAR_REFINEMENT = 2_000_000, 8
"""Beyond so many steps each refit takes seconds, so three halvings are all that a record gets."""
_MANY_VALUES = 50_000
"""Beyond so many, each iteration is dear, and the last ones only chase the rounding in their sum.
So refinement stops within that same share of a standard error."""
_RESHAPED = 0.01
"""A relative change in the sum of squares that is more than a nudge."""
_CHECK_ITERATIONS = 3
"""Enough to see how far a minimum has moved, if not to follow it."""


class Polished(NamedTuple):
    """The estimate."""

    objective: Objective
    point: Floats
    minimum: Floats
    """The objective's own, from which `point` differs by the correction of any bias."""
    confirmed: bool
    """Whether the search settled on this minimum."""
    converged: bool
    """Whether least squares reached it."""
    uncertainty: Uncertainty
    step_sensitive: dict[str, float]
    """The unknowns that half the step moves too far, each with its relative shift."""
    decisions: tuple[str, ...]
    stability: Stability


def polish(run: Run, found: Minimum) -> Polished:
    """Refine to full precision, halving a chosen step until that no longer matters."""
    problem, (objective, point, confirmed, _) = run.problem, found
    if not problem.search.refine:
        return _as_found(run, found)
    run.tracker.stage = "refining"
    for _ in range(objective.reweighings):
        objective = objective.reweighted(point)
        refined = _estimate(run, objective, point)
        point = refined.best
    if refined.deviances[0] == np.inf:
        raise FitError(
            "even the best candidate overflows when it is refined; narrow the bounds, give "
            "guesses, or use a smaller solver.step"
        )
    uncertainty, bias = objective.uncertainty(point), objective.bias(point)

    run.tracker.stage = "checking the step"
    if problem.step_is_stated or not objective.integrator.finer().is_within(problem.finest_step):
        halved = _halve(run, objective, point, uncertainty, "diagnose")
        reason = "it was stated" if problem.step_is_stated else "the limits allow no finer one"
    else:
        for _ in range(_MOST_HALVINGS):
            halved = _halve(run, objective, refined.best, uncertainty, "estimate")
            if halved.refined.deviances[0] == np.inf:
                reason = "a finer one diverges"
                break
            objective, refined = halved.objective, halved.refined
            if halved.reshaped or objective.steps <= 2 * _CHEAP_STEPS:
                uncertainty = objective.uncertainty(refined.best)
            if reason := _why_fine_enough(halved):
                break
        reason = reason or f"it had been halved {_MOST_HALVINGS} times"
    decisions = [f"The model was solved by {objective.integrator}: {reason}."]
    point, uncertainty = objective.allow_for(bias, refined.best, uncertainty)
    if not np.array_equal(point, refined.best):
        decisions.append(
            "The bias that the noise causes was measured, and taken off the estimates."
        )
    converged = bool(refined.converged[0] and halved.refined.deviances[0] < np.inf)
    return Polished(
        objective,
        point,
        refined.best,
        confirmed,
        converged,
        uncertainty,
        halved.shifts,
        tuple(decisions),
        check_stability(objective, refined.best, uncertainty),
    )


def _as_found(run: Run, found: Minimum) -> Polished:
    """The search's own result stays, so the step is judged between two refinements of it."""
    objective, point, confirmed, _ = found
    if objective.reweighings > 1:
        objective = objective.reweighted(point)
    uncertainty = objective.uncertainty(point)
    run.tracker.stage = "checking the step"
    decision = f"The model was solved by {objective.integrator}: without refinement it is kept."
    refined = refine(run, objective, point, "diagnose", iterations=FEW_ITERATIONS)
    shifts = _halve(run, objective, refined.best, uncertainty, "diagnose").shifts
    # A deviance of 1 is a standard error.
    near = np.abs(refined.best - point) <= _RELATIVE_SHIFT * objective.space.sizes(point)
    converged = bool(near.all() or uncertainty.deviance < refined.deviances[0] + 1)
    stability = check_stability(objective, point, uncertainty)
    return Polished(
        objective, point, point, confirmed, converged, uncertainty, shifts, (decision,), stability
    )


class _Halved(NamedTuple):
    objective: Objective
    refined: Refined
    shifts: dict[str, float]
    reshaped: bool
    """Whether the residuals changed so much that the standard errors no longer hold."""
    still: bool
    """Whether everything met the relative test."""


def _halve(
    run: Run, objective: Objective, point: Floats, uncertainty: Uncertainty, purpose: Purpose
) -> _Halved:
    """Refit at half the step, and see what moves."""
    space, finer = objective.space, objective.finer()
    if purpose == "diagnose":
        refined = refine(
            run,
            finer,
            point,
            purpose,
            iterations=_CHECK_ITERATIONS,
            tolerance=_tolerance(finer, CLOSE),
        )
    else:
        refined = _refit(run, finer, point, uncertainty.deviance)
    change = refined.deviances[0] - uncertainty.deviance
    shifts = np.abs(refined.best - point)[: space.estimated]
    relative = shifts / space.sizes(point)[: space.estimated]
    moved = (relative > _RELATIVE_SHIFT) & ~uncertainty.flat
    too_far = moved & (shifts > _SHARE_OF_ERROR * uncertainty.errors)
    by_name = {space.names[index]: float(relative[index]) for index in np.flatnonzero(too_far)}
    return _Halved(
        finer, refined, by_name, abs(change) > _RESHAPED * objective.counts.sum(), not moved.any()
    )


def _refit(run: Run, finer: Objective, point: Floats, deviance: float) -> Refined:
    """A new step can move a sensitive solution out of its basin, or make a filter lose the record.

    A relaxed start, and continuation where the objective has it, find the minimum again.
    """
    refined = _estimate(run, finer, point)
    if refined.deviances[0] < deviance + _RESHAPED * finer.counts.sum():
        return refined
    anew = finer.relaxed(point)
    if finer.continuation_horizons():
        anew = continue_horizon(run, finer, anew[None], finer.space.everything).best
    elif np.array_equal(anew, point):
        return refined
    return _estimate(run, finer, np.array([refined.best, anew]))


def _estimate(run: Run, objective: Objective, starts: Floats) -> Refined:
    return refine(run, objective, starts, "estimate", tolerance=_tolerance(objective, 0.0))


def _tolerance(objective: Objective, usual: float) -> float:
    return _SHARE_OF_ERROR**2 if objective.counts.sum() > _MANY_VALUES else usual


def _why_fine_enough(halved: _Halved) -> str:
    """Empty if the step should be halved again."""
    objective, problem = halved.objective, halved.objective.problem
    step = objective.integrator.step
    cheap = objective.steps <= _CHEAP_STEPS and problem.resolved.solver.memory != "direct"
    cheap = cheap and objective.operations <= _CHEAP_OPERATIONS
    if halved.still or not (halved.shifts or cheap):
        return f"{objective.integrator.refining} it had stopped moving the estimates"
    long = objective.steps > _DEAR_STEPS and step <= problem.integrator.step / _DEAR_REFINEMENT
    finest = not objective.integrator.finer().is_within(problem.finest_step)
    return "a finer one would take too long" if long or finest else ""
