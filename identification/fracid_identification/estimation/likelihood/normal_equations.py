"""The local quadratic model of a fit: its finite differences, and the step that it suggests."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import TINY, Flags, Floats, Integers
from fracid_identification.estimation.likelihood.uncertainty import pseudo_inverse
from fracid_identification.estimation.predictors.predictor import Predictor

_NARROW_DIFFERENCE, _WIDE_DIFFERENCE = 1e-7, 1e-5
"""Relative: near the square root and the cube root of the solver's rounding."""
_MOST_OF_THE_WIDTH = 0.25
"""So that a difference fits within the narrowest bounds."""
_LEAST_CURVATURE = 0.1
"""A share of the median one. Marquardt's scaling lets a weak coordinate fly across its box."""
_ACTIVE_SET_PASSES = 4
"""Each may pin more coordinates to their bounds; the next iteration sees to any that remain."""


class NormalEquations(NamedTuple):
    """At each of several points."""

    deviance: Floats
    """-2 log likelihood, up to a constant, with the noise's variance at its best value."""
    loss: Floats
    gradient: Floats
    """Half the deviance's."""
    information: Floats
    """Fisher's: half the Gauss-Newton curvature of the deviance."""


class Step(NamedTuple):
    """From each of several points."""

    moves: Floats
    squares: Floats
    """Their squared lengths, in the scale in which the damping is added."""


@lru_cache(16)
def _identity(size: int) -> Floats:
    identity = np.eye(size)
    identity.flags.writeable = False
    return identity


class Dense:
    """How an information matrix is stored: here in full, by point, row and column."""

    blocks = 1
    colours: Integers | None = None
    """By coordinate, if some can share a finite difference."""

    def assemble(self, matrices: Floats, widths: Floats) -> tuple[Floats, Floats]:
        """The gradient and the information, from bordered sums of differences by block."""
        gradient = matrices[:, 0, 0, 1:] / widths
        information = matrices[:, 0, 1:, 1:] / widths[:, :, None] / widths[:, None]
        if math.isfinite(information.sum() + gradient.sum()):
            return gradient, information
        # A coordinate whose neighbour diverges is held, so that the others can still move.
        sound = np.isfinite(gradient + self.diagonal(information))
        both = sound[:, :, None] & sound[:, None]
        return np.where(sound, gradient, 0.0), np.where(both, information, 0.0)

    def curvature(self, matrix: Floats, vectors: Floats) -> Floats:
        """The quadratic form."""
        total: Floats = (vectors * (matrix @ vectors[..., None])[..., 0]).sum(axis=1)
        return total

    def pseudo_inverse(self, matrix: Floats, sizes: Floats) -> tuple[Floats, Floats]:
        """Of one point's matrix, in full, and the flat directions."""
        return pseudo_inverse(matrix, sizes)

    def identity(self, size: int) -> Floats:
        return _identity(size)

    def diagonal(self, matrix: Floats) -> Floats:
        return matrix.diagonal(0, 1, 2)

    def by_column(self, vectors: Floats) -> Floats:
        """In the matrix's shape: for each entry, the element that belongs to its column."""
        return vectors[:, None]

    def solve(self, matrix: Floats, pinned: Flags, right: Floats) -> Floats:
        """With the identity's rows in the place of those that are `pinned`."""
        system = np.where(pinned[..., None], _identity(pinned.shape[1]), matrix)
        return np.asarray(np.linalg.solve(system, right[..., None])[..., 0], np.float64)


_DENSE = Dense()


def difference_stencil(
    predictor: Predictor,
    points: Floats,
    free: Integers,
    central: bool,
    colours: Integers | None = None,
) -> tuple[Floats, Floats]:
    """Each point followed by its neighbours within the bounds, and the differences' widths.

    Differences that straddle a kink disagree with each other, which looks like information and
    makes the intervals too narrow. So a model with kinks always gets the narrow ones.
    Coordinates with one of the `colours` move in the same neighbour.
    """
    space = predictor.space
    columns = np.arange(1, len(free) + 1) if colours is None else colours + 1
    count = len(free) if colours is None else int(columns.max(initial=0))
    relative = _WIDE_DIFFERENCE if central and predictor.smooth else _NARROW_DIFFERENCE
    reach = np.minimum(relative * space.sizes(points), _MOST_OF_THE_WIDTH * space.widths)
    stencil = points[:, None].repeat(1 + count * (1 + central), axis=1)
    ahead, behind = points + reach, points - reach
    if central:
        ahead, behind = np.minimum(ahead, space.upper), np.maximum(behind, space.lower)
        stencil[:, count + columns, free] = behind.take(free, axis=1)
    else:
        ahead, behind = np.where(ahead <= space.upper, ahead, behind), points
    stencil[:, columns, free] = ahead.take(free, axis=1)
    return stencil, (ahead - behind).take(free, axis=1)


def bounded_step(
    gradient: Floats,
    information: Floats,
    damping: Floats,
    down: Floats,
    up: Floats,
    strides: Floats | float = np.inf,
    *,
    structure: Dense = _DENSE,
) -> Step:
    """The damped step; a coordinate that would leave its bounds stops there, and the rest adapt."""
    down, up = np.maximum(down, -strides), np.minimum(up, strides)
    squares, curvature = np.square(up - down), structure.diagonal(information)
    typical = np.sort(curvature * squares)[:, (gradient.shape[1] - 1) // 2, None] + TINY
    # A stride already keeps its coordinate from flying.
    floors = np.where(np.isfinite(strides), 1.0, _LEAST_CURVATURE * typical)
    scale = np.sqrt(curvature + floors / squares)
    identity = structure.identity(gradient.shape[1])
    matrix = information / scale[:, :, None] / structure.by_column(scale)
    matrix += damping[:, None, None] * identity
    gradient, down, up = gradient / scale, down * scale, up * scale

    pinned = ((down >= 0) & (gradient > 0)) | ((up <= 0) & (gradient < 0))
    step = np.zeros(gradient.shape)
    for _ in range(_ACTIVE_SET_PASSES):
        step = structure.solve(matrix, pinned, np.where(pinned, step, -gradient))
        outside = ~pinned & ((step < down) | (step > up))
        step = np.minimum(np.maximum(step, down), up)
        if not np.count_nonzero(outside):
            break
        pinned |= outside
    return Step(step / scale, np.square(step).sum(axis=1))
