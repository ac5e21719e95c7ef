"""Whether powers that were found only stand in for a sine or a saturation."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fracid_identification.discovery.candidates import Library
from fracid_identification.discovery.equations import Equation, Hypothesis
from fracid_identification.discovery.families import FAMILIES, POLYNOMIAL, family_terms
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.jobs import keys_of
from fracid_identification.discovery.neighbours import neighbours
from fracid_identification.discovery.regression import Regression
from fracid_identification.discovery.stepwise import Selected
from fracid_identification.discovery.trials import Trial, Trials
from fracid_identification.discovery.weak_form import WeakForm
from fracid_identification.errors import InputError
from fracid_identification.estimation.checks.fitted import listed
from fracid_identification.models.expression import names_in
from fracid_identification.results.result import FitWarning

APPROXIMATE = "POLYNOMIAL_APPROXIMATION"
_TRIED = 2
"""Neighbours of a model's equations."""


def approximations(selected: Selected, failed: bool) -> Iterator[FitWarning]:
    """The families that the job leaves out are tried, in the variables that have powers.

    Almost any term improves equations that have `failed`, so it must then mend them.
    """
    frame, best, run = selected.frame, selected.best, selected.stepwise.trials.run
    others = [family for family in FAMILIES if family not in frame.options.families]
    powers = {s: names for s, each in best.hypothesis.equations.items() if (names := _raised(each))}
    if not (others and powers):
        return
    run.tracker.stage = "trying other families of terms"
    families = (*(frame.options.families or [POLYNOMIAL]), *others)
    wider = replace(frame, options=replace(frame.options, families=families))
    try:
        trials = Trials(wider, run)
    except InputError:  # They have too many terms.
        return
    regressions = {state: _regression(selected, wider, state, powers[state]) for state in powers}
    redundancy = best.objective.residuals(best.point).redundancy

    def bic(trial: Trial) -> float:
        return wider.bic(trial.hypothesis, trial.deviance, redundancy)

    def is_new(tried: Hypothesis) -> bool:
        return any(term not in frame.libraries[s].candidates for s, term in keys_of(tried))

    leader = best
    if frame.jobs.has_model:
        rivals = [each for each in _near(trials, best, regressions, redundancy) if is_new(each)]
        leader = min([best, *(trials.refit(each, best) for each in rivals[:_TRIED])], key=bic)
    for state, regression in () if frame.jobs.has_model else regressions.items():
        now = leader.hypothesis
        equation = replace(regression.best(1), free_order=now.equations[state].free_order)
        if is_new(Hypothesis({state: equation})):
            tried = now._replace(equations={**now.equations, state: equation})
            leader = min(leader, trials.refit(tried, leader), key=bic)
    if leader is not best and (not failed or leader.objective.residuals(leader.point).near_noise()):
        found = leader.hypothesis
        texts = [
            f"{wider.jobs.written(state, found.equations[state], {})} for {state}"
            for state in found.changed_from(best.hypothesis)
        ]
        keys = ", ".join(f'"{f}"' for f in families if f not in others or _has(found, f, wider))
        yield FitWarning(
            "POLYNOMIAL_APPROXIMATION",
            "The powers in these equations may only approximate another law, over the range that "
            f"the record covers. With {listed(texts)} the BIC is {bic(best) - bic(leader):,.1f} "
            f"lower. Set families = [{keys}] under [discover].",
        )


def _raised(equation: Equation) -> set[str]:
    """The variables that some monomial has more than once."""
    counts = (Counter(t.expression) for t in equation.coefficients if isinstance(t.kind, int))
    return {n for each in counts for n, count in each.items() if count > 1 and isinstance(n, str)}


def _regression(selected: Selected, wider: Frame, state: str, raised: set[str]) -> Regression:
    """At the order that was found."""
    selected.stepwise.trials.run.tracker.check()
    library, own = wider.libraries[state], set(selected.frame.libraries[state].candidates)
    terms = (t for t in library.candidates if t in own or raised & {*names_in(t.expression)})
    order = np.array([selected.best.hypothesis.equations[state].order])
    return Regression(WeakForm(wider, state), Library(tuple(terms), library.required), order)


def _near(
    trials: Trials, best: Trial, regressions: Mapping[str, Regression], redundancy: float
) -> list[Hypothesis]:
    """Beside a model the states may be mere reconstructions, which are no guide to the terms."""
    shortlist = {
        s: regressions[s].shortlist(None) if s in regressions else {}
        for s in trials.frame.jobs.states
    }
    rivals = neighbours(trials, trials.refit(best.hypothesis, best), shortlist, redundancy)
    return [each.hypothesis for each in rivals if each.delta_bic < 0]


def _has(found: Hypothesis, family: str, frame: Frame) -> bool:
    jobs = frame.jobs
    series = {name: frame.joined[name] for name in (*jobs.states, *jobs.inputs)}
    terms = set(family_terms(family, series, jobs.inner_names))
    return any(term in terms for _, term in keys_of(found))
