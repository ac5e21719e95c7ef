"""The covariance from the likelihood's curvature, which each predictor corrects in its own way."""

import numpy as np

from fracid_identification.arrays import TINY, Floats, Integers
from fracid_identification.estimation.intervals.scatter import scatter_ratios
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.normal_equations import NormalEquations
from fracid_identification.estimation.likelihood.scoring import Densities, Squares
from fracid_identification.estimation.likelihood.uncertainty import Uncertainty, quantile
from fracid_identification.solver.densities import Terms

_DIFFERENCE = 0.1
"""In deviations of the noise: it smooths the corner of Huber's loss."""
LEAST_CURVATURE = 0.1
"""A share of the mean weight. Among many outliers it nears zero, which gives no errors."""


class Curvature:
    """The errors of a fit whose likelihood is right."""

    def uncertainty(self, objective: Objective, point: Floats) -> Uncertainty:
        """That of the minimum `point`."""
        free = self.nuisances(objective, point)
        measured = objective.likelihood_equations(point[None], free, central=True)
        return self.from_curvature(objective, point, free, measured)

    def bias(self, objective: Objective, point: Floats) -> Floats:
        """How far the noise has moved each of the problem's unknowns at the minimum `point`."""
        return np.zeros(objective.space.estimated)

    def finished(
        self, objective: Objective, point: Floats, uncertainty: Uncertainty, bias: Floats
    ) -> tuple[Floats, Uncertainty]:
        """The estimate and its uncertainty, given those of the minimum once the step is chosen."""
        return point, uncertainty

    def nuisances(self, objective: Objective, point: Floats) -> Integers:
        """The problem's unknowns, then the other coordinates that the errors allow for."""
        space = objective.space
        moving = objective.fitted & ~space.at_bounds(point)
        return np.flatnonzero(moving | (np.arange(len(point)) < space.estimated))

    def from_curvature(
        self, objective: Objective, point: Floats, free: Integers, measured: NormalEquations
    ) -> Uncertainty:
        space, priors, count = objective.space, objective.priors, objective.counts.sum()
        own, structure, sizes = (
            slice(space.estimated),
            objective.structure(free),
            space.sizes(point)[free],
        )
        equations = objective.with_priors(measured, point[None], free)
        finite = np.isfinite(equations.deviance[0])
        information = np.where(finite, equations.information[0], 0.0)
        inverse, flat_directions = structure.pseudo_inverse(information, sizes)
        covariance = inverse = inverse[own, own]
        flat_directions = flat_directions[:, own]
        spare = count - (
            space.estimated - round(np.minimum(np.square(flat_directions).sum(axis=1), 1).sum())
        )
        if priors and spare > 0:
            # What the priors determine costs the residuals no degree of freedom.
            spare += np.diag(inverse) @ np.square(priors.slopes(point))[own]
        factor, spare = _noise_factor(
            objective, point, count / spare if spare > 0 else np.nan, spare
        )
        heavy = objective.measurements.robust or objective.measurements.outliers
        if finite and heavy and isinstance(objective.scoring, Densities):
            factor *= _for_heavy_tails(objective, objective.scoring, point)
        if priors and finite and 0 < factor < np.inf:
            # The factor corrects the noise's variance, and leaves the priors' as they were stated.
            corrected = measured._replace(information=measured.information / factor)
            information = objective.with_priors(corrected, point[None], free).information[0]
            covariance, factor = structure.pseudo_inverse(information, sizes)[0][own, own], 1.0
        return Uncertainty(
            deviance=float(equations.deviance[0]),
            covariance=covariance * factor,
            naive_errors=np.sqrt(np.abs(np.diag(inverse))),
            flat_directions=flat_directions,
            quantile=quantile(spare),
            prior_shares=priors.shares(point, covariance),
        )


def _noise_factor(
    objective: Objective, point: Floats, factor: float, spare: float
) -> tuple[float, float]:
    """On the covariance, and the degrees of freedom; given those for an estimated variance.

    More scatter than was stated widens the errors (Birge, 1932); less never narrows them.
    """
    stated, models = objective.measurements.stated, objective.problem.observations.models
    known = stated | [not model.has_level for model in models]
    if objective.predictor.uses_feedback or not known.any():
        return factor, spare
    residuals = objective.residuals(point)
    if isinstance(objective.scoring, Squares):
        scatter = residuals.sums[stated].sum() / objective.counts[stated].sum()
        if not stated.all():
            return factor * max(scatter, 1), spare
        return (factor * scatter, spare) if scatter * factor > 1 else (1.0, np.inf)
    # A stated level has risen with the scatter already, but Poisson's cannot.
    ratios = scatter_ratios(objective, residuals)
    names = objective.problem.outputs
    dispersed = (
        ratios.get(n, 1) ** 2 for n, m in zip(names, models, strict=True) if not m.has_level
    )
    if known.all() and max(ratios.values(), default=0) <= 1:
        return 1.0, np.inf
    return factor * max([1.0, *dispersed]), spare


def _for_heavy_tails(objective: Objective, scoring: Densities, point: Floats) -> float:
    """The factor on the covariance that the samples' weights give (Huber, 1981).

    A weight overstates the curvature, and the scores may scatter more or less than either.
    """
    weights = squares = slopes = 0.0
    for run in objective.innovations(point[None]):
        assert run.variances is not None
        for output in np.flatnonzero(~objective.problem.observations.counted).tolist():
            shifts = (0.0, _DIFFERENCE, -_DIFFERENCE)
            at, above, below = (Terms(*scoring.terms(run, output, shift=s)) for s in shifts)
            variances = run.variances[run.weights[:, output] > 0, output, 0]
            weights += variances @ np.asarray(at.error_information)
            squares += variances @ np.square(at.by_error)
            slopes += (
                np.sqrt(variances) @ np.subtract(above.by_error, below.by_error) / (2 * _DIFFERENCE)
            )
    # Where the samples scatter less than was stated, the curvature stands.
    return (
        float(weights * max(squares, slopes) / (max(slopes, LEAST_CURVATURE * weights) ** 2 + TINY))
        or 1.0
    )
