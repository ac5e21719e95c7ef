"""Whether the integrator's stability limit could have shaped a fit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.uncertainty import Uncertainty
from fracid_identification.simulation.stiffness import NEAR_THE_LIMIT, Solution, stiffness

_MOST_SAMPLES, _MOST_RECORDS = 20_000, 32
"""More would show no other dynamics, and only take time."""
_DRAWS, _STIFF_SHARE, _STREAM = 16, 0.25, 5_000
"""Points within the bounds, and the share of them that a search must not be blind to."""


class Stability(NamedTuple):
    near_the_limit: bool = False
    """The estimate is, or an end of an interval."""
    stiff_bounds: bool = False
    """Much of what the bounds allow was beyond the limit in the search."""


def check_stability(objective: Objective, point: Floats, uncertainty: Uncertainty) -> Stability:
    problem, space, own = objective.problem, objective.space, objective.space.estimated
    if objective.integrator.adaptive or not problem.system.states:
        return Stability()
    reach = np.nan_to_num(uncertainty.quantile * uncertainty.errors, posinf=0)
    if problem.fit.intervals == "profile":  # It may go as far as the bounds.
        reach = space.widths[:own]
    elif problem.fit.intervals == "posterior":  # Its tails must be solved too.
        reach = np.fmin(2 * uncertainty.reaches, space.widths[:own])
    random = np.random.default_rng((problem.seed, _STREAM))
    drawn = space.values(random.uniform(space.lower, space.upper, (_DRAWS, len(point))))

    longest = max(len(record.times) for record in problem.records)
    part = (
        objective if longest <= _MOST_SAMPLES else replace(objective, share=_MOST_SAMPLES / longest)
    )
    near, beyond = False, np.zeros(_DRAWS, bool)
    for index in np.unique(np.linspace(0, len(problem.records) - 1, _MOST_RECORDS).astype(int)):
        dynamics, record = problem.dynamics[index], problem.records[index]
        if record.radians:
            continue
        moves = np.zeros((len(dynamics.columns) + 1, len(point)))
        for row, column in enumerate(dynamics.columns):
            moves[row, column] = reach[column]
        ends = space.values(np.clip(point + np.vstack([moves, -moves]), space.lower, space.upper))
        path = part.solvers[index].path(ends[-1])
        samples = record.samples._replace(times=record.times[: len(path.states[0])])
        solution = Solution(dynamics, samples, path)
        near |= bool(stiffness(solution, objective.integrator, ends).max() > NEAR_THE_LIMIT)
        beyond |= stiffness(solution, problem.integrator, drawn) > 1
    return Stability(near, bool(beyond.mean() >= _STIFF_SHARE))
