"""Looks for a baseline that the filter's noise has absorbed, so that no score test sees it.

Slow measurement noise, a large past or process noise can each stand in for one, in a minimum of
their own. And the level of a wander has no slope at zero.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from fracid_identification.errors import InputError
from fracid_identification.estimation.instrument.effects import Effect
from fracid_identification.estimation.instrument.scores import offered, revisits
from fracid_identification.estimation.instrument.signs import stated
from fracid_identification.estimation.instrument.trials import Trial, Trials
from fracid_identification.estimation.predictors.filter import Filter
from fracid_identification.estimation.predictors.levels import PAST, wander_of
from fracid_identification.job.instrument.model import BASELINE
from fracid_identification.job.problem import Problem

_SLOW_NOISE, _LARGE_PAST = 0.9, 10.0
"""A correlation, and a level in sizes of the states."""
_WANDERS = (0.002, 0.005, 0.012, 0.03)
"""In spreads for each timescale."""
_PROCESS_SHIFTS = (0.0, -1.5)
"""In the logarithm of the process noise."""
_STRAIGHT = ("offset", "drift")


def with_a_baseline(trials: Trials, trial: Trial) -> Trial | None:
    """The best, if one lowers the BIC."""
    predictor, found = trial.objective.predictor, list[Trial]()
    if not (isinstance(predictor, Filter) and revisits(trials.problem)):
        return None
    raised = predictor.is_disturbed(trial.point)
    for output in trials.problem.outputs:
        slow = has_slow_noise(trial, output)
        wandering = any(e.output == output and e.setting == "wander" for e in trial.effects)
        if (slow or raised) and not (wandering or stated(trials.problem, output).drift):
            with suppress(InputError):
                found += _baselines(trials, trial, output, slow)
    best = min(found, key=lambda each: each.bic, default=trial)
    return best if best.bic < trial.bic else None


def has_slow_noise(trial: Trial, output: str) -> bool:
    """Whether a filter's noise, or its past, is such as could have absorbed an effect."""
    predictor = trial.objective.predictor
    if not isinstance(predictor, Filter):
        return False
    noise = predictor.disturbances(predictor.space.values(trial.point))
    past = any(noise["past"].values()) and trial.values.get(PAST, 0) > _LARGE_PAST
    return bool(past or noise["correlation"][output] > _SLOW_NOISE)


def straightened(trials: Trials, trial: Trial) -> Trial:
    """With an offset and a drift in the place of each wander, if they lower the BIC."""
    for wander in [each for each in trial.effects if each.setting == "wander"]:
        kept, name = [each for each in trial.effects if each != wander], wander.output
        plain = Trial(trials.objective(trial.objective, kept), trial.point)
        path = trial.paths[0]
        slope, level = np.polyfit(path.times - path.times[0], path.states[f"{BASELINE}.{name}"], 1)
        straight = _straight(trials.problem, plain, name)
        guesses = {f"{e.key}.{name}": level if e.key == "offset" else slope for e in straight}
        with suppress(InputError):
            other = trials.fit(trial, [*kept, *straight], guesses, trial.own_deviance).after(trial)
            trial = other if other.bic < trial.bic else trial
    return trial


def _straight(problem: Problem, trial: Trial, output: str) -> list[Effect]:
    effects = offered(problem, trial, output)
    return [each._replace(price=trial.price) for each in effects if each.key in _STRAIGHT]


def _baselines(trials: Trials, trial: Trial, output: str, slow: bool) -> Iterator[Trial]:
    """A straight one, and one that wanders in the place of any offset and drift."""
    fresh = trial.with_fresh_noise() if slow else trial
    goal = trial.own_deviance - trial.price
    if slow and (straight := _straight(trials.problem, trial, output)):
        yield trials.fit(fresh, [*trial.effects, *straight], goal=goal).after(trial)
    kept = [e for e in trial.effects if not (e.output == output and e.key in _STRAIGHT)]
    effects = (*kept, Effect(output, "drift", "wander", price=trial.price))
    objective = trials.objective(trial.objective, effects)
    space, predictor = objective.space, objective.predictor
    assert isinstance(predictor, Filter)
    points = np.array(
        [
            space.point_at({**fresh.values, wander_of(output): level}) + shift * predictor.process
            for level, shift in product(_WANDERS, _PROCESS_SHIFTS)
        ]
    ).clip(space.lower, space.upper)
    start = Trial(objective, points[objective.losses(points).argmin()], effects)
    if slow or start.bic < trial.bic + trial.price:
        yield trials.refit(start, goal).after(trial)
