"""Puts the estimate and its uncertainty into the model's own units."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.checks.fitted import (
    Fitted,
)
from fracid_identification.estimation.checks.profile import fits_at, profile_interval
from fracid_identification.estimation.optimization.polish import Polished
from fracid_identification.estimation.running.run import Run
from fracid_identification.results.result import Estimate, Result

_WIDE = 0.5
"""Relative. Over such an interval a rate may go from too slow to matter, to too fast to show."""


def identifiable(polished: Polished) -> Flags:
    """The unknowns that the data determine better than their bounds do."""
    space, uncertainty = polished.objective.space, polished.uncertainty
    errors = uncertainty.errors
    vague = np.isfinite(errors) & (errors > space.widths[: space.estimated] / 2)
    return ~(uncertainty.flat | vague)


def add_estimates(fit: Fitted, result: Result, kind: str) -> Result:
    estimates = estimates_of(fit.run, fit.polished, kind)
    return replace(result, estimates=estimates, correlations=_correlations(fit.polished))


def estimates_of(run: Run, polished: Polished, kind: str = "") -> dict[str, Estimate]:
    """Each unknown with its standard error and 95% interval, which the bounds cut short."""
    objective, point, uncertainty = polished.objective, polished.point, polished.uncertainty
    space, errors = objective.space, uncertainty.errors
    reach = np.zeros(len(point))
    reach[: len(errors)] = np.where(np.isfinite(errors), uncertainty.reaches, 0.0)
    ends = np.array([point - reach, point + reach])
    if kind == "profile":
        for index in np.flatnonzero(
            np.isfinite(errors) & objective.space.detailed[: len(errors)]
        ).tolist():
            run.tracker.stage, run.tracker.detail = "profiling", f"profiling {space.names[index]}"
            ends[:, index] = profile_interval(run, objective, polished.minimum, uncertainty, index)
            ends[:, index] += point[index] - polished.minimum[index]
    elif kind == "covariance":
        _open_ends(run, polished, ends)
    ends = np.clip(ends, space.lower, space.upper)
    values, intervals = space.values(point), space.values(ends).T.tolist()
    logarithmic = np.flatnonzero(space.logarithmic[: space.estimated])
    errors[logarithmic] *= values[logarithmic]

    estimates = {}
    for index, determined in enumerate(identifiable(polished).tolist()):
        name, (low, high) = space.names[index], intervals[index]
        known = bool(np.isfinite(errors[index]))
        estimates[name] = Estimate(
            value=float(values[index]),
            std_error=float(errors[index]) if known else None,
            interval=(low, high) if known else None,
            identifiable=determined,
            differs_from_one=known and differs_from_one(polished, index, low, high)
            if objective.problem.unknowns[name].role == "order"
            else None,
        )
    return estimates


def _open_ends(run: Run, polished: Polished, ends: Floats) -> None:
    """Take the wide interval of a positive parameter to any bound at which the fit is as good.

    Its effect may level off, which the curvature at the estimate cannot know.
    """
    objective, space = polished.objective, polished.objective.space
    if objective.predictor.uses_feedback:  # So far from the estimate, that would no longer suit.
        return
    wide = ends[1] - polished.point > _WIDE * space.sizes(polished.point)
    positive = space.having("parameter") & (space.value_bounds[0] >= 0)
    for index in np.flatnonzero(wide & positive & objective.space.detailed).tolist():
        for side, bound in enumerate((space.lower[index], space.upper[index])):
            short = space.lower[index] < ends[side, index] < space.upper[index]
            if short and fits_at(
                run, objective, polished.minimum, polished.uncertainty, index, bound
            ):
                ends[side, index] = bound
                name = space.names[index]
                run.decide(
                    f"The interval of {name} reaches a bound, since the fit is as good there."
                )


def _correlations(polished: Polished) -> dict[tuple[str, str], float]:
    """That of each pair of identifiable unknowns; if they are very many, of the shared ones."""
    names, uncertainty = polished.objective.space.names, polished.uncertainty
    errors, determined = uncertainty.errors, identifiable(polished)
    determined &= polished.objective.space.detailed[: len(errors)]
    usable = [i for i in np.flatnonzero(determined) if 0 < errors[i] < np.inf]
    return {
        (names[i], names[j]): min(
            1.0, max(-1.0, float(uncertainty.covariance[i, j] / errors[i] / errors[j]))
        )
        for i, j in combinations(usable, 2)
    }


def differs_from_one(polished: Polished, index: int, low: float, high: float) -> bool:
    """An interval that only a bound keeps from 1 proves nothing."""
    space = polished.objective.space
    lower, upper = space.value_bounds[:, index]
    return bool(high < min(1, upper) or low > max(1, lower))
