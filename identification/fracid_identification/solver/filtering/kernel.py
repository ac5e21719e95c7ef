"""The filter's loop. The mean is the predictor-corrector's solution, from a moving origin:

x = x0 + I^q f(x) + the sum of the corrections that the modes still hold.
"""

from fracid_identification.arrays import Floats
from fracid_identification.models.tape import Section
from fracid_identification.solver import memory as past
from fracid_identification.solver import stepper
from fracid_identification.solver.compilation import inlined, kernel, outlined
from fracid_identification.solver.filtering.covariance import propagate
from fracid_identification.solver.filtering.modes import DECAY
from fracid_identification.solver.filtering.program import (
    LEVEL,
    MIDWAY,
    PAST,
    START_SPREAD,
    Linearisation,
)
from fracid_identification.solver.filtering.update import update
from fracid_identification.solver.filtering.workspace import Filter
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.modes import Modes
from fracid_identification.solver.pack import (
    LANES,
    Pointer,
    address,
    flush,
    lanes,
    packs,
    short_loop,
    skip,
    splat,
)
from fracid_identification.solver.program import START, STATE, UNKNOWNS, Program
from fracid_identification.solver.sampling import (
    ANCHOR_CURSOR,
    SAMPLE_CURSOR,
    load_inputs,
    observe,
    predict_sample,
)
from fracid_identification.solver.stepper import Recording, Tiles


@kernel
def advance_filter(
    filter: Filter,
    roles: Linearisation,
    program: Program,
    grid: Grid,
    modes: Modes,
    tiles: Tiles,
    points: Floats,
    recording: Recording,
    first_tile: int,
    end_tile: int,
    first_step: int,
    end_step: int,
) -> None:
    """As `advance`. Each point goes on with its modes' weights, and their shares of the past."""
    for tile in range(first_tile, end_tile):
        cells = skip(packs(address(tiles.packs)), tile * tiles.packs.shape[1])
        cursors = skip(address(tiles.cursors), tile * tiles.cursors.shape[1])
        if first_step == 0:
            stepper.start(program, grid, modes, tiles, points, tile, cells, cursors)
            _start(filter, roles, program, points, tile, cells)
        sample = cursors[SAMPLE_CURSOR]
        filled = (first_step - 1) % tiles.window + 1 if first_step else 0
        for step in range(first_step, end_step):
            _move_origins(filter, program, tiles, cells)
            filled = stepper.take_step(program, grid, modes, tiles, step, filled, cells, cursors)
            if step > 0:
                stepper.keep_left_limits(program, tiles, cells)
            due = sample < len(grid.positions) and address(grid.positions)[sample] <= step
            if step > 0 and (due or step - cursors[ANCHOR_CURSOR] >= filter.stride):
                _follow_mean(filter, roles, program, grid, step, cells, cursors)
            while sample < len(grid.positions) and address(grid.positions)[sample] <= step:
                predict_sample(program, grid, step, sample, cells, tiles.memory_size, cursors)
                observe(program, grid, step, sample, cells, cursors)
                update(filter, roles, grid, sample, cells)
                _shift(filter, program, tiles, cells)
                stepper.record(recording, sample, tile, cells)
                sample += 1
            if grid.inputs_held:
                inputs = skip(cells, UNKNOWNS + program.unknowns)
                load_inputs(grid, float(step), False, cursors, inputs)
            if due or grid.inputs_held:
                stepper.run_section(program, Section.DRIFT.value, cells)
            stepper.keep_values(program, tiles, filled, True, cells)
            filled += 1
        cursors[SAMPLE_CURSOR] = sample
        if end_step > grid.steps:
            stepper.flag_overflow(program, cells)


@outlined
def _start(
    filter: Filter,
    roles: Linearisation,
    program: Program,
    points: Floats,
    tile: int,
    cells: Pointer,
) -> None:
    at, count, states = filter.at, len(filter.owners), len(roles.states)
    covariance, places, modes = skip(cells, at.covariance), filter.places, filter.firsts[states]
    for lane in range(LANES):
        point = min(tile * LANES + lane, len(points) - 1)
        for k in range(modes):
            lanes(cells, at.weights + k)[lane] = points[point, program.unknowns + k]
            lanes(cells, at.gain + k)[lane] = points[point, program.unknowns + modes + k]
    for i in range(states):
        first, spread = filter.firsts[i], cells[roles.states[i, START_SPREAD]]
        cells[at.anchor + i] = cells[program.states[i, START]]
        covariance[places[first, first]] = spread * spread
        # What the past left in a mode is part of the initial value, so the constant offsets it.
        for k in range(first + 1, filter.firsts[i + 1]):
            left = cells[at.gain + k] * cells[roles.states[i, PAST]]
            covariance[places[k, k]] = left * left
            covariance[places[k, first]] = 0.0 - left * left
            covariance[places[first, first]] += left * left
    for k in range(modes, count):
        level = cells[roles.outputs[k - modes, LEVEL]]
        covariance[places[k, k]] = level * level


@inlined
def _move_origins(filter: Filter, program: Program, tiles: Tiles, cells: Pointer) -> None:
    """Let the corrections decay for a step."""
    for i in range(len(program.states)):
        short_loop()
        registers, memory = stepper.state_of(program, tiles, cells, i)
        first = filter.firsts[i]
        origin = cells[registers[START]] + cells[filter.at.mean + first]
        for k in range(first + 1, filter.firsts[i + 1]):
            short_loop()
            cells[filter.at.mean + k] = flush(
                cells[filter.at.mean + k] * filter.factors[1, k, DECAY]
            )
            origin += cells[filter.at.mean + k]
        memory[past.INITIAL] = origin


@inlined
def _follow_mean(
    filter: Filter,
    roles: Linearisation,
    program: Program,
    grid: Grid,
    step: int,
    cells: Pointer,
    cursors: Pointer,
) -> None:
    """Bring the covariance up to `step`, by the Jacobian midway from where it was."""
    steps, cursors[ANCHOR_CURSOR] = step - cursors[ANCHOR_CURSOR], step
    cells[roles.time] = splat(grid.start + (step - steps / 2) * grid.step)
    if grid.inputs.shape[1]:
        load_inputs(grid, step - steps / 2, False, cursors, skip(cells, roles.time + 1))
    for i in range(len(program.states)):
        short_loop()
        state = cells[program.states[i, STATE]]
        cells[roles.states[i, MIDWAY]] = 0.5 * (cells[filter.at.anchor + i] + state)
        cells[filter.at.anchor + i] = state
    stepper.run_section(program, Section.JACOBIAN.value, cells)
    propagate(filter, roles, steps, steps * grid.step, cells)


@inlined
def _shift(filter: Filter, program: Program, tiles: Tiles, cells: Pointer) -> None:
    """Correct the states, and the step before them, from which a sample may be interpolated."""
    for i in range(len(program.states)):
        short_loop()
        registers, memory = stepper.state_of(program, tiles, cells, i)
        memory[past.PREVIOUS] += cells[filter.at.shift + i]
        cells[registers[STATE]] += cells[filter.at.shift + i]
        cells[filter.at.anchor + i] = cells[registers[STATE]]
