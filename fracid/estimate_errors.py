"""The joint errors of a result's estimates."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from fracid.finished_fit import FinishedFit
from fracid_identification.arrays import Floats, principal_axes
from fracid_identification.errors import InputError
from fracid_identification.job.specification import Range
from fracid_identification.results.result import Result

_DRAWS, _TRIED = 256, 32
"""Enough for the ends of a 95% interval; and so many times that, of which the bounds keep some."""
_NORMAL_INTERVAL = 3.92


def error_axes(result: Result, names: Sequence[str]) -> Floats:
    """Rows whose squares add up to the covariance of these estimates."""
    for name in names:
        estimate = result.estimates[name]
        if estimate.std_error is None or not estimate.identifiable:
            raise InputError(
                "interval",
                f"the fit has no covariance for {name}; fix it, give it a prior, or let a fit "
                'with intervals = "posterior" finish',
            )
    errors = np.array([result.estimates[name].std_error for name in names], np.float64)
    correlations = np.eye(len(names))
    for i, j in combinations(np.flatnonzero(errors).tolist(), 2):
        pair = result.correlations.get(
            (names[i], names[j]), result.correlations.get((names[j], names[i]))
        )
        if pair is None:
            raise InputError(
                "interval",
                f"the fit has too many unknowns to keep how {names[i]} and {names[j]} correlate; "
                "fit fewer experiments together",
            )
        correlations[i, j] = correlations[j, i] = pair
    return principal_axes(correlations * errors * errors[:, None])


def draws_of(result: FinishedFit, bounds: Mapping[str, Range]) -> dict[str, Floats]:
    """From the posterior, or else normal within the bounds. What is not determined is left out."""
    if result.posterior:
        samples = result._samples()
        count = len(next(iter(samples.values())))
        rows = np.linspace(0, count - 1, min(count, _DRAWS)).astype(int)
        return {name: samples[name][rows] for name in bounds}
    estimates = {name: result.estimates[name] for name in bounds}
    paired = {name for pair in result.correlations for name in pair}
    names = [n for n, e in estimates.items() if e.std_error is not None and e.identifiable]
    names = [name for name in names if name in paired or len(names) == 1]
    if not names:
        return {}
    normal = np.random.default_rng(0).normal(size=(_TRIED * _DRAWS // 2, 1, len(names)))
    # In opposite pairs, so that no side is favoured by chance.
    shifts = (normal * [[1], [-1]]).reshape(-1, len(names)) @ error_axes(result, names)
    columns = [
        _spread(result, name, bounds[name], own) for name, own in zip(names, shifts.T, strict=True)
    ]
    lower, upper = np.array([(bounds[name].lower, bounds[name].upper) for name in names]).T
    draws = np.column_stack(columns)
    outside = ((draws < lower) | (draws > upper)).any(axis=1)
    kept = draws[outside.argsort(kind="stable")[:_DRAWS]].clip(lower, upper)
    return dict(zip(names, kept.T, strict=True))


def _spread(result: Result, name: str, bounds: Range, shifts: Floats) -> Floats:
    """On the scale that it was fitted on, and as wide as its interval, if that is the wider."""
    estimate = result.estimates[name]
    value, error = estimate.value, estimate.std_error or np.inf
    ends = np.array(estimate.interval or (value, value))
    if bounds.scale == "log":
        widening = max(np.ptp(np.log(ends)) * value / _NORMAL_INTERVAL / error, 1)
        return np.asarray(value * np.exp(np.minimum(widening * shifts / value, 700)))
    return np.asarray(value + max(np.ptp(ends) / _NORMAL_INTERVAL / error, 1) * shifts)
