"""Adds effects one at a time while each lowers the BIC, then drops those that do not convince."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from fracid_identification.errors import InputError
from fracid_identification.estimation.instrument.baseline import (
    has_slow_noise,
    straightened,
    with_a_baseline,
)
from fracid_identification.estimation.instrument.delays import with_other_delays
from fracid_identification.estimation.instrument.effects import Effect
from fracid_identification.estimation.instrument.scores import Candidate, Scores, score
from fracid_identification.estimation.instrument.signs import rails, samples_of, steps
from fracid_identification.estimation.instrument.trials import Trial, Trials
from fracid_identification.estimation.intervals.scatter import scatter_ratios
from fracid_identification.estimation.likelihood.likelihood import STRONG_EVIDENCE
from fracid_identification.estimation.likelihood.specification_error import overdispersion
from fracid_identification.estimation.likelihood.uncertainty import pseudo_inverse
from fracid_identification.estimation.predictors.filter import Filter

_MOST_EFFECTS = 8
_CONTENDING, _MOST_REFITS = 0.6, 2
"""Effects whose expected gain is within this share of the best one's are fitted too."""
_PROMISING = 0.3
"""The share of a gap in BIC that the score test must expect to close."""
_MATTERS = 3.0
"""In standard errors. An effect that moves an estimate so far needs less evidence."""
_COARSE = 3.1
"""Times the residuals. With a finer step the noise dithers the rounding, which is then only more
noise; without any noise the ratio is the root of 12."""
_FALSE_ALARMS, _KINDS = 0.01, 5
"""The chance that a clean record shows any of the effects, of which an output has so many."""
_BEYOND = 0.5
"""Times the noise: how far the model must go past a rail for that to be the instrument's."""


def find_effects(trials: Trials, trial: Trial) -> Trial:
    """Rounding comes last, since it slows every fit and hides no other effect."""
    for effect in rails(trial.objective.problem):
        trial = _with_limits(trials, trial, effect)
    trial = straightened(trials, add_effects(trials, trial))
    predictor = trial.objective.predictor
    if trial.effects and isinstance(predictor, Filter) and predictor.active.past:
        # The likeliest prior on a past leaves a bias, which an effect would take up.
        wider = trial.objective.varied(widen_history_prior=True)
        trial = trials.refit(replace(trial, objective=wider))
    trial = drop_doubtful(trials, trial)
    hinted = trial.hinted
    for effect in [
        e for e in steps(trial.objective.problem) if e.setting > _COARSE * _noise(trial, e.output)
    ]:
        rounded = _with(trials, trial, Candidate((effect._replace(price=trial.price),), {}))
        trial = rounded if rounded.bic < trial.bic - STRONG_EVIDENCE else trial
    return replace(trial, hinted=hinted)


def add_effects(trials: Trials, trial: Trial, to_beat: float = math.inf) -> Trial:
    """It stops early once all the effects together could not take the BIC below `to_beat`."""
    while len(trial.effects) < _MOST_EFFECTS:
        scores = score(trials, trial)
        if scores.together < _PROMISING * (trial.bic - to_beat):
            break
        fits = [_with(trials, trial, each) for each in _contenders(trial, scores)]
        best: Trial | None = min(fits, key=lambda each: each.bic, default=trial)
        if not (best and best.bic < trial.bic):
            best = with_other_delays(trials, trial)
        if best is None and to_beat == math.inf:
            best = with_a_baseline(trials, trial)
        if best is None:
            break
        trial = best
    return trial


def drop_doubtful(trials: Trials, trial: Trial) -> Trial:
    """A misfit or correlated residuals would favour any effect, so they discount the evidence."""
    confirmed, hinted = set[tuple[str, str]](), list[Effect]()
    while doubtful := [each for each in trial.effects if each[:2] not in confirmed]:
        evidence = dict(zip(trial.effects, _evidence(trials, trial), strict=True))
        discount = _discount(trial)
        needed = {each: discount * _threshold(trial, each, evidence[each][1]) for each in doubtful}
        margins = {e: min(evidence[e][0], e.gain or math.inf) - needed[e] for e in doubtful}
        if not (unsure := [each for each in doubtful if margins[each] <= 0 or not each.gain]):
            break
        weakest = min(unsure, key=margins.__getitem__)
        others = [each for each in trial.effects if each != weakest]
        without = trials.fit(trial, others, goal=trial.own_deviance + needed[weakest])
        # It may be worth more now than when it came, with noise in the place of the others.
        gain = without.own_deviance - trial.own_deviance
        if (gain := min(evidence[weakest][0], gain)) > needed[weakest]:
            confirmed.add(weakest[:2])
            effects = (e._replace(gain=gain) if e == weakest else e for e in trial.effects)
            without = replace(trial, effects=tuple(effects))
        elif evidence[weakest][1] and gain > discount * weakest.price:
            hinted.append(weakest)
        trial = without
    return replace(trial, hinted=tuple(hinted)) if hinted else trial


def _discount(trial: Trial) -> float:
    objective, residuals = trial.objective, trial.residuals
    scatter = max(scatter_ratios(objective, residuals).values(), default=1)
    return max(residuals.redundancy, overdispersion(objective, trial.misfit), scatter**2)


def _threshold(trial: Trial, effect: Effect, matters: bool) -> float:
    """The deviance that an effect must take off."""
    objective = trial.objective
    tested = _KINDS * len(objective.problem.outputs)
    by_chance = chdtri(round(effect.price / trial.price), _FALSE_ALARMS / tested)
    if not isinstance(objective.predictor, Filter):
        # Bartlett's correction of a regression, whose noise is estimated from few samples.
        samples = objective.counts.sum()
        by_chance *= samples / max(samples - np.count_nonzero(objective.fitted) - 1, 1)
    return max(effect.price + STRONG_EVIDENCE * (not matters), float(by_chance))


def _contenders(trial: Trial, scores: Scores) -> list[Candidate]:
    """None if most of the misfit would be left, which would then discount them all."""
    if not scores.candidates:
        return []
    best = scores.candidates[0]
    left = max(trial.misfit - 2 * scores.together, 0)
    if best.gain < best.price * overdispersion(trial.objective, left):
        return []
    near = [each for each in scores.candidates if each.gain > _CONTENDING * best.gain]
    return near[:_MOST_REFITS]


def _with(trials: Trials, trial: Trial, candidate: Candidate) -> Trial:
    """The same trial if the job rules those effects out."""
    with suppress(InputError):
        effects = [*trial.effects, *candidate.effects]
        starts = [trial]
        if any(has_slow_noise(trial, each.output) for each in candidate.effects):
            starts.append(trial.with_fresh_noise())
        fits = (trials.fit(each, effects, candidate.guesses, trial.own_deviance) for each in starts)
        return min(fits, key=lambda each: each.own_deviance).after(trial)
    return trial


def _with_limits(trials: Trials, trial: Trial, effect: Effect) -> Trial:
    """If the model's fit bears out what the samples suggest."""
    output, noise = trials.problem.outputs.index(effect.output), _noise(trial, effect.output)
    samples = samples_of(trials.problem, output)
    if not trials.problem.observations.additive[output]:
        noise *= float(np.abs(samples).min())
    step = float(np.diff(np.unique(samples)).min())
    ends = _passed(trial, output, effect.setting, _BEYOND * noise + step / 2)
    if not (piles := [np.count_nonzero(samples == end) for end in ends if math.isfinite(end)]):
        return trial
    # A censored sample has a chance and any other a density, which the record's step compares.
    step = min(step, 2 * noise)
    bonus = -2 * sum((count - 1) * math.log(step) + math.log(noise) for count in piles)
    found = _with(trials, trial, Candidate((effect._replace(setting=ends, price=trial.price),), {}))
    added = [each._replace(gain=each.gain + bonus) for each in found.effects[len(trial.effects) :]]
    worth = added and added[0].gain > added[0].price
    return replace(found, effects=(*trial.effects, *added)) if worth else trial


def _noise(trial: Trial, name: str) -> float:
    """The root mean square of an output's residuals."""
    output, residuals = trial.objective.problem.outputs.index(name), trial.residuals
    scale = float(trial.objective.measurements.scales[output])
    return scale * math.sqrt(residuals.sums[output] / max(residuals.counts[output], 1))


def _passed(
    trial: Trial, output: int, rails: tuple[float, float], margin: float
) -> tuple[float, float]:
    """Those that the model goes beyond; it may have a floor or a ceiling of its own."""
    name = trial.objective.problem.outputs[output]
    model = np.concatenate([path.outputs[name] for path in trial.paths])
    lower, upper = rails
    return (
        lower if model.min() < lower - margin else -math.inf,
        upper if model.max() > upper + margin else math.inf,
    )


def _evidence(trials: Trials, trial: Trial) -> Iterator[tuple[float, bool]]:
    """By effect: Wald's statistic, and whether that would move much."""
    objective, space = trial.objective, trial.objective.space
    # An effect that has run into its bound is all the more evident.
    owned = [any(effect.owns(name) for effect in trial.effects) for name in space.names]
    columns = np.flatnonzero(trials.free(objective) & (~space.at_bounds(trial.point) | owned))
    information = objective.normal_equations(trial.point[None], columns).information[0]
    covariance = pseudo_inverse(information, space.sizes(trial.point)[columns])[0]
    names = [space.names[column] for column in columns]
    distances = trial.point[columns] - [name.startswith("gain.") for name in names]
    model = space.having("parameter", "order")[columns] & [
        "." not in n or "order." in n for n in names
    ]
    for effect in trial.effects:
        if not any(map(effect.owns, space.names)):
            yield effect.gain, False
            continue
        own = np.flatnonzero([effect.owns(name) for name in names])
        inverse = pseudo_inverse(covariance[np.ix_(own, own)], np.ones(len(own)))[0]
        weights = covariance[:, own] @ inverse
        variances = np.diag(covariance - weights @ covariance[own])
        moved = np.square(weights @ distances[own]) > _MATTERS**2 * variances
        wald = float(distances[own] @ inverse @ distances[own])
        yield wald, bool(moved[model].any())
