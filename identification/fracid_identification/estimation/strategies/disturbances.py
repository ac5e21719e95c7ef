"""From dynamics that follow a record to the disturbances that it shows.

First come the levels of noise, then the initial state, and last whatever else there is evidence of.
"""

from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.likelihood.likelihood import Likelihood, Objective
from fracid_identification.estimation.optimization.continuation import same_deviance
from fracid_identification.estimation.optimization.refinement import FEW_ITERATIONS, Refined, refine
from fracid_identification.estimation.predictors.filter import FORGIVING_PROCESS, Filter
from fracid_identification.estimation.predictors.levels import (
    PAST,
    PROCESS,
    correlation_of,
    partial_correlation_of,
    size_of,
)
from fracid_identification.estimation.running.run import Run

_SEARCHED_TIMESCALES, _SEARCHED_SAMPLES = 60, 1_000
"""The search takes the longer of these: enough periods to visit most of an attractor."""
_INITIAL_TIMESCALES = 12
"""Two periods, after which the record says no more about its initial state."""
_ITERATIONS, _TOLERANCE = 40, 0.1
"""The process noise may have three decades to fall; a third of a standard error is near enough."""
EVIDENCE = 9.0
"""The deviance, for each unknown, that a finer model of the noise must gain."""
_SIMPLIFICATIONS = {"correlated": EVIDENCE, "estimate_history": 2.0}
"""A past is kept on little evidence: it costs only precision, where its neglect costs bias."""
_STEEPLY_FILTERED = {correlation_of: 0.8, partial_correlation_of: -0.5}
"""The noise of an oscilloscope, as a start."""
_PROCESS_NOISE_GRID_SIZE = 7
"""With the point itself, they fill a tile of the solver."""
_ROUGH_TOLERANCE = 1.0
"""A deviance. The levels are fitted again once the initial state is known."""
_STEADY = 1e-3
"""A state whose spread is below this share of its size is not moving."""
_MOST_HALVINGS = 4
_JUDGED_SAMPLES = 50_000
"""More would show no disturbance that matters; the estimate itself uses the whole record."""


def fit_noise(
    run: Run, whole: Likelihood[Filter], point: Floats
) -> tuple[Likelihood[Filter], Floats]:
    """From values that follow the record, with the levels of noise at their guesses."""
    run.tracker.stage = "estimating the noise"
    initial, settled = whole.space.having("initial"), settled_opening(whole)
    point = refine(
        run,
        settled,
        _with_measured_sizes(settled.varied(searching=True, correlated=False), point),
        "prepare",
        free=settled.fitted & ~initial,
        iterations=FEW_ITERATIONS,
        tolerance=_ROUGH_TOLERANCE,
    ).best
    if initial.any():
        run.tracker.stage = "finding the initial state"
        opening = _opening(whole, _INITIAL_TIMESCALES, 0)
        point = _refine(run, opening, whole.predictor.relaxed(point), initial).best
    run.tracker.stage = "estimating the noise"
    whole, point = _without_gross_step_error(run, replace(whole, horizon=settled.horizon), point)
    judged = _opening(whole, _SEARCHED_TIMESCALES, _JUDGED_SAMPLES)
    point = with_likeliest_process(judged, point)
    # A past may show only late in a record. Process noise can stand in for it, as a false minimum.
    past = np.isin(judged.space.names, [PAST])
    point = np.where(past, np.maximum(point, judged.space.centre), point)
    objective, point = _choose_variant(run, judged, with_likeliest_process(judged, point))
    objective, point = _floored(objective, point)
    has_past = bool(objective.predictor.active.past)
    objective = replace(objective, horizon=np.inf).varied(widen_history_prior=has_past)
    return objective, with_likeliest_process(objective, point)


def _without_gross_step_error(
    run: Run, opening: Likelihood[Filter], point: Floats
) -> tuple[Likelihood[Filter], Floats]:
    """The whole record at a step whose error no model of the noise would be chosen to absorb."""
    problem, refined = run.problem, _refine(run, opening, point, tolerance=_ROUGH_TOLERANCE)
    for _ in range(0 if problem.step_is_stated else _MOST_HALVINGS):
        finer = opening.finer()
        # The step of the estimate must still be checked against a finer one.
        if not (
            refined.deviances[0] < np.inf
            and finer.integrator.finer().is_within(problem.finest_step)
        ):
            break
        other = _refine(run, finer, refined.best, tolerance=_ROUGH_TOLERANCE)
        if not refined.deviances[0] - other.deviances[0] > max(same_deviance(finer), EVIDENCE):
            break
        opening, refined = finer, other
    return replace(opening, horizon=np.inf), refined.best


def with_likeliest_process(objective: Likelihood[Filter], point: Floats) -> Floats:
    """The best of a few levels of process noise, from its floor to that of a relaxed start.

    What sufficed for one part of a record may lose the next, and no slope leads back from that.
    """
    space, process = objective.space, objective.predictor.process & objective.fitted
    if not process.any():
        return point
    grid = np.linspace(
        space.lower[process].min(), np.log(FORGIVING_PROCESS), _PROCESS_NOISE_GRID_SIZE
    )
    shifts = np.append(0, grid - point[process].max())
    points = np.clip(point + shifts[:, None] * process, space.lower, space.upper)
    best: Floats = points[objective.losses(points).argmin()]
    return best


def _floored(objective: Likelihood[Filter], point: Floats) -> tuple[Likelihood[Filter], Floats]:
    """The same fit, with a floor of process noise that allows for the fitted correlation.

    The floor is set by the noise that neighbouring samples show. Correlation hides a part of that,
    and gathers it at the slow rates where the filter acts.
    """
    least = min(
        objective.predictor.disturbances(objective.space.values(point))["correlation"].values()
    )
    other = objective.varied(floor=(1 + least) / (1 - least))
    return other, np.maximum(point, other.space.lower)


def _choose_variant(
    run: Run, objective: Likelihood[Filter], point: Floats
) -> tuple[Likelihood[Filter], Floats]:
    """Drop what the record does not show, and add what it does."""
    space, refined = objective.space, _refine(run, objective, point)
    for switch, evidence in _SIMPLIFICATIONS.items():
        other = objective.varied(**{switch: False})
        dropped = objective.fitted & ~other.fitted
        vanished = (refined.best <= space.lower)[dropped].all()
        if dropped.any() and (
            vanished
            or other.deviance(refined.best) - refined.deviances[0] < evidence * dropped.sum()
        ):
            objective, refined = other, _refine(run, other, refined.best)
    common = np.isin(space.names, [PROCESS])
    if (common & ~space.at_bounds(refined.best)).any():
        start = np.where(objective.predictor.process, refined.best[common].sum(), refined.best)
        objective, refined = _if_shown(run, objective, refined, start, separate=True)
    starts = [refined.best] if objective.predictor.correlated else []
    if objective.residuals(refined.best).ring():
        # Process noise takes the place of such noise, in a minimum of its own.
        guesses = {f(o): v for f, v in _STEEPLY_FILTERED.items() for o in objective.problem.outputs}
        values = dict(zip(space.names, space.values(refined.best), strict=True)) | guesses
        levels = np.char.startswith(space.names, "measurement.")
        starts.append(np.where(levels, space.centre, space.point_at(values)))
    if starts:
        objective, refined = _if_shown(
            run, objective, refined, np.array(starts), correlated=True, second_order=True
        )
    return objective, refined.best


def _if_shown(
    run: Run, objective: Likelihood[Filter], refined: Refined, starts: Floats, **switches: bool
) -> tuple[Likelihood[Filter], Refined]:
    """The variant with these switches, if it earns the unknowns that it adds."""
    other = objective.varied(**switches)
    if (added := int(other.fitted.sum() - objective.fitted.sum())) > 0:
        trial = _refine(run, other, starts)
        if refined.deviances[0] - trial.deviances[0] > EVIDENCE * added:
            return other, trial
    return objective, refined


def settled_opening(whole: Likelihood[Filter]) -> Likelihood[Filter]:
    """The variant that needs no initial state, on the part of the record that is searched."""
    opening = _opening(whole, _SEARCHED_TIMESCALES, _SEARCHED_SAMPLES)
    return opening.varied(diffuse=True, estimate_history=False)


def _opening(whole: Likelihood[Filter], timescales: float, samples: int) -> Likelihood[Filter]:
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
        series = np.concatenate(parts)
        if size_of(state) in space.names and series.std() > _STEADY * np.abs(series).max():
            index = space.names.index(size_of(state))
            values[index] = np.clip(series.std(), *space.value_bounds[:, index])
    return np.where(space.having("noise"), space.points(values), point)


def _refine(
    run: Run,
    objective: Likelihood[Filter],
    starts: Floats,
    free: Flags | None = None,
    tolerance: float = _TOLERANCE,
) -> Refined:
    return refine(
        run,
        objective,
        starts,
        "prepare",
        free=free,
        iterations=_ITERATIONS,
        tolerance=tolerance,
    )
