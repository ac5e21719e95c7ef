"""Widens the intervals for what least squares assumes and a measured spectrum seldom has.

The standard errors of spectra alone stay those of least squares, which other programs give too.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from fracid_identification.arrays import TINY, Floats
from fracid_identification.estimation.checks.estimates import differs_from_one
from fracid_identification.estimation.checks.fitted import MOST_CLAUSES, Fitted, listed, warned
from fracid_identification.estimation.intervals.spectrum import ResidualSpectrum, with_slopes
from fracid_identification.estimation.likelihood.uncertainty import pseudo_inverse
from fracid_identification.estimation.spectra.subproblems import groups_of
from fracid_identification.models.circuits import time_constants
from fracid_identification.models.evaluation import evaluate
from fracid_identification.models.expression import names_in, parse, substitute
from fracid_identification.results.result import Estimate, Result

_BANDS, _FALSE_ALARMS, _LEAST_IN_A_BAND = 4, 1e-3, 8
_SHIFT, _MOST_REACH = 1e-6, 100.0


def allow_for_misfit(fit: Fitted, result: Result) -> Result:
    """And add the time constants, whose intervals rest on the same allowance."""
    plain, objective = fit.polished.uncertainty, fit.objective
    sandwich = ResidualSpectrum().finished(objective, fit.point, plain, np.empty(0))[1]
    correlated, uneven = np.fmax(sandwich.errors / plain.errors, 1), _for_uneven_noise(fit)
    factors = np.fmax(correlated, 1 if uneven is None else uneven)
    if fit.mismatch:  # The estimates may have absorbed as much misfit as is left.
        deviance = sum(each.deviance or 0 for each in fit.mismatch)
        count = objective.counts.sum()
        shift = math.sqrt(count * deviance / (count + deviance))  # In standard errors, at most.
        factors = np.fmax(factors, math.hypot(1, shift / plain.quantile))
    result = replace(
        result,
        estimates=dict(_widened(fit, result, factors)),
        time_constants=dict(_time_constants(fit, factors)),
    )
    widest = float(factors.max(initial=1, where=~plain.flat))
    what = "standard errors" if fit.problem.has_times else "intervals"
    allowance = f"The {what} were widened, up to {widest:.2g} times, to allow for that"
    allowance += "." if fit.problem.has_times else "; the standard errors are the usual ones."
    if result.misfit:
        result = replace(result, misfit=replace(result.misfit, widening=widest))
        return warned(result, "MODEL_MISMATCH", _mismatch(fit, result, allowance))
    if outputs := [fit.problem.outputs[at] for at in fit.residuals.correlations()]:
        message = (
            f"Neighbouring residuals of {listed(outputs)} are correlated, so the model may miss "
            f"something. {allowance} Look at the residuals, and compare other models."
        )
        return warned(result, "CORRELATED_RESIDUALS", message)
    if uneven is not None:
        message = (
            f"The weighted residuals are larger at some frequencies than at others. {allowance} "
            'Another fit.noise ("modulus", "proportional" or "constant") may be more precise.'
        )
        return warned(result, "UNEVEN_NOISE", message)
    return result


def _mismatch(fit: Fitted, result: Result, allowance: str) -> str:
    seen = "; ".join(each.clause for each in fit.mismatch[:MOST_CLAUSES])
    advice = "Look at the residuals for a part that it lacks, and compare other models."
    if len(fit.problem.spectra) > 1:
        advice += " If the spectra differ, mark the values that do as per_experiment."
    if result.misfit and result.misfit.gross:
        return f"The model is wrong for this record: {seen}. Do not trust the estimates. {advice}"
    return f"The model is slightly wrong for this record: {seen}. {allowance} {advice}"


def _for_uneven_noise(fit: Fitted) -> Floats | None:
    """The sandwich errors over the usual ones, if Bartlett's test tells the bands apart."""
    objective, problem, own = fit.objective, fit.problem, fit.objective.space.estimated
    if objective.in_blocks or fit.residuals.are_negligible():
        return None
    scored = [weights[(weights > 0).any(axis=1)] > 0 for weights in objective.weights]
    places = np.concatenate(
        [
            np.where(rows, np.arange(len(rows))[:, None] * _BANDS // len(rows), -1)
            if record.radians
            else np.full(rows.shape, -1)
            for record, rows in zip(problem.records, scored, strict=True)
        ]
    )
    series = with_slopes(objective, fit.point)[0]
    counts, sums = (
        np.bincount(places[places >= 0], each[places >= 0], _BANDS)
        for each in (np.ones(places.shape), np.square(series[:, :, 0]))
    )
    statistic = counts @ np.log(sums.sum() / counts.sum() / (sums / counts))
    if counts.min() < _LEAST_IN_A_BAND or not statistic > chdtri(_BANDS - 1, _FALSE_ALARMS):
        return None
    rows = series[np.concatenate(scored)]
    residuals, slopes = rows[:, 0], rows[:, 1:]
    effects = slopes @ pseudo_inverse(slopes.T @ slopes, objective.space.sizes(fit.point)[:own])[0]
    spare = np.maximum(1 - (effects * slopes).sum(axis=1), 0.1)
    usual = np.square(effects).sum(axis=0) * (residuals @ residuals) / spare.sum()
    factors: Floats = np.sqrt(np.square(residuals / spare) @ np.square(effects) / (usual + TINY))
    return factors


def _widened(fit: Fitted, result: Result, factors: Floats) -> Iterator[tuple[str, Estimate]]:
    space, own = fit.objective.space, len(factors)
    ends = np.tile(fit.values, (2, 1))
    ends[:, :own] = np.transpose([e.interval or (e.value,) * 2 for e in result.estimates.values()])
    moves = space.points(ends) - fit.point
    moves[:, :own] *= factors
    ends = space.values(np.clip(fit.point + moves, space.lower, space.upper))
    for index, (name, each) in enumerate(result.estimates.items()):
        if factors[index] > 1 and each.interval and each.std_error:
            low, high = ends[:, index].tolist()
            each = replace(
                each,
                std_error=each.std_error * (float(factors[index]) if fit.problem.has_times else 1),
                interval=(low, high),
                differs_from_one=each.differs_from_one
                and differs_from_one(fit.polished, index, low, high),
            )
        yield name, each


def _time_constants(fit: Fitted, factors: Floats) -> Iterator[tuple[str, Estimate]]:
    """With errors from the covariance, in the logarithm."""
    problem, space, uncertainty = fit.problem, fit.objective.space, fit.polished.uncertainty
    formulas = time_constants(problem.system.circuit) if problem.system.circuit else {}
    places, errors, seen = {n: at for at, n in enumerate(space.names)}, uncertainty.errors, set()
    for first, *_ in groups_of(problem):
        for element, text in formulas.items():
            formula = substitute(parse(text, ""), problem.own_parameters[first])
            if formula in seen or not (
                used := [places[n] for n in names_in(formula) if n in places]
            ):
                continue
            seen.add(formula)
            points = np.tile(fit.point, (len(used) + 1, 1))
            points[1 + np.arange(len(used)), used] += (steps := _SHIFT * space.widths[used])
            scope = {n: np.array([v]) for n, v in problem.dynamics[0].constants.items()}
            scope |= zip(
                [space.names[at] for at in used], space.unbounded(points).T[used], strict=True
            )
            value, *moved = evaluate(formula, scope).tolist()
            name = (
                f"{element}.{first + 1}"
                if len(seen) > len(formulas) or first > problem.spectra[0]
                else element
            )
            slopes, covariance = np.log(np.divide(moved, value)) / steps, uncertainty.covariance
            error = math.sqrt(abs(slopes @ covariance[np.ix_(used, used)] @ slopes))
            reach = uncertainty.quantile * error * factors[used].max()
            if not (np.isfinite(errors[used]).all() and reach < _MOST_REACH):
                yield name, Estimate(value, identifiable=False)
                continue
            error *= factors[used].max() if problem.has_times else 1
            interval = (value * math.exp(-reach), value * math.exp(reach))
            yield name, Estimate(value, float(value * error), interval, True)
