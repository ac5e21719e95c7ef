"""Where the stepping kernel meets the record: inputs in, residuals and predictions out."""

import math

import numpy as np

from fracid_identification.models.tape import Section
from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.interpreter import run
from fracid_identification.solver.memory import PREVIOUS
from fracid_identification.solver.pack import (
    LANES,
    Pointer,
    address,
    lanes,
    short_loop,
    skip,
    splat,
)
from fracid_identification.solver.program import (
    ERROR,
    LOSS,
    OUTPUT_COLUMNS,
    PREDICTION,
    RANDOM_SIGN,
    SAMPLE_TIME,
    SAMPLED,
    STATE,
    STATE_COLUMNS,
    UNKNOWNS,
    Program,
)

# A tile's cursors: the next sample, the latest input, the step of a filter's covariance, the
# latest step at which the right-hand sides may have jumped, and for each output the step at which
# its error stops driving the model.
SAMPLE_CURSOR, INPUT_CURSOR, ANCHOR_CURSOR, JUMP_CURSOR, EXPIRIES = range(5)


@outlined
def load_inputs(grid: Grid, position: float, before: bool, cursors: Pointer, to: Pointer) -> None:
    """Set the inputs at `position`; a held input that switches there is taken `before` it does."""
    positions, last = address(grid.input_positions), len(grid.input_positions) - 1
    row = cursors[INPUT_CURSOR]
    while row < last and positions[row + 1] <= position:
        row += 1
    while row > 0 and (positions[row] > position or (before and positions[row] == position)):
        row -= 1
    cursors[INPUT_CURSOR] = row
    between = not grid.inputs_held and row < last and position > positions[row]
    for column in range(grid.inputs.shape[1]):
        short_loop()
        value = grid.inputs[row, column]
        if between:
            share = (position - positions[row]) / (positions[row + 1] - positions[row])
            value += share * (grid.inputs[row + 1, column] - value)
        to[column] = splat(value)


@outlined
def input_at(grid: Grid, column: int, position: float) -> float:
    """One input at one position. Beyond its samples it is constant."""
    positions, row, end = address(grid.input_positions), 0, len(grid.input_positions)
    while end - row > 1:
        middle = (row + end) // 2
        row, end = (middle, end) if positions[middle] <= position else (row, middle)
    value: float = grid.inputs[row, column]
    if not grid.inputs_held and end < len(grid.input_positions) and position > positions[row]:
        share = (position - positions[row]) / (positions[end] - positions[row])
        value += share * (grid.inputs[end, column] - value)
    return value


@outlined
def draw_signs(program: Program, sample: int, tile: int, registers: Pointer) -> None:
    """Signs that depend on the sample and the lane alone."""
    for output in range(len(program.outputs)):
        bits = random_bits(program.jitter_stream * 1_009 + output, tile, sample)
        signs = lanes(registers, program.outputs[output, RANDOM_SIGN])
        for lane in range(LANES):
            signs[lane] = 1.0 if bits >> np.uint64(63 - lane) & np.uint64(1) else -1.0


@inlined
def random_bits(stream: int, tile: int, moment: int) -> np.uint64:
    """From SplitMix64's mixing function."""
    bits = np.uint64((stream * 1_000_003 + tile << 27) + moment) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    return (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)


@inlined
def predict_sample(
    program: Program,
    grid: Grid,
    step: int,
    sample: int,
    registers: Pointer,
    memory_size: int,
    cursors: Pointer,
) -> None:
    """Predict a sample from the steps around it."""
    position = address(grid.positions)[sample]
    memories = skip(registers, len(program.constants))
    for state in range(len(program.states)):
        short_loop()
        roles = skip(address(program.states), state * STATE_COLUMNS)
        latest, previous = registers[roles[STATE]], memories[state * memory_size + PREVIOUS]
        registers[roles[SAMPLED]] = latest + (step - position) * (previous - latest)
    predict_outputs(program, grid, position, registers, cursors)


@inlined
def predict_outputs(
    program: Program, grid: Grid, position: float, registers: Pointer, cursors: Pointer
) -> None:
    """From the states at a sample."""
    registers[SAMPLE_TIME] = splat(grid.start + position * grid.step)
    inputs = grid.inputs.shape[1]
    if inputs:
        to = skip(registers, UNKNOWNS + program.unknowns + inputs)
        load_inputs(grid, position, False, cursors, to)
    sections = skip(address(program.sections), Section.OUTPUT.value)
    run(address(program.code), sections[0], sections[1], registers)


@inlined
def observe(
    program: Program, grid: Grid, step: int, sample: int, registers: Pointer, cursors: Pointer
) -> None:
    """Add a predicted sample's residuals to the loss, and keep its errors."""
    outputs = grid.measured.shape[1]
    loss = registers[LOSS]
    for output in range(outputs):
        short_loop()
        measured = address(grid.measured)[sample * outputs + output]
        if not math.isnan(measured):
            roles = skip(address(program.outputs), output * OUTPUT_COLUMNS)
            error = measured - registers[roles[PREDICTION]]
            residual = error * address(grid.weights)[sample * outputs + output]
            loss += residual * residual
            if program.coupled:
                registers[roles[ERROR]] = error
                cursors[EXPIRIES + output] = step + grid.hold
    registers[LOSS] = loss


@inlined
def expire_errors(program: Program, step: int, registers: Pointer, cursors: Pointer) -> None:
    """Stop the errors that are a sample interval old: held across a gap, they would overshoot."""
    for output in range(len(program.outputs)):
        short_loop()
        if cursors[EXPIRIES + output] == step:
            registers[address(program.outputs)[output * OUTPUT_COLUMNS + ERROR]] = splat(0.0)
