"""From dynamics that follow a record to the disturbances that it shows.

First come the levels of noise, then the initial state, and last whatever else there is evidence of.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.objectives.filter.levels import (
    PAST,
    PROCESS,
    size_of,
)
from fracid_identification.estimation.objectives.filter.objective import FilterObjective
from fracid_identification.estimation.objectives.objective import Objective
from fracid_identification.estimation.objectives.space import Space
from fracid_identification.estimation.optimization.refinement import FEW_ITERATIONS, Refined, refine
from fracid_identification.estimation.running.run import Run

_SEARCHED_TIMESCALES, _SEARCHED_SAMPLES = 60, 1_000
"""The search takes the longer of these: enough periods to visit most of an attractor."""
_INITIAL_TIMESCALES = 12
"""Two periods, after which the record says no more about its initial state."""
_ITERATIONS, _TOLERANCE = 40, 0.1
"""The process noise may have three decades to fall; a third of a standard error is near enough."""
EVIDENCE = 9.0
"""The deviance, for each unknown, that a finer model of the noise must gain."""
_SIMPLIFICATIONS = (
    (partial(replace, correlated=False), EVIDENCE),
    (partial(replace, remembers=False), 2.0),
)
"""A past is kept on little evidence: it costs only precision, where its neglect costs bias."""
_RESTARTS = 7
"""With the point itself, they fill a tile of the solver."""
_COMPARING_TOLERANCE = 1.0
"""A deviance, far below the gap between a true minimum and a false one."""
_STEADY = 1e-3
"""A state whose spread is below this share of its size is not moving."""
_JUDGED_SAMPLES = 50_000
"""More would show no disturbance that matters; the estimate itself uses the whole record."""


def fit_noise(run: Run, whole: FilterObjective, minima: Floats) -> tuple[FilterObjective, Floats]:
    """From values that follow the record, with the levels of noise at their guesses."""
    run.tracker.stage = "estimating the noise"
    initial, settled = whole.space.having("initial"), settled_opening(whole)
    # Under much process noise a false minimum can be the lowest, so each gets its own noise.
    rough = replace(settled, searching=True, correlated=False)
    starts = np.array([_resized_and_restarted(rough, point) for point in minima])
    point = refine(
        run,
        settled,
        starts,
        "prepare",
        free=settled.fitted & ~initial,
        iterations=FEW_ITERATIONS,
        tolerance=_COMPARING_TOLERANCE,
    ).best
    if initial.any():
        run.tracker.stage = "finding the initial state"
        opening = _opening(whole, _INITIAL_TIMESCALES, 0)
        point = _refine(run, opening, whole.relaxed(point), initial).best
    run.tracker.stage = "estimating the noise"
    point = _refine(run, replace(whole, horizon=settled.horizon), point).best
    judged = _opening(whole, _SEARCHED_TIMESCALES, _JUDGED_SAMPLES)
    point = judged.with_likeliest_process(point)
    # A past may show only late in a record. Process noise can stand in for it, as a false minimum.
    past = np.isin(judged.space.names, [PAST])
    point = np.where(past, np.maximum(point, judged.space.centre), point)
    objective, point = _choose_variant(run, judged, judged.with_likeliest_process(point))
    objective, point = objective.floored(point)
    objective = replace(objective, horizon=np.inf, cautious=bool(objective.active.past))
    return objective, objective.with_likeliest_process(point)


def _choose_variant(
    run: Run, objective: FilterObjective, point: Floats
) -> tuple[FilterObjective, Floats]:
    """Drop what the record does not show, and add what it does."""
    space, refined = objective.space, _refine(run, objective, point)
    for change, evidence in _SIMPLIFICATIONS:
        other = change(objective)
        dropped = objective.fitted & ~other.fitted
        vanished = (refined.best <= space.lower)[dropped].all()
        if dropped.any() and (
            vanished
            or other.deviance(refined.best) - refined.deviances[0] < evidence * dropped.sum()
        ):
            objective, refined = other, _refine(run, other, refined.best)
    other, start = objective.separated(refined.best)
    added = int(other.fitted.sum() - objective.fitted.sum())
    disturbed = np.isin(space.names, [PROCESS]) & ~space.at_bounds(refined.best)
    if added > 0 and disturbed.any():
        trial = _refine(run, other, start)
        if refined.deviances[0] - trial.deviances[0] > EVIDENCE * added:
            objective, refined = other, trial
    return objective, refined.best


def _resized_and_restarted(objective: Objective, point: Floats) -> Floats:
    """With measured sizes, and the best of its own hidden starts and some places along its path.

    A start from which the filter found the hidden states may lose them once their sizes shrink.
    """
    space, hidden = objective.space, hidden_starts(objective.space)
    values = space.values(point)
    starts = np.tile(space.values(_with_measured_sizes(objective, point)), (1 + _RESTARTS, 1))
    for dynamics, solver in zip(objective.problem.dynamics, objective.solvers, strict=True):
        for start, series in zip(
            dynamics.initial.values(), solver.path(values).states, strict=True
        ):
            own = hidden & [start == (name,) for name in space.names]
            rows = np.linspace(0, len(series) - 1, 1 + _RESTARTS).astype(int)
            starts[1:, own] = series[rows[1:], None]
    points = space.points(starts.clip(*space.value_bounds))
    best: Floats = points[objective.losses(points).argmin()]
    return best


def hidden_starts(space: Space) -> Flags:
    """The initial values that have no guess."""
    hidden: Flags = space.having("initial") & np.isnan(space.guess)
    return hidden


def settled_opening(whole: FilterObjective) -> FilterObjective:
    """The variant that needs no initial state, on the part of the record that is searched."""
    opening = _opening(whole, _SEARCHED_TIMESCALES, _SEARCHED_SAMPLES)
    return replace(opening, diffuse=True, remembers=False)


def _opening(whole: FilterObjective, timescales: float, samples: int) -> FilterObjective:
    """On the longer of these, counted from the first sample."""
    records = whole.problem.records
    wait = max(float(record.times[0]) - record.start for record in records)
    length = max(timescales * whole.problem.timescale, samples * max(r.interval for r in records))
    return replace(whole, horizon=wait + length)


def _with_measured_sizes(objective: Objective, point: Floats) -> Floats:
    """The point with each state's size taken from the path that the filter reconstructs."""
    space = objective.space
    values = space.values(point)
    paths = [solver.path(values).states for solver in objective.solvers]
    for state, parts in zip(objective.problem.system.states, zip(*paths, strict=True), strict=True):
        series, index = np.concatenate(parts), space.names.index(size_of(state))
        if series.std() > _STEADY * np.abs(series).max():
            values[index] = np.clip(series.std(), *space.value_bounds[:, index])
    return np.where(space.having("noise"), space.points(values), point)


def _refine(
    run: Run, objective: FilterObjective, starts: Floats, free: Flags | None = None
) -> Refined:
    return refine(
        run,
        objective,
        starts,
        "prepare",
        free=free,
        iterations=_ITERATIONS,
        tolerance=_TOLERANCE,
    )
