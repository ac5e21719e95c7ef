"""The best subsets of a regression's columns, by a beam search on its Gram matrix."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats, Integers

Columns = tuple[int, ...]

_WIDTH, _COSTLY_WIDTH = 40, 10
"""The subsets of each size that are carried to the next: those of no cost, and of each other."""
_HIGHEST_COST = 5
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
    gram: Floats,
    cross: Floats,
    required: Columns,
    most: int,
    seeds: Iterable[Columns] = (),
    groups: Integers | None = None,
    costs: Sequence[int] = (),
) -> list[Subset]:
    """Good ones of each size up to `most`, with the `seeds` and each of those plus one column.

    `cross` has the product of each column with each of several targets. A subset has at most one
    column from each of the `groups`. Flexible columns would crowd the plain ones out, so subsets
    compete only with those whose `costs` add up to the same.
    """
    norms = np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1))
    gram, cross = gram / norms / norms[:, None], cross / norms[:, None]
    seeds, found = set(seeds), {required}
    beam, groups = [required], np.arange(len(gram)) if groups is None else groups
    for size in range(len(required), most):
        gains: dict[Columns, float] = {}
        for columns in {*beam, *(seed for seed in seeds if len(seed) == size)}:
            grown = _grown(gram, cross, columns, groups)
            gains |= grown
            found |= grown.keys() if columns in seeds else set()
        ranked = sorted(gains, key=lambda columns: (-gains[columns], columns))
        beam = _carried(ranked, groups.tolist(), costs) if any(costs) else ranked[:_WIDTH]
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


def _carried(ranked: list[Columns], groups: Sequence[int], costs: Sequence[int]) -> list[Columns]:
    """The best of each cost, and of those that have the same groups only one."""
    by_cost: dict[int, dict[frozenset[int], Columns]] = {}
    for columns in ranked:
        cost = min(sum(map(costs.__getitem__, columns)), _HIGHEST_COST)
        if len(alike := by_cost.setdefault(cost, {})) < (_COSTLY_WIDTH if cost else _WIDTH):
            alike.setdefault(frozenset(map(groups.__getitem__, columns)), columns)
    return [columns for alike in by_cost.values() for columns in alike.values()]


def _grown(gram: Floats, cross: Floats, columns: Columns, groups: Integers) -> dict[Columns, float]:
    """What the subset explains with the best column of each other group."""
    rows = np.array(columns, np.int64)
    weights = _solve(gram[np.ix_(rows, rows)], np.hstack([gram[rows], cross[rows]]))
    on_columns, on_targets = np.hsplit(weights, [len(gram)])
    apart = np.diag(gram) - (gram[rows] * on_columns).sum(axis=0)
    apart[(groups == groups[rows, None]).any(axis=0)] = 0
    others = np.flatnonzero(apart > _COLLINEAR)
    gains = np.square(cross[others] - gram[np.ix_(others, rows)] @ on_targets) / apart[others, None]
    totals = (gains + (cross[rows] * on_targets).sum(axis=0)).max(axis=1)
    ranks = np.argsort(-totals, kind="stable")
    best = ranks[np.sort(np.unique(groups[others[ranks]], return_index=True)[1])]
    return {
        tuple(sorted((*columns, other))): total
        for other, total in zip(others[best].tolist(), totals[best].tolist(), strict=True)
    }


def _solve(gram: Floats, right: Floats) -> Floats:
    """The ridge only keeps required columns that are collinear from being singular."""
    ridge = np.finfo(float).eps * len(gram) * np.eye(len(gram))
    return np.asarray(np.linalg.solve(gram + ridge, right), np.float64)
