"""How large a misfit is. A slight one widens the errors, and a gross one voids the estimates."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.checks.estimates import differs_from_one
from fracid_identification.estimation.checks.fitted import MOST_CLAUSES, Fitted, warned
from fracid_identification.job.problem import Problem
from fracid_identification.job.scales import noise_estimates
from fracid_identification.results.result import LOOK_FOR_TERMS, Misfit, Result

_GROSS = 0.2
"""A share of the record's spread."""


def add_misfit(fit: Fitted, result: Result) -> Result:
    if not fit.mismatch:
        return result
    size = _size(fit, result)
    seen = "; ".join(each.clause for each in fit.mismatch[:MOST_CLAUSES])
    errors = "forecasts'" if fit.objective.predictor.uses_feedback and result.forecast else "own"
    share = f"{100 * size:.2g}%" if size < 0.995 else "more than all"
    share = "under 0.1%" if size < 0.001 else share
    extent = f"Beyond the noise, its {errors} error is {share} of the record's spread. "
    advice = LOOK_FOR_TERMS * _may_lack_terms(fit.problem)
    known = size if math.isfinite(size) else None
    failed = any(each.code == "POOR_FORECAST" for each in result.warnings)
    failed |= not fit.objective.predictor.is_likelihood
    if failed or not size < _GROSS or any(each.gross for each in fit.mismatch):
        return warned(
            replace(result, misfit=Misfit(known, True, 1.0)),
            "MODEL_MISMATCH",
            f"The fitted model is wrong for this record: {seen}. {extent}Do not trust the "
            "estimates or their intervals. Check the equations and the columns; if they are right, "
            "the search ended on a false minimum, so narrow the bounds or give guesses." + advice,
        )
    factors = _factors(fit)
    result, widening = widened(fit, result, factors.tolist()), float(factors.max())
    allowance = f"were widened, up to {widening:.2g} times, to" if widening > 1 else "already"
    return warned(
        replace(result, misfit=Misfit(known, False, widening)),
        "MODEL_MISMATCH",
        f"The model is slightly wrong for this record: {seen}. {extent}The standard errors "
        f"{allowance} allow for that. The estimates are those that suit this model best, and "
        "may differ from the values that a fuller one would give." + advice,
    )


def _may_lack_terms(problem: Problem) -> bool:
    """Whether a discovery could take its model."""
    model, template = problem.stated.model, problem.system.template
    of_spectra = model.circuit or model.transfer or (template and not template.equations)
    return bool(problem.system.states and not (problem.in_blocks or of_spectra))


def _size(fit: Fitted, result: Result) -> float:
    """That of the worst output. With feedback any model is close, so its forecast is judged."""
    problem, forecast = fit.problem, fit.objective.predictor.uses_feedback and result.forecast
    errors = forecast.rmse if forecast else result.rmse
    scored = forecast.baseline_rmse if forecast else problem.outputs
    shares = [
        math.sqrt(max(errors.get(name, math.inf) ** 2 - noise**2, 0)) / spread
        for name, noise, spread in zip(
            problem.outputs, noise_estimates(problem.records), problem.spreads, strict=True
        )
        if name in scored
    ]
    return float(max(shares, default=math.inf))


def _factors(fit: Fitted) -> Floats:
    """On each error. Any that it was widened by for another reason counts towards this."""
    uncertainty = fit.polished.uncertainty
    # The estimates may have absorbed as much misfit as is left, which bounds the shift of each.
    errors = math.sqrt(1 + misfit_deviance(fit)) * uncertainty.naive_errors
    if other := fit.polished.likelier:  # Under a right model the two would agree (Hausman, 1978).
        errors = np.fmax(errors, np.abs(other.point[: len(errors)] - fit.point[: len(errors)]))
    factors: Floats = np.fmax(errors / uncertainty.errors, 1)
    return factors


def misfit_deviance(fit: Fitted) -> float:
    """That of the misfit. In a free run, or unless the symptoms show it, all but the noise is."""
    known = [each.deviance for each in fit.mismatch if each.deviance is not None]
    if len(known) == len(fit.mismatch) and fit.objective.predictor.uses_feedback:
        return sum(known)
    return max(sum(known), fit.residuals.beyond_white)


def widened(fit: Fitted, result: Result, factors: Sequence[float]) -> Result:
    """With a factor on each estimate's error and interval."""
    space, estimates = fit.objective.space, dict(result.estimates)
    for index, (name, each) in enumerate(result.estimates.items()):
        if each.std_error and each.interval:
            lower, upper = space.value_bounds[:, index].tolist()
            low, high = (each.value + factors[index] * (end - each.value) for end in each.interval)
            low, high = max(low, lower), min(high, upper)
            estimates[name] = replace(
                each,
                std_error=factors[index] * each.std_error,
                interval=(low, high),
                differs_from_one=each.differs_from_one
                and differs_from_one(fit.polished, index, low, high),
            )
    return replace(result, estimates=estimates)
