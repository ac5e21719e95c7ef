"""Where the filter keeps its variables within a tile, after the solver's own."""

from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats, Integers

MATRICES = 5
"""By state and state, for a step of the covariance."""


class Workspace(NamedTuple):
    """Offsets in packs. The variables are every state's modes, then any output's noise.

    Noise of second order is followed by what it was an interval before.
    """

    mean: int
    weights: int
    covariance: int
    sums: int
    """These two are as `Panels` has them."""
    shared: int
    """By sample that has yet to be taken off the covariance: see `Filter.shared_row`."""
    anchor: int
    """The states where the covariance last was."""
    noise_decay: int
    """By output, over the latest gap between samples."""
    roughness: int
    """By state: the variance from noise that varies within a step of the covariance."""
    # The others hold nothing from one step to the next.
    decay: int
    gain: int
    kick: int
    """These three are as `Step` has them. No force acts on the outputs' noise."""
    effect: int
    """By state: how far a unit force moves it."""
    shift: int
    matrices: int
    end: int


def lay_out(first: int, states: int, outputs: int, firsts: Integers) -> Workspace:
    """`firsts` are as `Filter` has them."""
    count, groups = int(firsts[-1]), len(firsts) - 1
    sizes = (
        *(count, count, int(_panel_sizes(firsts).sum()), groups * count),
        *(max(outputs, 1) * shared_row(count, states), states, outputs, states),
        *(count, count, groups * count, states, states, MATRICES * states**2),
    )
    return Workspace(*(first + sum(sizes[:count]) for count in range(len(sizes) + 1)))


def shared_row(variables: int, states: int) -> int:
    return variables + 1 + states


def panel_places(firsts: Integers) -> Integers:
    each, widths, sizes = np.arange(firsts[-1]), np.diff(firsts), _panel_sizes(firsts)
    row, column = np.maximum.outer(each, each), np.minimum.outer(each, each)
    group = np.repeat(np.arange(len(widths)), widths)[column]
    within = (row - firsts[group]) * widths[group] + column - firsts[group]
    places: Integers = (np.cumsum(sizes) - sizes)[group] + within
    return places


def _panel_sizes(firsts: Integers) -> Integers:
    sizes: Integers = np.diff(firsts) * (firsts[-1] - firsts[:-1])
    return sizes


class Filter(NamedTuple):
    """What the candidates of a filter share."""

    at: Workspace
    variables: int
    firsts: Integers
    """Each state's first variable, then each one of the outputs' noise, and last their number."""
    places: Integers
    """By variable and variable: where the panels hold their covariance."""
    shared_row: int
    """The packs for a sample's covariance with each variable, its precision, and its covariance
    with each state."""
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
