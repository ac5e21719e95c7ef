"""The global search of one objective: as the job states it, or as `auto` does.

Least squares finds a basin's minimum in a few dozen evaluations but not which basin; a cuckoo
search does the opposite. So `auto` works in rounds of both. Each starts afresh with twice the
generations, until the residuals leave nothing to explain or the same minimum keeps coming back.
A hard problem that they do not settle goes on to a deep search.
"""

from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.residuals import CLOSE, POOR, Residuals
from fracid_identification.estimation.optimization.continuation import (
    continue_horizon,
    descend,
    horizons_of,
    is_conclusive,
    same_deviance,
)
from fracid_identification.estimation.optimization.deep_search import (
    CONCLUSIVE,
    LATE,
    REPEATED,
    apart,
    search_deeply,
)
from fracid_identification.estimation.optimization.refinement import ROUGH, Refined, refine
from fracid_identification.estimation.optimization.searching import search_as_stated, search_briefly
from fracid_identification.estimation.running.run import Run

ROUNDS = 8
"""The last has 256 generations, about what a published search uses in all."""
BRIEF_ROUNDS = 4
"""For a search that has another to fall back on."""
_FIRST_GENERATIONS = 2
"""Easy problems need no more than a ranking of random points."""
_STARTS, _FIRST_STARTS = 8, 4
"""The nests that least squares descends from; fewer while the problem may yet prove easy."""
_FRUITLESS_ROUNDS = 3
"""Together they search fourteen times as long as the round that found the minimum."""
_TOGETHER = 0.05
"""A share of the width of the bounds."""
_DEAREST_ROUND = 1e8
"""Steps times nests times two to the round: about twenty seconds for the next round."""
MANY_UNKNOWNS = 10
"""From so many on, the time of the later rounds is better spent on a deep search."""

_End = tuple[float, Floats]
"""Where a descent ended, after its deviance."""


class Minimum(NamedTuple):
    """A point near a minimum of an objective."""

    objective: Objective
    point: Floats
    confirmed: bool
    """Whether the search settled on it."""


def search_globally(
    run: Run, objective: Objective, base: Floats, free: Flags, rounds: int = ROUNDS
) -> Minimum | None:
    """The best point in the `free` coordinates, the others held at `base`; None if all diverge."""
    run.tracker.stage = "searching"
    plan = run.problem.search
    if plan.adaptive:
        return _search_in_rounds(run, objective, base, free, rounds)
    population = search_as_stated(run, objective, base, free)
    run.tracker.fraction = None
    if population.losses[0] == np.inf:
        return None
    point = population.points[0]
    if plan.refine:
        run.tracker.stage = "refining"
        starts = population.points[: _STARTS if plan.algorithm == "auto" else 1]
        refined = refine(run, objective, starts, "search", free=free, tolerance=ROUGH)
        point = refined.best if refined.deviances[0] < np.inf else point
    return Minimum(objective, point, bool(population.settled))


def _search_in_rounds(
    run: Run, objective: Objective, base: Floats, free: Flags, rounds: int
) -> Minimum | None:
    same = same_deviance(objective)
    best, minima, fruitless, repeated = None, [np.inf], 0, False
    ends: list[_End] = []
    ending, settled = "it had used its rounds", False
    hard = (
        rounds == ROUNDS and free.sum() >= MANY_UNKNOWNS and not objective.predictor.uses_feedback
    )
    recurring, unanimous = 0, 0
    for index in range(rounds):
        refined = _round(run, objective, base, free, index)
        ends += zip(refined.deviances.tolist(), refined.points, strict=True)
        deviance = float(refined.deviances[0])
        fruitless = 0 if deviance < min(minima) - same else fruitless + 1
        improved = deviance < min(minima)
        minima.append(deviance)
        if improved:
            best, residuals = refined.best, objective.residuals(refined.best)
            if is_conclusive(objective, residuals):
                repeated, settled, ending = True, True, CONCLUSIVE
                break
        if best is None:
            if fruitless > _FRUITLESS_ROUNDS + 1:
                hard, ending = False, "every candidate had diverged"
                break
            if hard and index + 1 >= BRIEF_ROUNDS:
                break
            continue
        repeated = sorted(minima)[1] < min(minima) + same
        agreed = np.count_nonzero(refined.deviances < min(minima) + same) > _STARTS / 2
        recurring = recurring + 1 if fruitless and deviance < min(minima) + same else 0
        unanimous = unanimous + 1 if agreed and _lie_together(objective, refined, best) else 0
        poor = not residuals.unexplained < POOR
        exhausted = fruitless >= _FRUITLESS_ROUNDS and (not poor or unanimous > _FRUITLESS_ROUNDS)
        if repeated and (exhausted or (agreed and _is_near_noise(objective, residuals))):
            settled, ending = True, REPEATED
            break
        if run.is_late():
            hard, ending = False, LATE
            break
        if hard and index + 1 >= BRIEF_ROUNDS and (poor or not 0 < recurring == fruitless):
            break
        if index and objective.steps * run.problem.search.population << index > _DEAREST_ROUND:
            hard, ending = False, "another would have taken too long"
            break
    deep = run.problem.search.effort is not None or (hard and not settled)
    if best is not None or deep:
        name = objective.predictor.name
        run.decide(f"The search of the {name} objective ended after round {index + 1}: {ending}.")
    if deep:
        ends, repeated = _deepen(run, objective, base, free, ends, settled)
    found = [point for deviance, point in sorted(ends, key=itemgetter(0)) if deviance < np.inf]
    return Minimum(objective, found[0], repeated) if found else None


def _lie_together(objective: Objective, refined: Refined, best: Floats) -> bool:
    """Whether most starts found one point. On a plateau, which may hide a pit, they would not."""
    space = objective.space
    apart = np.abs(refined.points - best) > _TOGETHER * space.widths
    together = ~(apart & space.having("parameter", "order")).any(axis=1)
    return bool(np.count_nonzero(together) > _STARTS / 2)


def _is_near_noise(objective: Objective, residuals: Residuals) -> bool:
    """Whether a minimum that most starts agree on is too good to leave room for a better.

    Under a search's process noise even the true model's errors are well above the noise.
    """
    disturbed = objective.predictor.noise_levels is not None
    return residuals.unexplained < CLOSE if disturbed else residuals.near_noise()


def _deepen(
    run: Run, objective: Objective, base: Floats, free: Flags, ends: list[_End], settled: bool
) -> tuple[list[_End], bool]:
    """The rounds' ends with the deep search's own; and whether either settled on the best."""
    deep = search_deeply(run, objective, base, free)
    run.decide(f"A deep search followed, and ended when {deep.ending}.")
    before, after = min(ends, key=itemgetter(0))[0], deep.deviances.min(initial=np.inf)
    level = min(before, after) + apart(objective)
    confirmed = (settled and before < level) or (deep.settled and after < level)
    return [*ends, *zip(deep.deviances.tolist(), deep.points, strict=True)], bool(confirmed)


def _round(run: Run, objective: Objective, base: Floats, free: Flags, index: int) -> Refined:
    """Where errors grow along the record, every other round works up from its opening."""
    space = objective.space
    # Initial values with a guess start there: searching them would only blur the ranking.
    searched = free & ~(space.having("initial") & ~np.isnan(space.guess))
    searched = searched if searched.any() else free
    horizons = horizons_of(objective) if index % 2 else []
    population = search_briefly(
        run,
        replace(objective, horizon=horizons[0] * (1 + index // 2 % 2)) if horizons else objective,
        base,
        searched,
        stream=index,
        generations=_FIRST_GENERATIONS << index,
        compared=not horizons,
    )
    starts = population.points[: _STARTS if index else _FIRST_STARTS]
    if index == 0:
        starts = _with_guess(starts, space.guess, searched)
    return (continue_horizon if horizons else descend)(run, objective, starts, free)


def _with_guess(starts: Floats, guess: Floats, searched: Flags) -> Floats:
    """The starts, and one more from the user's guesses if there are any."""
    guessed = searched & ~np.isnan(guess)
    return np.vstack([starts, np.where(guessed, guess, starts[0])]) if guessed.any() else starts
