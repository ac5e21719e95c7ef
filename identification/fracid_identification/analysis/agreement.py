"""Whether a survey's answers stay when the step is halved."""

from itertools import product

import numpy as np

from fracid_identification.analysis.mesh import Mesh
from fracid_identification.analysis.regimes import (
    CHAOTIC,
    DIVERGES,
    EQUILIBRIUM,
    UNDECIDED,
    is_chaos,
    mean_rates,
)
from fracid_identification.analysis.survey import Survey
from fracid_identification.arrays import Flags, Floats

_SAME_EXTENT, _SAME_LEVEL = 3e-3, 1e-4
"""As shares of a state's range, and of its size."""
_ERRORS, _SAME_RATE = 3.0, 3e-3
_MOST_DIFFERING = 0.25
"""Of the probes: next to a bifurcation, any change of the step changes the regime."""


def point_by_point(coarse: Survey, fine: Survey, mesh: Mesh) -> bool:
    same = [_is_same(coarse, at, fine, at, mesh) for at in range(len(coarse.regimes))]
    # Only an unstable step turns a bounded solution into one that diverges, or a basin's edge.
    lost = np.count_nonzero((coarse.regimes == DIVERGES) & (fine.regimes != DIVERGES))
    return bool(np.mean(same) >= 1 - _MOST_DIFFERING and lost <= 1)


def as_ensembles(coarse: Survey, fine: Survey, mesh: Mesh) -> bool:
    """For copies of one point, whose mean exponents are far more precise than each one's."""
    (first, own), (second, other) = majority(coarse), majority(fine)
    if first != second:
        return False
    # After a spell of chaos, each may end on any of several attractors.
    pairs = product(np.flatnonzero(own).tolist(), np.flatnonzero(other).tolist())
    if first != CHAOTIC and not any(_is_same(coarse, a, fine, b, mesh) for a, b in pairs):
        return False
    rates = (pooled(each.growth[rows], first) for each, rows in ((coarse, own), (fine, other)))
    return first == UNDECIDED or _same_rates(next(rates), next(rates), mesh)


def majority(found: Survey) -> tuple[int, Flags]:
    """The most common regime, in which hyperchaos counts as chaos; and which points have it."""
    regimes = np.where(is_chaos(found.regimes), CHAOTIC, found.regimes)
    regime = int(np.bincount(regimes).argmax())
    return regime, regimes == regime


@np.errstate(all="ignore")
def pooled(rates: Floats, regime: int) -> Floats:
    """Over an ensemble. Some of a regular one's solutions may have left chaos only late."""
    return np.asarray((np.mean if regime == CHAOTIC else np.median)(rates, axis=0))


def _is_same(coarse: Survey, own: int, fine: Survey, other: int, mesh: Mesh) -> bool:
    regimes = np.array([coarse.regimes[own], fine.regimes[other]])
    chaos = bool(is_chaos(regimes).all())
    if not chaos and regimes[0] != regimes[1]:
        return False
    if chaos:  # Its extremes are only those that a solution has happened to reach.
        return _same_rates(coarse.growth[own], fine.growth[other], mesh)
    if regimes[0] in (DIVERGES, UNDECIDED):
        return True
    ends = np.array(
        [[coarse.lowest[own], coarse.highest[own]], [fine.lowest[other], fine.highest[other]]]
    )
    low, high = ends[1, :, -1]
    allowed = (1 if regimes[0] == EQUILIBRIUM else _SAME_EXTENT) * (high - low)
    allowed += _SAME_LEVEL * max(abs(low), abs(high), 1e-2 * min(mesh.sizes))
    return bool(np.abs(ends[0, :, -1] - ends[1, :, -1]).max() <= allowed)


@np.errstate(all="ignore")
def _same_rates(coarse: Floats, fine: Floats, mesh: Mesh) -> bool:
    (first, own), (second, other) = mean_rates(coarse), mean_rates(fine)
    allowed = _ERRORS * np.hypot(own, other) + _SAME_RATE * np.abs(second) + 1 / mesh.duration
    return not (np.abs(first - second) > allowed).any()
