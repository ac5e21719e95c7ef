"""Is the system fractional at all? Only if it clearly beats every ordinary rival by BIC."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from operator import attrgetter

import numpy as np

from fracid_identification.estimation.checks.contenders import (
    FAR_BEHIND,
    Contender,
    bic_of,
    families_of,
    refit,
)
from fracid_identification.estimation.checks.estimates import estimates_of
from fracid_identification.estimation.checks.fitted import (
    Fitted,
    listed,
    warned,
)
from fracid_identification.estimation.checks.instrument import has_an_unlikely_gain
from fracid_identification.estimation.checks.rivals import holding
from fracid_identification.estimation.instrument.examination import is_tested
from fracid_identification.estimation.instrument.scores import score
from fracid_identification.estimation.instrument.selection import add_effects, drop_doubtful
from fracid_identification.estimation.instrument.trials import Trial, Trials, on_problem
from fracid_identification.estimation.likelihood.likelihood import STRONG_EVIDENCE, Objective
from fracid_identification.estimation.likelihood.specification_error import (
    Symptom,
    overdispersion,
    predictable_errors,
)
from fracid_identification.estimation.strategies.methods import METHODS
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.models.expression import names_in
from fracid_identification.results.result import Estimate, OrderTest, Result

_FITS_BETTER = 2
"""Times the margin in deviance, by which a rival shows the equations to be wrong."""
_WHOLE = 1e-4
"""An order this near to a whole one differs by no more than the solver's error."""
_STEP_SHIFTS = 10
"""So does one within this many times the shift that half the step gave."""


def add_order_test(fit: Fitted, result: Result) -> Result:
    """There is none if no order was estimated, or the job asks for no test."""
    run, polished, estimates = fit.run, fit.polished, result.estimates
    # A free run would count the same slow misfit again in every sample, as evidence for an order.
    whole, minimum, _ = polished.likeliest
    objective = whole.comparable(order_test=True)
    values = dict(zip(objective.space.names, objective.space.values(minimum), strict=True))
    orders = _estimated_orders(objective, {name: each.value for name, each in estimates.items()})
    if not (orders and run.problem.fit.order_test):
        return result
    run.tracker.stage = "testing the order"
    residuals = whole.residuals(minimum) if polished.likelier else fit.residuals
    deviance = objective.deviance(minimum)
    # Correlated residuals repeat their evidence, and a likelihood counts every repeat.
    margin = STRONG_EVIDENCE * residuals.redundancy
    # An order absorbs its share of a misfit, even of one that is too slight to warn of.
    symptoms = predictable_errors(fit.objective, result.fitted, fit.residuals, least_share=0)
    slight = overdispersion(fit.objective, sum(each.deviance or 0 for each in symptoms))
    needed = margin if fit.residuals.are_negligible() else max(margin, STRONG_EVIDENCE * slight)
    distance = max(abs(order - max(1, round(order))) for order in orders.values())
    lost = deviance + needed + FAR_BEHIND
    families = families_of(run, objective, orders, values, lost)
    rivals = [family.most_flexible for family in families]
    tested = distance > _WHOLE and is_tested(objective) and not residuals.are_negligible()

    @cache
    def may_hide_an_effect() -> bool:
        if not tested or fit.mismatch:
            return False
        scores = score(Trials(run, run.problem), Trial(objective, minimum))
        return scores.whole_orders < FAR_BEHIND

    # What has lost by so much needs no simpler form, nor need the model show how much more.
    # But the user of a wrong model is told to fit the best rival.
    far_behind = all(lost < each.deviance < math.inf for each in rivals)
    if not far_behind or fit.mismatch or may_hide_an_effect():
        deviance = refit(run, objective, minimum, objective.fitted).deviances[0]
        rivals += [each for family in families for each in family.simpler()]
    bic = bic_of(objective, deviance, objective.fitted)
    best = min(rivals, key=attrgetter("bic"))
    if not math.isfinite(best.bic - bic):
        return replace(result, order_test=OrderTest(False, None, "ordinary"))
    if tested and not fit.mismatch:
        tried = [best] * (best.bic < bic + margin)
        if best.bic > bic + needed and may_hide_an_effect():
            tried = [each for each in rivals if each is best or not each.amended]
        others = [_with_an_instrument(each, bic + margin) for each in tried]
        best = min([best, *(e for e in others if e.bic < bic + margin)], key=attrgetter("bic"))
    lead = float(best.bic - bic)
    if margin < lead < needed + FAR_BEHIND and not polished.likelier:
        lead -= _owed_to_the_step(fit, Trial(objective, minimum), deviance, best)

    beaten = lead < -margin and best.deviance < deviance - _FITS_BETTER * margin
    # The plain rival is a case of the model, and only a false minimum is far behind it.
    beaten = beaten and (best.amended or -lead > FAR_BEHIND * residuals.redundancy)
    # A fractional fit also pays for its unknown past, so its defeat says less of its equations.
    if beaten and not (_claimed(result) or residuals.are_negligible()):
        clause = f"a model that is {best.name} fits clearly better"
        fit.mismatch.append(Symptom(clause, deviance - best.deviance))
    shift = max(polished.step_sensitive.get(name, 0.0) for name in _order_unknowns(objective))
    resolved = distance > max(_WHOLE, _STEP_SHIFTS * shift)
    # A free order absorbs whatever wrong equations leave out.
    fractional = bool(lead > needed and resolved and not fit.mismatch)
    failed = any(each.code == "POOR_FORECAST" for each in result.warnings)
    fractional = fractional and not (failed or has_an_unlikely_gain(fit, result))
    own = _estimates_of(fit, best) if lead <= 0 else {}
    return replace(result, order_test=OrderTest(fractional, lead, best.name, own))


def _owed_to_the_step(fit: Fitted, model: Trial, deviance: float, rival: Contender) -> float:
    """The part of a lead that goes at the estimate's step. A free order absorbs a step's error."""
    integrator = fit.objective.integrator
    if integrator == model.objective.integrator:
        return 0.0

    def refitted(trial: Trial, held: Collection[str] = ()) -> float:
        finer = replace(trial.objective, integrator=integrator)
        free = finer.fitted & ~np.isin(finer.space.names, list(held))
        return float(refit(fit.run, finer, trial.point, free).deviances[0])

    owed = rival.deviance - refitted(rival.trial, rival.trials.held) - deviance + refitted(model)
    return owed if math.isfinite(owed) else 0.0


def _with_an_instrument(rival: Contender, to_beat: float) -> Contender:
    """The order may have absorbed an effect, which then shows only under the rival."""
    if not math.isfinite(rival.bic):
        return rival
    needed = rival.trial.bic - (rival.bic - to_beat)
    found = add_effects(rival.trials, rival.trial, needed)
    if found.bic > needed or not (effects := (found := drop_doubtful(rival.trials, found)).effects):
        return rival
    gain, price = rival.trial.deviance - found.deviance, sum(each.price for each in effects)
    joint = ", and with" if rival.amended else " with"
    return rival._replace(
        bic=rival.bic - gain + price,
        deviance=rival.deviance - gain,
        name=f"{rival.name}{joint} {listed([each.title for each in effects])}",
        trial=found,
    )


def _estimates_of(fit: Fitted, rival: Contender) -> dict[str, Estimate]:
    """By the fit's own objective, on the whole record and with any priors."""
    values = rival.trial.values
    problem = rival.trial.objective.problem
    held = {name: values[name] for name in rival.trials.held if name in problem.unknowns}
    objective = on_problem(fit.objective, holding(problem, held))
    start = objective.space.point_at(
        {**dict(zip(fit.objective.space.names, fit.values, strict=True)), **values}
    )
    coarser = replace(objective, integrator=fit.polished.working.objective.integrator)
    if coarser.integrator != objective.integrator:
        start = refit(fit.run, coarser, start, objective.fitted).best
    refined = refit(fit.run, objective, start, objective.fitted)
    if refined.deviances[0] == np.inf:
        return {}
    errors, point = METHODS[objective.predictor.name].errors, refined.best
    uncertainty = errors.uncertainty(objective, point)
    point, uncertainty = errors.finished(
        objective, point, uncertainty, errors.bias(objective, point)
    )
    polished = fit.polished._replace(
        objective=objective, point=point, minimum=refined.best, uncertainty=uncertainty
    )
    return estimates_of(fit.run, polished)


def warn_of_order(_: Fitted, result: Result) -> Result:
    test, claimed = result.order_test, _claimed(result)
    if test is None or test.fractional or not claimed:
        return result
    advice = (
        "Fit that before you report a fractional order, and see whether the other estimates move."
    )
    if test.estimates:
        advice = "Its estimates are given beside these, and are the ones to report."
    return warned(
        result,
        "ORDER_NOT_ESTABLISHED",
        f"The interval of {listed(claimed)} excludes 1, but the record does not show that the "
        "system is fractional: a free order also absorbs a leak, a clock error or a missing term. "
        f"The best rival is {test.rival}. {advice}",
    )


def _claimed(result: Result) -> list[str]:
    """The orders whose intervals hold no whole number."""
    return [name for name, each in result.estimates.items() if _looks_fractional(each)]


def _looks_fractional(estimate: Estimate) -> bool:
    if not (estimate.differs_from_one and estimate.interval):
        return False
    return abs(estimate.value - 1) > _WHOLE and estimate.interval[1] < 2 - _WHOLE


def _order_unknowns(objective: Objective) -> set[str]:
    problem = objective.problem
    used = {name for order in problem.dynamics[0].orders.values() for name in names_in(order)}
    return used & problem.unknowns.keys()


def _estimated_orders(objective: Objective, values: Mapping[str, float]) -> dict[str, float]:
    """By state."""
    dynamics, unknowns = objective.problem.dynamics[0], _order_unknowns(objective)
    scope = as_scope({**dynamics.constants, **values})
    return {
        state: float(evaluate(dynamics.orders[state], scope)[0])
        for state in dynamics.equations
        if unknowns & set(names_in(dynamics.orders[state]))
    }
