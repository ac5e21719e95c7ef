"""The memory of one state: its past right-hand sides, summed for the predictor and corrector.

The latest `window` steps are summed directly and older ones through the modes. The direct method
is the case of a window as long as the record. A held input or correction makes the right-hand
side jump at a step. The predictor uses the values after the jumps; the corrector takes each
jump back out of the half step before it. The start is such a jump, from zero.
"""

import math

import numpy as np

from fracid_identification.arrays import Floats, Integers
from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.modes import (
    BLOCK,
    COLUMNS,
    DECAY,
    EARLIER_HALF,
    GATHER,
    RECTANGLES,
    TRAPEZOIDS,
    Modes,
    mode_weights,
)
from fracid_identification.solver.pack import (
    IS_WIDE,
    LANES,
    Pack,
    Pointer,
    lanes,
    multiply_add,
    scratch,
    short_loop,
    skip,
    splat,
)
from fracid_identification.solver.weights import interval_moments

# A state's packs start with these cells...
INITIAL, SLOPE, PREVIOUS, CORRECTOR, NEWEST_WEIGHT, LEFT_LIMIT = range(6)
_RAMP_WEIGHT, _RAMP, _JUMP_RAMP, _SUM, _JUMP_SUM = range(6, 11)
_FAR_PREDICTOR = 11
_FAR_CORRECTOR = _FAR_PREDICTOR + BLOCK
_NEAR = _FAR_CORRECTOR + BLOCK
# ...go on with a row for each step of the window (weights by lag, values by age)...
_RECTANGLE, _TRAPEZOID, _HALF_TRAPEZOID, _VALUE, _JUMP, _ROW = range(6)
# ...and end with the modes' weights, and their weighted sums for the predictor and corrector.

_HELD = BLOCK if IS_WIDE else BLOCK // 2
"""The packs that a pass over the modes keeps in registers: no more than half of them all."""
_EARLY = max(BLOCK - 1 - _HELD, 0)
"""A block's values that are gathered in a pass of their own. The sums are the same either way."""


def memory_size(window: int, modes: Modes) -> int:
    """The packs that one state needs."""
    return _NEAR + _ROW * window + 3 * len(modes.table)


def linear_cells(window: int, modes: Modes, order_one: bool) -> Integers:
    """Those of a state's packs that hold its past, and no weight."""
    cells = [INITIAL, SLOPE, PREVIOUS, *range(_RAMP, _FAR_PREDICTOR if order_one else _NEAR)]
    if not order_one:
        far, count = _NEAR + _ROW * window, len(modes.table)
        cells += [*range(_NEAR + _VALUE, far, _ROW), *range(_NEAR + _JUMP, far, _ROW)]
        cells += range(far + count, far + 3 * count)
    return np.array(cells)


def forget_order_one(memory: Floats, step: float) -> None:
    """Move the running sums of an ordinary state, by tile and pack, into its initial value.

    Their rounding, and the start's share in the predictor, would outlast a solution that decays.
    """
    memory[:, INITIAL] += step * (memory[:, _SUM] - memory[:, _JUMP_SUM] / 2)
    memory[:, _SUM : _JUMP_SUM + 1] = 0


@outlined
def weigh(memory: Pointer, orders: Pointer, step: float, window: int, modes: Modes) -> None:
    """Compute each lane's weights. An order outside (0, 2] makes its lane NaN."""
    far = _NEAR + _ROW * window
    for lane in range(LANES):
        cells = skip(lanes(memory, 0), lane)
        order = orders[lane] if 0 < orders[lane] <= 2 else math.nan
        if lane > 0 and order == orders[lane - 1]:
            for cell in range(NEWEST_WEIGHT, far + len(modes.table)):
                cells[cell * LANES] = cells[cell * LANES - 1]
            continue
        scale = math.pow(step, order)
        unit = scale / math.gamma(order)
        area, moment = interval_moments(order, 0)
        cells[NEWEST_WEIGHT * LANES] = unit * (area - moment)
        for lag in range(window):
            row = skip(cells, (_NEAR + _ROW * lag) * LANES)
            next_area, next_moment = interval_moments(order, lag + 1)
            row[_RECTANGLE * LANES] = unit * area
            row[_HALF_TRAPEZOID * LANES] = unit * (next_area - next_moment)
            row[_TRAPEZOID * LANES] = unit * (moment + next_area - next_moment)
            area, moment = next_area, next_moment
        if len(modes.table) and order > 0:
            weights = skip(cells, far * LANES)
            cells[_RAMP_WEIGHT * LANES] = mode_weights(order, scale, modes, weights)


@inlined
def remember(memory: Pointer, place: int, value: Pack, jump: Pack) -> None:
    """Keep the right-hand side of the step at `place` in the window."""
    row = skip(memory, _NEAR + _ROW * place)
    row[_VALUE] = value
    row[_JUMP] = jump


@inlined
def predict(memory: Pointer, elapsed: float, values: int, jumps: int) -> Pack:
    """The predictor after `values` steps of the window, the first `jumps` of which may jump.

    It leaves the corrector's sum, which lacks only the newest term, in its cell.
    """
    origin = memory[INITIAL] + memory[SLOPE] * elapsed
    predictor = origin + memory[_FAR_PREDICTOR + ((values - 1) & (BLOCK - 1))]
    corrector = origin + memory[_FAR_CORRECTOR + ((values - 1) & (BLOCK - 1))]
    near = skip(memory, _NEAR)
    for place in range(jumps):
        short_loop()
        weights = skip(near, _ROW * (values - 1 - place))
        corrector -= weights[_HALF_TRAPEZOID] * near[_ROW * place + _JUMP]
    for place in range(values):
        short_loop()
        weights = skip(near, _ROW * (values - 1 - place))
        predictor += weights[_RECTANGLE] * near[_ROW * place + _VALUE]
        corrector += weights[_TRAPEZOID] * near[_ROW * place + _VALUE]
    memory[CORRECTOR] = corrector
    return predictor


@inlined
def remember_order_one(memory: Pointer, value: Pack, jump: Pack) -> None:
    """At order 1 every weight is the same, so the memory is a running sum."""
    memory[_SUM] += value
    memory[_JUMP_SUM] += jump


@inlined
def predict_order_one(memory: Pointer, step: float) -> Pack:
    """As `predict`, from the running sums."""
    predictor = memory[INITIAL] + step * memory[_SUM]
    memory[CORRECTOR] = predictor - step / 2 * memory[_JUMP_SUM]
    return predictor


@outlined
def fold(memory: Pointer, table: Pointer, count: int, jumped: bool, spare: Pointer) -> None:
    """Move a full window into the modes, and sum them for each step of the next block.

    `spare` is room for a pack for each of the `count` modes.
    """
    near, held = skip(memory, _NEAR), scratch(_HELD)
    weights = skip(near, _ROW * BLOCK)
    rectangles, trapezoids = skip(weights, count), skip(weights, 2 * count)

    _gather_ramp(memory, _RAMP, _SUM, skip(near, _VALUE))
    last = _gather_early(table, count, skip(near, _VALUE), spare, held)
    for mode in range(count):
        factors = skip(table, mode * COLUMNS)
        decay = splat(factors[DECAY])
        # Adding the old sums last rounds them once per block.
        block = weights[mode] * _gather_late(factors, spare[mode] if _EARLY else last, held)
        rectangles[mode] = multiply_add(decay, rectangles[mode], block)
        trapezoids[mode] = multiply_add(decay, trapezoids[mode], block)
    if jumped:
        _gather_ramp(memory, _JUMP_RAMP, _JUMP_SUM, skip(near, _JUMP))
        last = _gather_early(table, count, skip(near, _JUMP), spare, held)
        for mode in range(count):
            factors = skip(table, mode * COLUMNS)
            block = weights[mode] * _gather_late(factors, spare[mode] if _EARLY else last, held)
            trapezoids[mode] -= factors[EARLIER_HALF] * block
    else:
        memory[_JUMP_RAMP] += float(BLOCK) * memory[_JUMP_SUM]

    ramp, values, jumps = memory[_RAMP_WEIGHT], memory[_SUM], memory[_JUMP_SUM]
    first, growth = ramp * (memory[_RAMP] + 1.5 * values), ramp * values
    _emit(skip(memory, _FAR_PREDICTOR), first, growth, skip(table, RECTANGLES), count, rectangles)
    first += ramp * (0.5 * (values - memory[_JUMP_RAMP]) - 7 / 6 * jumps)
    growth = ramp * (values - 0.5 * jumps)
    _emit(skip(memory, _FAR_CORRECTOR), first, growth, skip(table, TRAPEZOIDS), count, trapezoids)


@inlined
def _gather_early(
    table: Pointer, count: int, column: Pointer, partial: Pointer, held: Pointer
) -> Pack:
    """Carry a block's early values to its end, for each mode, and leave the others `held`."""
    last = column[_ROW * (BLOCK - 1)]  # Its factor is 1.
    for place in range(_EARLY):
        held[place] = column[_ROW * place]
    for mode in range(count if _EARLY else 0):
        factors, total = skip(table, mode * COLUMNS + GATHER), last
        for place in range(_EARLY):
            total += factors[place] * held[place]
        partial[mode] = total
    for place in range(BLOCK - 1 - _EARLY):
        held[place] = column[_ROW * (_EARLY + place)]
    return last


@inlined
def _gather_late(factors: Pointer, total: Pack, held: Pointer) -> Pack:
    for place in range(BLOCK - 1 - _EARLY):
        total += factors[GATHER + _EARLY + place] * held[place]
    return total


@inlined
def _emit(
    sums: Pointer, first: Pack, growth: Pack, table: Pointer, count: int, weighted: Pointer
) -> None:
    """For each step of the next block: a linear part, and the modes as they will have decayed."""
    held = scratch(_HELD)
    for begun in range(0, BLOCK, _HELD):
        for ahead in range(_HELD):
            held[ahead] = first + float(begun + ahead) * growth
        for mode in range(count):
            factors = skip(table, mode * COLUMNS + begun)
            for ahead in range(_HELD):
                held[ahead] += factors[ahead] * weighted[mode]
        for ahead in range(_HELD):
            sums[begun + ahead] = held[ahead]


@inlined
def _gather_ramp(memory: Pointer, ramp: int, plain: int, column: Pointer) -> None:
    """Advance the `plain` sum of some values, and the `ramp`, which weights each by its age."""
    aged, total = splat(0.0), column[0]
    for place in range(1, BLOCK):
        aged += total
        total += column[_ROW * place]
    memory[ramp] += aged + float(BLOCK) * memory[plain]
    memory[plain] += total
