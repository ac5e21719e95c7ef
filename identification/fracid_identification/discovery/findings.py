"""What a discovery adds to the fit of its equations: their terms, their rivals and its effects."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fracid_identification.discovery.candidates import Key
from fracid_identification.discovery.doubts import NOTHING_FOUND, doubts
from fracid_identification.discovery.equations import Equation, Hypothesis
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.jobs import Names, keys_of
from fracid_identification.discovery.neighbours import Neighbour
from fracid_identification.discovery.stepwise import Selected
from fracid_identification.estimation.checks.fitted import listed
from fracid_identification.estimation.checks.instrument import described, reported
from fracid_identification.models.expression import rewritten
from fracid_identification.results.result import (
    LOOK_FOR_TERMS,
    AddedTerm,
    FitWarning,
    InstrumentTest,
    OrderTest,
    Result,
    RunnerUp,
    Term,
)

_RUNNERS_UP = 5
_WORTH_LISTING = 0.01
"""The probability of a term."""


def with_equations(fit: Result, frame: Frame, best: Hypothesis) -> Result:
    """With the fit's own numbers in them."""
    jobs, names = frame.jobs, frame.jobs.names(keys_of(best))
    values = {name: each.value for name, each in fit.estimates.items()}
    written = {}
    for state, equation in best.equations.items():
        own = {term: names[state, term] for term in equation.coefficients}
        shapes = {t: {n: values[own[t][n]] for n in t.inner} for t in equation.shapes}
        fitted = replace(equation, coefficients={t: values[own[t][""]] for t in own}, shapes=shapes)
        written[state] = jobs.written(state, fitted, _model_numbers(fit, frame))

    def surety(key: Key) -> float:
        estimate = fit.estimates[names[key][""]]
        return abs(estimate.value) / (estimate.std_error or math.inf)

    added = (
        AddedTerm(key[0], rewritten(key[1].text, names[key]), values[names[key][""]])
        for key in sorted(names, key=surety, reverse=True)
    )
    return replace(
        fit,
        equations=written,
        stated_equations=jobs.spec.model.equations,
        added_terms=tuple(added) if jobs.has_model else (),
        hidden_states=jobs.parents,
        state_ranges=dict(_ranges(fit, frame)),
    )


def with_findings(fit: Result, selected: Selected) -> Result:
    frame, best = selected.frame, selected.best.hypothesis
    fit, numbers = with_equations(fit, frame, best), _model_numbers(fit, frame)
    # Equations in a reading that has an offset are as true as those in the state behind it.
    rivals = [
        each
        for each in selected.rivals
        if frame.jobs.has_model or each.hypothesis.form[1] == best.form[1]
    ]
    by_state = {
        s: [r for r in rivals if s in r.hypothesis.changed_from(best)] for s in best.equations
    }
    terms = tuple(_terms(frame, best, by_state, frame.jobs.names(keys_of(best))))
    weight = _weight_of_the_best(best, selected.rivals)
    runners_up = tuple(
        RunnerUp(
            {
                **fit.equations,
                **{
                    s: frame.jobs.written(s, rival.equations[s], numbers)
                    for s in rival.changed_from(best)
                },
            },
            rival.change_from(best),
            delta_bic,
            weight * _odds_of(delta_bic),
        )
        for rival, delta_bic, _ in selected.rivals[:_RUNNERS_UP]
        if np.isfinite(delta_bic)
    )
    warnings = doubts(fit, selected, terms)
    warnings += [replace(w, message=w.message.removesuffix(LOOK_FOR_TERMS)) for w in fit.warnings]
    fit = replace(
        fit,
        terms=terms,
        runners_up=runners_up,
        order_test=fit.order_test or _ordinary(selected),
        warnings=tuple(warnings),
        decisions=(*_decisions(selected), *fit.decisions),
    )
    return _with_effects(fit, selected) if best.effects else fit


def _model_numbers(fit: Result, frame: Frame) -> dict[str, float]:
    jobs = frame.jobs
    estimated = {n: fit.estimates[n].value for n in jobs.shared_unknowns if n in fit.estimates}
    return jobs.constants | estimated if jobs.has_model else {}


def _ranges(fit: Result, frame: Frame) -> Iterator[tuple[str, tuple[float, float]]]:
    paths = fit.fitted[: len(frame.problem.records)]
    for state in frame.jobs.states if paths else ():
        series = np.concatenate([path.states[state] for path in paths])
        if len(series := series[np.isfinite(series)]):
            yield state, (float(series.min()), float(series.max()))


def _decisions(selected: Selected) -> Iterator[str]:
    frame = selected.frame
    count = max(len(library.candidates) for library in frame.libraries.values())
    yield (
        f"The terms were chosen from {count} candidates for each state, by the extended BIC of the "
        f"{selected.best.objective.predictor.name} objective."
    )
    if chosen := sorted(
        frame.jobs.spec.fit.noise_by_output.keys() - frame.problem.fit.noise_by_output.keys()
    ):
        yield f"The noise of {listed(chosen)} was taken as relative: it grows with the signal."


def _with_effects(fit: Result, selected: Selected) -> Result:
    """They are stated in the fit's job, since the equations would be others without them."""
    effects, frame = selected.best.hypothesis.effects, selected.frame
    further = fit.instrument_test or InstrumentTest()
    if not further.effects or further.adopted:
        found = (*reported(effects, fit), *further.effects)
        fit = replace(fit, instrument_test=InstrumentTest(found, fit.estimates, adopted=True))
    seen = described(effects, fit)
    if frame.jobs.spec.fit.instrument == "adopt":
        decision = f"The instrument's effects were found and fitted: {seen}."
        return replace(fit, decisions=(*fit.decisions, decision))
    message = (
        f"The record shows effects of the instrument that the job does not state: {seen}. They "
        "explain it better than further terms would, so the equations were found and fitted with "
        'them. If the instrument cannot have them, set instrument = "off" under [fit].'
    )
    if any(each.code == NOTHING_FOUND for each in fit.warnings):
        message += (
            " The equations fail even so, and the effects may only stand in for what they lack."
        )
    return replace(fit, warnings=(*fit.warnings, FitWarning("INSTRUMENT_EFFECT", message)))


def _ordinary(selected: Selected) -> OrderTest | None:
    """Where every order was left open and came out as 1, the selection was the order test."""
    frame, best = selected.frame, selected.best.hypothesis
    if not (any(map(frame.jobs.may_be_ordinary, best.equations)) and frame.problem.fit.order_test):
        return None

    def terms(hypothesis: Hypothesis) -> object:
        return set(keys_of(hypothesis)), hypothesis.form[1]

    freed = [each.delta_bic for each in selected.rivals if terms(each.hypothesis) == terms(best)]
    # An order that would lie beyond its bound gains nothing, and pays its price.
    return OrderTest(False, -min([*freed, frame.order_price]), "ordinary")


def _odds_of(delta_bic: float) -> float:
    """Against the best. A rival that was predicted to lead, but never refitted, ties with it."""
    return float(np.exp(-max(delta_bic, 0) / 2))


def _weight_of_the_best(best: Hypothesis, rivals: Sequence[Neighbour]) -> float:
    """Changes to different equations are taken to be independent."""
    odds: dict[tuple[str, ...], float] = {}
    for rival, delta_bic, _ in rivals:
        changed = tuple(rival.changed_from(best))
        place = changed if len(changed) == 1 else ()
        odds[place] = odds.get(place, 0.0) + _odds_of(delta_bic)
    return math.prod(1 / (1 + total) for total in odds.values())


def _terms(
    frame: Frame, best: Hypothesis, rivals: Mapping[str, Sequence[Neighbour]], names: Names
) -> Iterator[Term]:
    """`rivals` are by state: those that change its equation."""
    for state, library in frame.libraries.items():
        forms: list[tuple[Equation, float]] = [(best.equations[state], 1.0)]
        forms += [(r.hypothesis.equations[state], _odds_of(r.delta_bic)) for r in rivals[state]]
        total = sum(odds for _, odds in forms)
        for term in library.candidates:
            probability = sum(odds for each, odds in forms if term in each.coefficients) / total
            own = names.get((state, term), {})
            if own or probability >= _WORTH_LISTING:
                yield Term(state, rewritten(term.text, own), own.get("", ""), min(probability, 1.0))
