"""Removes the bias that noise causes by passing through the coupling.

Least squares favours parameters that damp the noise which the coupling lets in. That bias grows
with the noise's variance and does not fall with more samples, so on a long record it outgrows the
standard error. Adding as much noise again doubles it, which measures it (the SIMEX idea of Cook
and Stefanski, 1994). Each added noise is used with both signs, so that its linear effect cancels.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fracid_identification.arrays import TINY, Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.normal_equations import bounded_step

_NOISE_STREAM = 3_000
_ENOUGH_VALUES, _MOST_PAIRS = 60_000, 6
"""The correction's own scatter falls with the values that it averages, whichever record's."""
_NEGLIGIBLE = 0.5
"""In standard errors: a smaller correction would add more scatter than it removes bias."""
_DAMPING = np.array([1e-9])
"""Only enough to keep a flat direction from making the system singular."""
_RISE_FACTOR, _RISE_MARGIN = 3, 4
"""The deviance may rise this far beyond the quadratic model's forecast, which is then refuted."""


def estimate_bias(objective: Objective, point: Floats) -> Floats:
    """How far the noise has moved each unknown of the minimum `point`."""
    problem, space = objective.problem, objective.space
    free, count = np.arange(space.estimated), objective.counts.sum()
    plain, none = objective.normal_equations(point[None], free), np.zeros(len(free))
    if not np.isfinite(plain.deviance[0]):
        return none
    residuals = objective.residuals(point)
    levels = np.sqrt(residuals.sums / np.maximum(objective.counts, 1))
    # What is left beyond the record's own white noise is the model's error, and is not undone.
    levels = np.minimum(levels, residuals.white_levels)

    random = np.random.default_rng((problem.seed, _NOISE_STREAM))
    pairs = int(np.clip(_ENOUGH_VALUES // count, 1, _MOST_PAIRS))
    gradient, loss = np.zeros(len(free)), 0.0
    for _ in range(pairs):
        signs = [random.integers(2, size=r.measured.shape, dtype=np.int8) for r in problem.records]
        for direction in (1, -1):
            noisier = _with_noise(objective, signs, direction * levels)
            equations = noisier.normal_equations(point[None], free)
            # Each gradient is in units of its own variance; this puts it in the first's.
            gradient += equations.gradient[0] * equations.loss[0] / plain.loss[0] / (2 * pairs)
            loss += equations.loss[0] / (2 * pairs)
    if not (np.isfinite(gradient).all() and plain.loss[0] < loss < np.inf):
        return none

    # The added noise cannot account for more than all the residuals.
    share = min(1.0, plain.loss[0] / (loss - plain.loss[0]))
    unbiased = plain.gradient - share * (gradient - plain.gradient)
    room = ((bound - point)[None, free] for bound in (space.lower, space.upper))
    return -bounded_step(unbiased, plain.information, _DAMPING, *room).moves.ravel()


def without_bias(objective: Objective, point: Floats, bias: Floats, errors: Floats) -> Floats:
    """The minimum `point` less its bias, as far as that stands out from the standard errors."""
    size = np.max(np.abs(bias) / (errors + TINY))
    if size <= _NEGLIGIBLE:
        return point
    space, free, moved = objective.space, np.arange(len(bias)), point.copy()
    moved[free] -= bias * (1 - (_NEGLIGIBLE / size) ** 2)
    moved = np.clip(moved, space.lower, space.upper)
    # Far along a direction that the data hardly fix, the quadratic model is no guide.
    both, step = objective.normal_equations(np.array([point, moved]), free), (moved - point)[free]
    expected = step @ (2 * both.gradient[0] + both.information[0] @ step)
    rise = both.deviance[1] - both.deviance[0]
    return moved if rise <= _RISE_FACTOR * expected + _RISE_MARGIN else point


def _with_noise(objective: Objective, signs: list[NDArray[np.int8]], levels: Floats) -> Objective:
    """The objective on records with noise of these `levels`, in the units of scaled residuals."""
    problem, sizes = objective.problem, levels * objective.measurements.scales

    def noisier(measured: Floats, noise: Floats) -> Floats:
        return np.where(problem.observations.additive, measured + noise, measured * np.exp(noise))

    records = tuple(
        replace(record, measured=noisier(record.measured, (2 * sign - 1) * sizes))
        for record, sign in zip(problem.records, signs, strict=True)
    )
    measurements = replace(objective.measurements, problem=replace(problem, records=records))
    return replace(objective, measurements=measurements)
