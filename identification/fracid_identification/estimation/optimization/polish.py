"""Takes a minimum to the estimate: the noise is weighed, and the step is checked."""

from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import FitError
from fracid_identification.estimation.intervals.covariance import Curvature
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.uncertainty import Uncertainty
from fracid_identification.estimation.optimization.global_search import Minimum
from fracid_identification.estimation.optimization.halving import (
    RELATIVE_SHIFT,
    SHRINKAGE,
    Halved,
    halve,
    is_long,
    try_halving,
)
from fracid_identification.estimation.optimization.refinement import (
    FEW_ITERATIONS,
    refine,
)
from fracid_identification.estimation.optimization.stability import Stability, check_stability
from fracid_identification.estimation.optimization.weighing import as_weighed, weigh
from fracid_identification.estimation.running.run import Run

_CHEAP_STEPS, _CHEAP_OPERATIONS = 4_000, 2e7
"""Up to here halving costs next to nothing, so it goes on until the relative test is met."""
_MOST_HALVINGS = 8
"""They divide the error by 256 or more; what is left is a rough model's, and is warned of."""
_DEAR_STEPS, _DEAR_REFINEMENT = 2_000_000, 8
"""Beyond so many steps each refit takes seconds, so three halvings are all that a record gets."""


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
    likelier: Minimum | None = None
    """A fit that explains the record far better, but was set aside."""

    @property
    def likeliest(self) -> Minimum:
        return self.likelier or Minimum(self.objective, self.minimum, self.confirmed)


def polish(run: Run, found: Minimum, errors: Curvature) -> Polished:
    """Refine to full precision, halving a chosen step until that no longer matters."""
    problem, (objective, point, confirmed) = run.problem, found
    if not problem.search.refine:
        return _as_found(run, found, errors)
    run.tracker.stage = "refining"
    objective, refined = weigh(run, objective, point)
    point = refined.best
    if refined.deviances[0] == np.inf:
        raise FitError(
            "even the best candidate overflows when it is refined; narrow the bounds, give "
            "guesses, or use a smaller solver.step"
        )
    uncertainty, bias = errors.uncertainty(objective, point), errors.bias(objective, point)
    if not problem.has_times:
        converged = bool(refined.converged[0])
        return Polished(
            objective, point, point, confirmed, converged, uncertainty, {}, (), Stability()
        )

    run.tracker.stage = "checking the step"
    if problem.step_is_stated or not objective.integrator.finer().is_within(problem.finest_step):
        halved = try_halving(run, objective, point, uncertainty)
        reason = "it was stated" if problem.step_is_stated else "the limits allow no finer one"
    else:
        last, halvings = None, 0
        while halvings < _MOST_HALVINGS:
            halvings += (times := min(_times_to_halve(last), _MOST_HALVINGS - halvings))
            last = halved = halve(run, objective, refined.best, uncertainty, last, times)
            if halved.refined.deviances[0] == np.inf:
                reason = "a finer one diverges"
                break
            objective, refined = halved.objective, halved.refined
            if halved.reshaped or objective.steps <= 2 * _CHEAP_STEPS:
                uncertainty = errors.uncertainty(objective, refined.best)
            if reason := _why_fine_enough(halved):
                break
        reason = reason or f"it had been halved {halvings} times"
    decisions = [f"The model was solved by {objective.integrator}: {reason}."]
    point, uncertainty = errors.finished(objective, refined.best, uncertainty, bias)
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


def _as_found(run: Run, found: Minimum, errors: Curvature) -> Polished:
    """The search's own result stays, so the step is judged between two refinements of it."""
    objective, point, confirmed = found
    objective, point = as_weighed(run, objective, point)
    uncertainty = errors.uncertainty(objective, point)
    run.tracker.stage = "checking the step"
    decision = f"The model was solved by {objective.integrator}: without refinement it is kept."
    refined = refine(run, objective, point, "diagnose", iterations=FEW_ITERATIONS)
    shifts = try_halving(run, objective, refined.best, uncertainty).shifts
    # A deviance of 1 is a standard error.
    near = np.abs(refined.best - point) <= RELATIVE_SHIFT * objective.space.sizes(point)
    converged = bool(near.all() or uncertainty.deviance < refined.deviances[0] + 1)
    stability = check_stability(objective, point, uncertainty)
    uncertainty = errors.finished(
        objective, point, uncertainty, np.zeros(objective.space.estimated)
    )[1]
    return Polished(
        objective,
        point,
        point,
        confirmed,
        converged,
        uncertainty,
        shifts,
        (decision,) * run.problem.has_times,
        stability,
    )


def _times_to_halve(last: Halved | None) -> int:
    """Twice on a long record, if the first of the two could not be the last."""
    needed = last and is_long(last.objective) and last.excess > SHRINKAGE
    return 2 if last and needed and not _is_the_finest(last.objective.finer()) else 1


def _why_fine_enough(halved: Halved) -> str:
    """Empty if the step should be halved again."""
    objective = halved.objective
    cheap = objective.steps <= _CHEAP_STEPS and objective.operations <= _CHEAP_OPERATIONS
    cheap = cheap and objective.problem.resolved.solver.memory != "direct"
    if halved.still or not (halved.shifts or cheap):
        return f"{objective.integrator.refining} it had stopped moving the estimates"
    return "a finer one would take too long" if _is_the_finest(objective) else ""


def _is_the_finest(objective: Objective) -> bool:
    problem, integrator = objective.problem, objective.integrator
    refined = integrator.step <= problem.integrator.step / _DEAR_REFINEMENT
    dear = refined and objective.steps > _DEAR_STEPS
    return dear or not integrator.finer().is_within(problem.finest_step)
