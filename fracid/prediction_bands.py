"""The interval about a prediction: from the posterior's samples, or else from the covariance."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from fracid.estimate_errors import error_axes
from fracid.finished_fit import FinishedFit, Prediction
from fracid.fitted_job import PREFIXES, open_quantities
from fracid_identification.arrays import Floats
from fracid_identification.errors import InputError
from fracid_identification.estimation.predictors.predictor import Shifts
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.specification import Range, Specification
from fracid_identification.results.result import Trajectory
from fracid_identification.simulation.ensembles import simulate_each

_MOST_VALUES = 32_000_000
"""Of all the solutions together: a quarter of a gigabyte."""
_FEWEST_DRAWS = 400
_SHIFT, _LEAST_SHIFT = 1e-3, 1e-7
"""A finite difference: in standard errors, and relative to the value."""


@np.errstate(all="ignore")
def around_simulation(
    result: FinishedFit,
    index: int,
    job: Specification,
    changes: Specification,
    path: Trajectory,
    level: float,
) -> Prediction:
    """`job` gave the `path`. What its `changes` state is not estimated."""
    if result.resolved.data[index].warmup:
        raise InputError(
            "interval",
            "the errors of what this record's warm-up fitted are not kept; predict a fitted "
            "experiment, with these inputs and initial values",
        )
    estimates, bounds = dict[str, str](), dict[str, Range]()
    for table, key, name, quantity in open_quantities(result, index, changes):
        opened: dict[str, Any] = {table: {**getattr(job, table), key: quantity}}
        job = replace(job, **opened)
        estimates[PREFIXES[table] + key], bounds[name] = name, quantity
    centre = _as_columns(path)
    if not estimates:
        return _with_ends(path, centre, centre)

    def solve(values: Mapping[str, Floats]) -> Floats:
        return simulate_each(job, path.times, {own: values[n] for own, n in estimates.items()})

    needed = _FEWEST_DRAWS if result.posterior else len(bounds) + 1
    at_most(needed * centre.size, _MOST_VALUES, "interval", "values", "ask for fewer times")
    if result.posterior:
        samples = result._samples()
        count = len(samples[next(iter(bounds))])
        rows = np.linspace(0, count - 1, min(count, _MOST_VALUES // centre.size)).astype(int)
        solutions = solve({name: samples[name][rows] for name in bounds})
        # A draw that diverged may have gone either way.
        tail, ranked = int((1 - level) / 2 * len(rows)), np.sort(solutions)
        lost = np.isnan(ranked).sum(axis=2)
        low = np.take_along_axis(ranked, np.maximum(tail - lost, 0)[..., None], 2)[..., 0]
        high = ranked[..., len(rows) - 1 - tail]
        open_ended = lost > tail
        return _with_ends(
            path, np.where(open_ended, -np.inf, low), np.where(open_ended, np.inf, high)
        )

    axes = error_axes(result, list(bounds))
    values = np.array([result.estimates[name].value for name in bounds])
    lower, upper = np.array([(each.lower, each.upper) for each in bounds.values()]).T
    shifts = np.maximum(_SHIFT * np.linalg.norm(axes, axis=0), _LEAST_SHIFT * np.abs(values))
    shifts = np.where(shifts > 0, shifts, _LEAST_SHIFT * (upper - lower))
    shifts = np.where(values > (lower + upper) / 2, -shifts, shifts)
    solutions = solve(
        dict(zip(bounds, np.vstack([values, values + np.diag(shifts)]).T, strict=True))
    )
    slopes = (solutions[..., 1:] - solutions[..., :1]) / shifts
    return _about(result, path, np.linalg.norm(slopes @ axes.T, axis=2), level)


def around_filtered(result: FinishedFit, path: Trajectory, level: float) -> Prediction:
    """From the deviations that the path has."""
    if not path.state_deviations:
        raise InputError(
            "interval",
            f"a {result.objective} fit cannot tell how much noise its record has passed into "
            'it; fit with objective = "filter", or give initial values to run free from',
        )
    deviations = [*path.state_deviations.values(), *path.output_deviations.values()]
    return _about(result, path, np.column_stack(deviations), level)


def errors_of(result: FinishedFit) -> Shifts:
    """Those of all the estimates: some draws, which follow a curved ridge, or else the axes."""
    names = list(result.estimates)
    if not result.posterior:
        return Shifts(_SHIFT * error_axes(result, names), _SHIFT)
    samples = result._samples()
    draws = np.column_stack([samples[name] - result.estimates[name].value for name in names])
    draws = draws[:: max(1, len(draws) // _FEWEST_DRAWS)]
    return Shifts(draws, float(np.sqrt(len(draws))))


def _about(result: FinishedFit, path: Trajectory, deviations: Floats, level: float) -> Prediction:
    centre = _as_columns(path)
    reach = np.fmin(stdtrit(_degrees_of_freedom(result), (1 + level) / 2) * deviations, np.inf)
    return _with_ends(path, centre - reach, centre + reach)


def _degrees_of_freedom(result: FinishedFit) -> float:
    """Of the noise's variance; infinite if that was stated."""
    sigma, records = result.resolved.fit.sigma or {}, result.resolved.data
    stated = not isinstance(sigma, Mapping) or all(
        name in sigma or name in record.sigma for record in records for name in record.outputs
    )
    if stated or result.scored_samples is None:
        return np.inf
    return max(result.scored_samples - len(result.estimates), 1)


def _as_columns(path: Trajectory) -> Floats:
    return np.column_stack([*path.states.values(), *path.outputs.values()])


def _with_ends(path: Trajectory, lower: Floats, upper: Floats) -> Prediction:
    """The ends are by time, and by state and then output."""
    ends = iter(zip(lower.T, upper.T, strict=True))
    states = {name: next(ends) for name in path.states}
    outputs = {name: next(ends) for name in path.outputs}
    return Prediction(**vars(path), state_intervals=states, output_intervals=outputs)
