"""The memory kernel as a short sum of exponentials, with time measured in steps.

    t^(q-1) / Gamma(q) = sin(pi q) / pi * integral of exp((1 - q) u - e^u t) du

The trapezoid rule in u gives modes with rates e^u that do not depend on q. The infinitely many
modes too slow to decay within the record are replaced by a constant, a ramp and a few slow modes
with the same moments. Those moments are geometric series whose closed forms continue past q = 1,
so the same modes serve every order up to 2; order 1 is the constant alone and order 2 the ramp.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.pack import LANES, Pointer

BLOCK = 8
"""Steps per pass over the modes. The steps within a block are summed directly."""

# Together these keep every weight within 1e-8 of the direct one.
_SPACING = 0.43
_FASTEST_RATE = 13.0
_TAIL_DECAY = 0.5
_TAIL_MODES = 5

# The columns of `Modes.table`.
GATHER = 0  # BLOCK factors that carry each step of a block to its end
RECTANGLES = BLOCK  # BLOCK factors from a mode to the predictor's sums in the next block
TRAPEZOIDS = 2 * BLOCK  # the same to the corrector's
DECAY = 3 * BLOCK  # over one block
EARLIER_HALF = DECAY + 1  # the share of a trapezoid weight that lies before its step
COLUMNS = DECAY + 2


class Modes(NamedTuple):
    """What the candidates share: the constant first, then the slow modes, then the others."""

    table: Floats
    tail_nodes: Floats
    """The slow modes' rates, relative to the fastest mode that they replace."""
    tail_solution: Floats
    """The matrix from the replaced modes' moments 2, 3, ... to the slow modes' weights."""
    rates: Floats


NO_MODES = Modes(np.empty((0, COLUMNS)), np.empty(0), np.empty((0, 0)), np.empty(0))


def modes_for(steps: float) -> Modes:
    """The modes that hold a memory of `steps` steps."""
    return _modes(math.ceil(math.log(_FASTEST_RATE * (steps + 2) / _TAIL_DECAY) / _SPACING))


@cache
def _modes(count: int) -> Modes:
    nodes = (1 + np.cos(np.pi * (np.arange(_TAIL_MODES) + 0.25) / _TAIL_MODES)) / 2
    geometric = _FASTEST_RATE * np.exp(-_SPACING * np.arange(count + 1))
    rates = np.concatenate([[0.0], nodes * geometric[-1], geometric[:-1]])[:, None]

    # Quadrature, because the closed forms of these integrals cancel for slow modes.
    points, weights = np.polynomial.legendre.leggauss(20)
    points = (points + 1) / 2
    decayed = np.exp(-rates * points) * weights / 2
    mean = decayed.sum(axis=1, keepdims=True)
    falling = (decayed * (1 - points)).sum(axis=1, keepdims=True)

    within = np.arange(BLOCK)
    table = np.hstack(
        [
            np.exp(-rates * within[::-1]),
            np.exp(-rates * (within + 1)) * mean,
            np.exp(-rates * (within + 1)) * mean**2,
            np.exp(-rates * BLOCK),
            np.exp(-rates) * falling / mean**2,
        ]
    )
    powers = nodes ** np.arange(2, _TAIL_MODES + 2)[:, None]
    return Modes(table, nodes, np.linalg.inv(powers), rates.ravel())


@inlined
def _density(order: float) -> float:
    nearest = math.floor(order + 0.5)
    sine = math.sin(math.pi * (order - nearest)) * (1 - 2 * (nearest % 2))
    return sine / math.pi * _SPACING


@outlined
def direct_weight(order: float) -> float:
    """The modes too fast to keep follow the right-hand side at once: together, by this factor."""
    return _density(order) * math.pow(_FASTEST_RATE, -order) / math.expm1(_SPACING * order)


@outlined
def mode_weights(order: float, scale: float, modes: Modes, weights: Pointer) -> float:
    """Write each mode's weight, times `scale`, into one lane; return the ramp's weight."""
    ratio = math.exp(-_SPACING * (1 - order))
    power = scale * _FASTEST_RATE ** (1 - order)
    density = _density(order)
    for mode in range(1 + _TAIL_MODES, len(modes.table)):
        weights[mode * LANES] = density * power
        power *= ratio

    # Moments of the replaced modes, in units of their fastest rate. The first two are 0/0 at
    # orders 1 and 2.
    constant = power if order == 1 else -density * power / math.expm1(_SPACING * (order - 1))
    ramp = power if order == 2 else density * power / math.expm1(_SPACING * (order - 2))
    for mode in range(_TAIL_MODES):
        weight = 0.0
        for moment in range(_TAIL_MODES):
            series = density * power / (1 - ratio * math.exp(-_SPACING * (moment + 2)))
            weight += modes.tail_solution[mode, moment] * series
        weights[(1 + mode) * LANES] = weight
        constant -= weight
        ramp += weight * modes.tail_nodes[mode]
    weights[0] = constant
    return float(ramp) * _FASTEST_RATE * math.exp(-_SPACING * (len(modes.table) - 1 - _TAIL_MODES))
