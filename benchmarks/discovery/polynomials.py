"""Reads the coefficients of polynomial equations off their values, however they are written."""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement

import numpy as np

import fracid
from fracid_identification.arrays import Floats
from fracid_identification.models.evaluation import evaluate
from fracid_identification.models.expression import parse

_POINTS, _ROUNDING = 200, 1e-10


def monomials(states: Floats) -> Floats:
    """Up to the third degree, by monomial and point."""
    powers = (combinations_with_replacement(range(len(states)), degree) for degree in range(4))
    return np.array([states[list(each)].prod(axis=0) for degree in powers for each in degree])


def coefficients(rates: Callable[[Floats], Sequence[float]], size: int) -> Floats | None:
    """By state and monomial; None unless `rates` is a cubic polynomial."""
    points = np.random.default_rng(0).normal(scale=2, size=(size, _POINTS))
    values, columns = np.array([rates(point) for point in points.T], float), monomials(points).T
    if not np.isfinite(values).all():
        return None
    solution = np.linalg.lstsq(columns, values)[0]
    rounding = _ROUNDING * np.abs(solution).max(axis=0)
    exact = (np.abs(columns @ solution - values) <= _POINTS * rounding).all()
    return np.where(np.abs(solution) > rounding, solution, 0).T if exact else None


def found_by(result: fracid.Result, states: Sequence[str]) -> Floats:
    expressions = [parse(result.equations[state], state) for state in states]

    def rates(point: Floats) -> list[float]:
        scope = dict(zip(states, point[:, None], strict=True))
        return [evaluate(each, scope)[0] for each in expressions]

    return coefficients(rates, len(states))


def scores(found: Floats, true: Floats) -> dict[str, float | bool]:
    """`error` is that of all the coefficients as one vector; `median` of each true one alone."""
    present = true != 0
    return {
        "exact": bool(((found != 0) == present).all()),
        "error": float(np.linalg.norm(found - true) / np.linalg.norm(true)),
        "median": float(np.median(np.abs(found[present] / true[present] - 1))),
    }
