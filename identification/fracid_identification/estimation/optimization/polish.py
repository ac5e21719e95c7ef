"""Takes a minimum to the estimate: the noise is weighed, and the step is checked."""

from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import FitError
from fracid_identification.estimation.intervals.covariance import Curvature
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.uncertainty import Uncertainty
from fracid_identification.estimation.optimization.global_search import Minimum
from fracid_identification.estimation.optimization.halving import RELATIVE_SHIFT, try_halving
from fracid_identification.estimation.optimization.refinement import (
    FEW_ITERATIONS,
    refine,
)
from fracid_identification.estimation.optimization.stability import Stability, check_stability
from fracid_identification.estimation.optimization.step import choose_step
from fracid_identification.estimation.optimization.weighing import as_weighed, weigh
from fracid_identification.estimation.running.run import Run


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
    coarser: Minimum | None = None
    """The minimum at a step that may bias an estimate, but neither a deviance nor an order."""
    likelier: Minimum | None = None
    """A fit that explains the record far better, but was set aside."""

    @property
    def working(self) -> Minimum:
        """What the checks refit, and compare other fits with."""
        return self.coarser or Minimum(self.objective, self.minimum, self.confirmed)

    @property
    def likeliest(self) -> Minimum:
        return self.likelier or self.working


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
    converged, bias = bool(refined.converged[0]), errors.bias(objective, point)
    if not problem.has_times:
        uncertainty = errors.uncertainty(objective, point)
        return Polished(
            objective, point, point, confirmed, converged, uncertainty, {}, (), Stability()
        )

    run.tracker.stage = "checking the step"
    chosen = choose_step(run, objective, refined, errors)
    objective, refined = chosen.fit.objective, chosen.fit.refined
    decisions = [f"The model was solved by {objective.integrator}: {chosen.reason}."]
    point, uncertainty = errors.finished(objective, refined.best, chosen.uncertainty, bias)
    if not np.array_equal(point, refined.best):
        decisions.append(
            "The bias that the noise causes was measured, and taken off the estimates."
        )
    return Polished(
        objective,
        point,
        refined.best,
        confirmed,
        bool(refined.converged[0]) and not chosen.diverges,
        uncertainty,
        chosen.shifts.too_far,
        tuple(decisions),
        check_stability(objective, refined.best, uncertainty),
        Minimum(chosen.working.objective, chosen.working.refined.best, confirmed),
    )


def _as_found(run: Run, found: Minimum, errors: Curvature) -> Polished:
    """The search's own result stays, so the step is judged between two refinements of it."""
    objective, point, confirmed = found
    objective, point = as_weighed(run, objective, point)
    uncertainty = errors.uncertainty(objective, point)
    run.tracker.stage = "checking the step"
    decision = f"The model was solved by {objective.integrator}: without refinement it is kept."
    refined = refine(run, objective, point, "diagnose", iterations=FEW_ITERATIONS)
    shifts = try_halving(run, objective, refined.best, uncertainty)[1].too_far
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
