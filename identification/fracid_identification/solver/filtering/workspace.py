"""Where the filter keeps its variables within a tile, after the solver's own."""

from typing import NamedTuple, TypeVar

import numpy as np

from fracid_identification.arrays import Floats, Integers

GROUP = 4
"""Columns of the covariance that are handled side by side."""

_Count = TypeVar("_Count", int, Integers)


class Workspace(NamedTuple):
    """Offsets in packs. The variables are every state's modes, then any output's noise.

    Noise of second order is followed by what it was an interval before.
    """

    mean: int
    weights: int
    covariance: int
    """Its lower triangle, row by row. Each is padded to whole groups, with what is never read."""
    anchor: int
    """The states where the covariance last was."""
    noise_decay: int
    """By output, over the latest gap between samples."""
    roughness: int
    """By state: the variance from noise that varies within a step of the covariance."""
    # The others hold nothing from one step to the next. Their variables are padded too.
    decay: int
    gain: int
    crossed: int
    """By state and variable."""
    kick: int
    """By state and variable, with a last row of zeros for the outputs' noise."""
    projected: int
    inverse: int
    transfer: int
    product: int
    forced: int
    """These five are by state and state."""
    effect: int
    """By state: how far a unit force moves it."""
    shift: int
    end: int


def lay_out(first: int, states: int, outputs: int, variables: int) -> Workspace:
    width = padded(variables)
    sizes = (
        *(variables, variables, int(padded(np.arange(variables) + 1).sum()), states, outputs),
        *(states, width, width, states * width, (states + 1) * width),
        *(states**2,) * 5,
        *(states, states),
    )
    return Workspace(*(first + sum(sizes[:count]) for count in range(len(sizes) + 1)))


def padded(columns: _Count) -> _Count:
    return columns + -columns % GROUP


def triangle_places(variables: int) -> Integers:
    """The last column is repeated, up to a whole `GROUP`."""
    each = np.arange(variables)
    columns, lengths = np.minimum(np.arange(padded(variables)), variables - 1), padded(each + 1)
    row, column = np.maximum.outer(each, columns), np.minimum.outer(each, columns)
    places: Integers = (np.cumsum(lengths) - lengths)[row] + column
    return places


class Filter(NamedTuple):
    """What the candidates of a filter share."""

    at: Workspace
    owners: Integers
    """Each variable's state; for an output's noise, the number of states."""
    rows: Integers
    """For each variable and pad: where its owner's row begins, in a table by state and variable."""
    firsts: Integers
    """Each state's first variable, and last that of the outputs' noise."""
    places: Integers
    """By variable and variable: where the triangle holds their covariance."""
    factors: Floats
    """By a number of steps, variable and column of `step_factors`."""
    stride: int
    """The most steps of the mean to one of the covariance."""
    interval: float
    """The usual one between samples, in steps."""
    noise_factors: Floats
    sides: Floats
    restarts: Floats
    shapes: Floats
    """These four are as `Readings` has them, and empty in the place of None."""
    doses: Floats
    """By sample and state, or empty."""
    implicit: bool
    """Whether the mean is stiff, so that Newton's method must solve its corrector."""
    bands: bool = False
    """Whether to compute the variance of each state and sample."""
    running_free: bool = False
    """Whether each lane draws its own process noise, and sees no sample."""
