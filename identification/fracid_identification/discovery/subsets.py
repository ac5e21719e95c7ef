"""The best subsets of a regression's columns, by a beam search on its Gram matrix."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats

Columns = tuple[int, ...]

_WIDTH = 40
"""The subsets of each size that are carried to the next."""
_COLLINEAR = 1e-9
"""A column with less of its square outside a subset's span adds nothing but rounding."""


class Subset(NamedTuple):
    columns: Columns
    coefficients: Floats
    explained: float
    """The fall in the sum of squares."""
    target: int
    """The one that it explains most of."""


def best_subsets(
    gram: Floats, cross: Floats, required: Columns, most: int, seeds: Iterable[Columns] = ()
) -> list[Subset]:
    """Good ones of each size up to `most`, with the `seeds` and each of those plus one column.

    `cross` has the product of each column with each of several targets.
    """
    norms = np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1))
    gram, cross = gram / norms / norms[:, None], cross / norms[:, None]
    seeds, found = set(seeds), {required}
    beam = [required]
    for size in range(len(required), most):
        gains: dict[Columns, float] = {}
        for columns in {*beam, *(seed for seed in seeds if len(seed) == size)}:
            grown = _grown(gram, cross, columns)
            gains |= grown
            found |= grown.keys() if columns in seeds else set()
        beam = sorted(gains, key=lambda columns: (-gains[columns], columns))[:_WIDTH]
        found.update(beam)
    subsets = []
    for columns in sorted(found | seeds):
        rows = list(columns)
        solution = _solve(gram[np.ix_(rows, rows)], cross[rows])
        explained = (solution * cross[rows]).sum(axis=0)
        target = int(explained.argmax())
        coefficients = solution[:, target] / norms[rows]
        subsets.append(Subset(columns, coefficients, float(explained[target]), target))
    return subsets


def _grown(gram: Floats, cross: Floats, columns: Columns) -> dict[Columns, float]:
    """What the subset explains with each other column."""
    rows = np.array(columns, np.int64)
    weights = _solve(gram[np.ix_(rows, rows)], np.hstack([gram[rows], cross[rows]]))
    on_columns, on_targets = np.hsplit(weights, [len(gram)])
    apart = np.diag(gram) - (gram[rows] * on_columns).sum(axis=0)
    apart[rows] = 0
    others = np.flatnonzero(apart > _COLLINEAR)
    gains = np.square(cross[others] - gram[np.ix_(others, rows)] @ on_targets) / apart[others, None]
    totals = (gains + (cross[rows] * on_targets).sum(axis=0)).max(axis=1)
    return {
        tuple(sorted((*columns, other))): total
        for other, total in zip(others.tolist(), totals.tolist(), strict=True)
    }


def _solve(gram: Floats, right: Floats) -> Floats:
    """The ridge only keeps required columns that are collinear from being singular."""
    ridge = np.finfo(float).eps * len(gram) * np.eye(len(gram))
    return np.asarray(np.linalg.solve(gram + ridge, right), np.float64)
