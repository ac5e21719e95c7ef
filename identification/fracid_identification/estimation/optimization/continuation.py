"""Takes starts to their local minima: directly, or by horizon continuation."""

from dataclasses import replace
from functools import partial

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.residuals import Residuals
from fracid_identification.estimation.optimization.refinement import Purpose, Refined, refine
from fracid_identification.estimation.running.run import Run

_ITERATIONS, _ITERATIONS_OF_THE_BEST = 25, 125
"""Most starts arrive within the first; only the best is worth following along a valley."""
_OPENING_ITERATIONS, _OPENING_TOLERANCE = 12, 1.0
"""A fit to an opening need only come within a standard error, to start the next."""
_FIRST_HORIZON = 3.0
"""In timescales: half a period, too short for a wrong frequency to make a false minimum."""
_LAST_LEAP = 1.5
"""An opening within this factor of the whole record is not worth a fit of its own."""
_VALUES_PER_UNKNOWN = 2
"""An opening with fewer is fitted exactly by almost anything."""
_LEAST_SAME = 0.2
"""A deviance: half a standard error."""
_TOLERANCE, _TOLERANCE_OF_THE_BEST = 1 / 20, 1 / 200
"""Shares of that, so that two descents to one minimum are seen to agree."""


def same_deviance(objective: Objective) -> float:
    """Minima closer than this count as one."""
    return max(_LEAST_SAME, objective.predictor.same_per_value * float(objective.counts.sum()))


def horizons_of(objective: Objective) -> list[float]:
    """Ever longer openings of the records, if errors grow along those."""
    problem = objective.problem
    horizons = [] if objective.predictor.uses_feedback else [_FIRST_HORIZON * problem.timescale]
    while horizons and 2 * horizons[-1] < min(objective.horizon, problem.longest_span):
        horizons.append(2 * horizons[-1])
    return horizons


def is_conclusive(objective: Objective, residuals: Residuals) -> bool:
    """Whether no search could do better. Feedback brings even a wrong model near the noise."""
    return not objective.predictor.uses_feedback and residuals.leave_nothing_to_explain()


def descend(run: Run, objective: Objective, starts: Floats, free: Flags) -> Refined:
    """Give every start a few iterations, and the best of them as many as it needs."""
    same, go = (
        same_deviance(objective),
        partial(refine, run, objective, purpose="search", free=free),
    )
    refined = go(starts, iterations=_ITERATIONS, tolerance=_TOLERANCE * same)
    if not refined.converged[0] and refined.deviances[0] < np.inf:
        tolerance = _TOLERANCE_OF_THE_BEST * same
        best = go(refined.best, iterations=_ITERATIONS_OF_THE_BEST, tolerance=tolerance)
        refined.points[0], refined.deviances[0] = best.best, best.deviances[0]
    return refined


def continue_horizon(run: Run, objective: Objective, starts: Floats, free: Flags) -> Refined:
    """Descend from where the record's openings lead the starts."""
    return descend(run, objective, work_up_from_opening(run, objective, starts, free), free)


def work_up_from_opening(
    run: Run, objective: Objective, starts: Floats, free: Flags, purpose: Purpose = "prepare"
) -> Floats:
    """Refine on ever longer parts of the record, each solution starting the next."""
    longest = min(objective.horizon, objective.problem.longest_span)
    for horizon in horizons_of(objective):
        shorter = replace(objective, horizon=horizon)
        if (
            _LAST_LEAP * horizon < longest
            and shorter.counts.sum() > _VALUES_PER_UNKNOWN * free.sum()
        ):
            starts = refine(
                run,
                shorter,
                starts,
                purpose,
                free=free,
                iterations=_OPENING_ITERATIONS,
                tolerance=_OPENING_TOLERANCE,
            ).points
    return starts
