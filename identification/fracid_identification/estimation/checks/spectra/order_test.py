"""Is a spectrum fractional? Only if some exponent clearly beats all its ordinary rivals."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.checks.estimates import estimates_of
from fracid_identification.estimation.checks.fitted import MOST_NAMED, Fitted, listed, warned
from fracid_identification.estimation.checks.rivals import holding
from fracid_identification.estimation.checks.spectra import rivals
from fracid_identification.estimation.intervals.covariance import Curvature
from fracid_identification.estimation.likelihood.likelihood import (
    STRONG_EVIDENCE,
    Objective,
    likelihood_of,
)
from fracid_identification.estimation.optimization.refinement import Refined, refine
from fracid_identification.estimation.predictors.free_run import FreeRun, LogResponse
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.spectra.subproblems import groups_of, restricted
from fracid_identification.job.problem import Problem
from fracid_identification.results.result import Estimate, ExponentTest, OrderTest, Result

_NAMES = ("ordinary", "ordinary with one more relaxation", "ordinary with two more relaxations")
_STARTS, _ITERATIONS, _TOLERANCE = 5, 30, 0.05
_WHOLE = 1e-4


class _Rival(NamedTuple):
    lead: float
    """The model's, in BIC."""
    gain: float
    """The model's, in deviance."""
    relaxations: int
    whole: int


def add_exponent_tests(fit: Fitted, result: Result) -> Result:
    """By the spectra alone, and without the outliers."""
    problem = fit.problem
    orders = [name for name, each in problem.unknowns.items() if each.role == "order"]
    if not problem.fit.order_test:
        return result
    fit.run.tracker.stage = "testing the exponents"
    tested = dict(islice(_tested(fit, result), MOST_NAMED))
    if not tested:
        return replace(result, order_test=OrderTest(False, None, _NAMES[0])) if orders else result
    sound = not fit.mismatch and (not result.kramers_kronig or result.kramers_kronig.consistent)
    margin, tests = STRONG_EVIDENCE * fit.residuals.redundancy, {}
    for name, found in tested.items():
        best = min(found)
        distance = abs(result.estimates[name].value - round(result.estimates[name].value))
        # Its few unknowns alone must not win it the verdict: three relaxations are no rarity.
        clear = best.lead > margin and min(each.gain for each in found) > 0 and distance > _WHOLE
        lead = float(np.clip(best.lead, -1e100, 1e100))
        tests[name] = ExponentTest(bool(sound and clear), lead, _NAMES[best.relaxations])
    first = max(tests.values(), key=lambda each: (each.fractional, each.delta_bic))
    plain = {name: min(found).whole for name, found in tested.items() if not min(found).relaxations}
    own = _ordinary(fit, plain) if first.delta_bic <= 0 and plain.keys() == tests.keys() else {}
    verdict = OrderTest(first.fractional, first.delta_bic, first.rival, own, tests)
    return _with_doubts(replace(result, order_test=verdict), tests)


def _with_doubts(result: Result, tests: Mapping[str, ExponentTest]) -> Result:
    doubtful = [
        n for n, t in tests.items() if not t.fractional and result.estimates[n].differs_from_one
    ]
    if not doubtful or result.misfit:
        return result
    return warned(
        result,
        "ORDER_NOT_ESTABLISHED",
        f"The interval of {listed(doubtful)} excludes 1, but the spectrum does not show that it is "
        "fractional: over a limited band, a few ordinary relaxations look the same. The best "
        f"rival is {tests[doubtful[0]].rival}. A wider sweep or less noise could tell them apart.",
    )


def _tested(fit: Fitted, result: Result) -> Iterator[tuple[str, list[_Rival]]]:
    """An exponent that several spectra share is tested on the first of them that differs."""
    seen: set[str] = set()
    records = [
        replace(record, measured=record.without(outlying))
        for record, outlying in zip(fit.problem.records, fit.outliers, strict=True)
    ]
    whole = replace(fit.problem, records=tuple(records))
    for group in groups_of(whole):
        problem = restricted(whole, group)
        if not (names := [name for name in rivals.exponents_in(problem) if name not in seen]):
            continue
        seen.update(names)
        objective = _squares(fit.run, FreeRun, problem)
        start = objective.space.point_at({n: result.estimates[n].value for n in problem.unknowns})
        model = _fit(fit.run, objective, start)
        values = dict(zip(objective.space.names, objective.space.values(model.best), strict=True))
        for name in names:
            yield name, list(_rivals(fit.run, objective, model.deviances[0], values, name))


def _rivals(
    run: Run, objective: Objective, deviance: float, values: Mapping[str, float], exponent: str
) -> Iterator[_Rival]:
    problem, price = objective.problem, math.log(objective.counts.sum())
    for whole in sorted({1, round(values[exponent])}):
        for count in range(len(_NAMES)):
            rival = rivals.with_relaxations(problem, values, exponent, whole, count)
            rough = _squares(run, LogResponse, rival)
            imitations = rivals.imitations(problem, values, exponent, whole, count)
            starts = np.unique([rough.space.point_at(each) for each in imitations], axis=0)
            starts = starts[rough.losses(starts).argsort(kind="stable")[: _STARTS if count else 2]]
            found = _fit(run, _squares(run, FreeRun, rival), _fit(run, rough, starts).best)
            gain = float(found.deviances[0] - deviance)
            yield _Rival(gain + price * (2 * count - 1), gain, count, whole)
            if gain < price and not count:  # The exponent adds nothing, so no more is needed.
                return


def _ordinary(fit: Fitted, exponents: Mapping[str, int]) -> dict[str, Estimate]:
    """The estimates with these exponents whole, by the fit's own likelihood."""
    problem = holding(fit.problem, {name: float(whole) for name, whole in exponents.items()})
    if not problem.unknowns:
        return {}
    measurements = replace(fit.objective.measurements, problem=problem)
    objective = replace(fit.objective.varied(problem=problem), measurements=measurements)
    start = objective.space.point_at(dict(zip(fit.objective.space.names, fit.values, strict=True)))
    found = _fit(fit.run, objective, start)
    behind = found.deviances[0] - fit.objective.deviance(fit.point)
    if not behind < len(exponents) * math.log(objective.counts.sum()):
        return {}
    uncertainty = Curvature().uncertainty(objective, found.best)
    polished = fit.polished._replace(
        objective=objective, point=found.best, minimum=found.best, uncertainty=uncertainty
    )
    return estimates_of(fit.run, polished)


def _squares(run: Run, predictor: type[FreeRun], problem: Problem) -> Objective:
    plain = likelihood_of(predictor(problem, run.pool))
    return replace(plain, measurements=replace(plain.measurements, squared=True), use_priors=False)


def _fit(run: Run, objective: Objective, starts: Floats) -> Refined:
    return refine(run, objective, starts, "compare", iterations=_ITERATIONS, tolerance=_TOLERANCE)
