"""Refits at a finer step, and foresees from that what halving it once more would move."""

from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import TINY, Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.uncertainty import Uncertainty
from fracid_identification.estimation.optimization.continuation import continue_horizon, horizons_of
from fracid_identification.estimation.optimization.refinement import CLOSE, Refined, refine
from fracid_identification.estimation.running.run import Run
from fracid_identification.job.gaps import RESTART

RELATIVE_SHIFT = 1e-5
"""Data without noise have no standard error to go by."""
_SHARE_OF_ERROR = 0.1
"""A shift below this share of a standard error changes no interval's coverage."""
_DEAR_OPERATIONS, _MANY_VALUES = 2e6, 50_000
"""Beyond so many in a solution, refinement stops within that same share of a standard error."""
_RESHAPED = 0.01
"""A relative change in the sum of squares that is more than a nudge."""
_CHECK_ITERATIONS = 3
"""Enough to see how far a minimum has moved, if not to follow it."""
SHRINKAGE = 4.0
"""The most by which a halving divides the error, as the method is at best of second order."""
_SHRINKAGES = np.geomspace(SHRINKAGE, 1.01, 30)


class Halved(NamedTuple):
    """A fit at a step, and how it differs from the one before."""

    objective: Objective
    refined: Refined
    move: Floats
    """That of the minimum."""
    times: int = 0
    """The halvings between the two."""
    change: float = 0.0
    """That of the deviance."""

    @property
    def deviance(self) -> float:
        return float(self.refined.deviances[0])

    def onward(self, times: int, shrinkage: float) -> Floats:
        """The move of so many more halvings, if each divides the error so (Richardson, 1911)."""
        return self.move * (1 - shrinkage**-times) / (shrinkage**self.times - 1)


class Moved(NamedTuple):
    """What a halving moves."""

    too_far: dict[str, float]
    """The unknowns that it moves by more than is allowed, each with its relative shift."""
    excess: float
    """The worst of those shifts, as a multiple of what is allowed."""


def estimate(run: Run, objective: Objective, starts: Floats) -> Refined:
    """Refine as closely as is of any use."""
    return refine(run, objective, starts, "estimate", tolerance=_tolerance(objective, 0.0))


def is_reshaped(objective: Objective, change: float) -> bool:
    """Whether the deviance has changed so much that the standard errors no longer hold."""
    return bool(abs(change) > _RESHAPED * objective.counts.sum())


def try_halving(
    run: Run, objective: Objective, point: Floats, uncertainty: Uncertainty
) -> tuple[Refined, Moved]:
    """What a halving would move, for a step that is kept."""
    finer = objective.finer()
    tolerance = _tolerance(finer, CLOSE)
    refined = refine(
        run, finer, point, "diagnose", iterations=_CHECK_ITERATIONS, tolerance=tolerance
    )
    return refined, judged(objective, point, refined.best - point, uncertainty.errors, uncertainty)


def halve(run: Run, last: Halved, times: int) -> Halved:
    """The refit starts where the `last` move points to.

    A new step can move a sensitive solution out of its basin, or make a filter lose the record.
    A relaxed start, and continuation where the objective has it, find the minimum again.
    """
    finer, space, point = last.objective.finer(2**times), last.objective.space, last.refined.best
    start = point
    if last.times:
        onward = np.where(space.having("noise"), 0, last.onward(times, SHRINKAGE))
        start = np.clip(point + onward, space.lower, space.upper)
    refined = estimate(run, finer, start)
    rise = refined.deviances[0] - last.deviance
    if rise > 0 and is_reshaped(finer, rise):
        anew = finer.predictor.relaxed(point)
        if horizons_of(finer):
            anew = continue_horizon(run, finer, anew[None], space.everything).best
        if not np.array_equal(anew, start):
            again = estimate(run, finer, anew)
            refined = min(refined, again, key=lambda each: float(each.deviances[0]))
    return Halved(finer, refined, refined.best - point, times, refined.deviances[0] - last.deviance)


def next_move(before: Halved, last: Halved, errors: Floats) -> Floats:
    """That of one more halving. The two last moves show how fast the error shrinks, if at all."""
    earlier, later = (
        np.abs(each.move[: len(errors)] / (errors + TINY)).max(initial=0) for each in (before, last)
    )
    if not earlier > 0:
        return last.move / last.times
    ratios = (1 - _SHRINKAGES**-last.times) / (_SHRINKAGES**before.times - 1)
    return last.onward(1, float(np.interp(later / earlier, ratios, _SHRINKAGES)))


def judged(
    objective: Objective, point: Floats, move: Floats, errors: Floats, uncertainty: Uncertainty
) -> Moved:
    """A `move` is allowed a share of these `errors`."""
    space, own = objective.space, slice(objective.space.estimated)
    shifts = np.abs(move[own])
    relative = shifts / space.sizes(point)[own]
    wanted = [not name.startswith(f"{RESTART}.") for name in space.names[own]]
    excesses = np.fmin(relative / RELATIVE_SHIFT, shifts / (_SHARE_OF_ERROR * errors))
    too_far = np.flatnonzero((excesses > 1) & ~uncertainty.flat & wanted)
    return Moved(
        {space.names[index]: float(relative[index]) for index in too_far},
        float(excesses[too_far].max(initial=0)),
    )


def _tolerance(objective: Objective, usual: float) -> float:
    """Only a likelihood's deviance is in squared standard errors."""
    if objective.predictor.is_likelihood:
        dear = objective.operations > _DEAR_OPERATIONS
    else:
        dear = objective.counts.sum() > _MANY_VALUES
    return _SHARE_OF_ERROR**2 if dear else usual
