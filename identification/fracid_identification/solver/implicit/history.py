"""Delayed values on an adaptive mesh, from a ring of each lane's latest steps."""

import math

from fracid_identification.arrays import Floats
from fracid_identification.solver.compilation import outlined
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.implicit.workspace import (
    HISTORY_LENGTHS,
    VALUE_CUBIC,
    Method,
    cells_of,
)
from fracid_identification.solver.pack import LANES, Pointer, lanes
from fracid_identification.solver.program import (
    LAG,
    SOURCE_INPUT,
    SOURCE_STATE,
    START,
    Program,
)
from fracid_identification.solver.sampling import input_at

# A step's columns: its start, its length, and a cubic for each delay.
BEGUN, _LENGTH, CUBICS = range(3)


@outlined
def keep_step(
    method: Method,
    program: Program,
    lane: int,
    begun: float,
    length: float,
    registers: Pointer,
    cursors: Pointer,
    history: Floats,
) -> None:
    """Add the step that one lane has just taken."""
    row = cursors[HISTORY_LENGTHS + lane] % history.shape[1]
    cursors[HISTORY_LENGTHS + lane] += 1
    history[lane, row, BEGUN], history[lane, row, _LENGTH] = begun, length
    for delay in range(len(program.delays)):
        cells = cells_of(method, registers, max(program.delays[delay, SOURCE_STATE], 0))
        for power in range(4):
            history[lane, row, CUBICS + 4 * delay + power] = lanes(cells, VALUE_CUBIC + power)[lane]


@outlined
def load_delays(
    program: Program,
    grid: Grid,
    times: Pointer,
    role: int,
    registers: Pointer,
    cursors: Pointer,
    history: Floats,
) -> None:
    """Set each delay's `role` as seen from the lanes' `times`.

    A lag that is negative, or longer than the ring, makes its lane NaN.
    """
    for delay in range(len(program.delays)):
        roles = program.delays[delay]
        for lane in range(LANES):
            lag, steps = lanes(registers, roles[LAG])[lane], cursors[HISTORY_LENGTHS + lane]
            then = times[lane] - lag
            if not lag >= 0:
                value = math.nan
            elif roles[SOURCE_STATE] < 0:
                value = input_at(grid, roles[SOURCE_INPUT], then)
            elif then < 0 or not steps:
                value = lanes(registers, program.states[roles[SOURCE_STATE], START])[lane]
            else:
                value = _look_up(history[lane], steps, CUBICS + 4 * delay, then)
            lanes(registers, roles[role])[lane] = value


@outlined
def _look_up(ring: Floats, steps: int, column: int, time: float) -> float:
    """A time within the step in hand, under a very short lag, is extrapolated to."""
    size = len(ring)
    first, end = max(steps - size, 0), steps
    if not ring[first % size, BEGUN] <= time:
        return math.nan
    while end - first > 1:
        middle = (first + end) // 2
        first, end = (middle, end) if ring[middle % size, BEGUN] <= time else (first, middle)
    row = first % size
    share, value = (time - ring[row, BEGUN]) / ring[row, _LENGTH], 0.0
    for power in range(3, -1, -1):
        value = value * share + ring[row, column + power]
    return value
