"""The filter's loop. The mean is the predictor-corrector's solution, from a moving origin:

x = x0 + I^q f(x) + the sum of the corrections that the modes still hold.
"""

import math

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.models.tape import Section
from fracid_identification.solver import memory as past
from fracid_identification.solver import stepper
from fracid_identification.solver.compilation import inlined, kernel, outlined
from fracid_identification.solver.filtering.covariance import propagate, settle_plainly
from fracid_identification.solver.filtering.modes import DECAY, FACTORS, GAIN
from fracid_identification.solver.filtering.newton import keep_damped_values, solve_corrector
from fracid_identification.solver.filtering.program import (
    CORRELATION,
    LEVEL,
    MIDWAY,
    PAST,
    PROCESS,
    START_SPREAD,
    Linearisation,
)
from fracid_identification.solver.filtering.update import restart_total, update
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
from fracid_identification.solver.program import (
    DELAYED,
    DELAYED_AT_SAMPLE,
    SAMPLED,
    START,
    STATE,
    UNKNOWNS,
    Program,
)
from fracid_identification.solver.sampling import (
    ANCHOR_CURSOR,
    JUMP_CURSOR,
    SAMPLE_CURSOR,
    load_inputs,
    observe,
    predict_outputs,
    predict_sample,
    random_bits,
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
    """As `advance`. Each point goes on with the columns that `FilterBatch.start` adds."""
    for tile in range(first_tile, end_tile):
        cells = skip(packs(address(tiles.packs)), tile * tiles.packs.shape[1])
        cursors = skip(address(tiles.cursors), tile * tiles.cursors.shape[1])
        if first_step == 0:
            stepper.start(program, grid, modes, tiles, points, tile, cells, cursors)
            _start(filter, roles, program, points, tile, cells)
        sample, pending = cursors[SAMPLE_CURSOR], 0
        filled = (first_step - 1) % tiles.window + 1 if first_step else 0
        for step in range(first_step, end_step):
            _move_origins(filter, program, tiles, cells)
            filled = stepper.take_step(program, grid, modes, tiles, step, filled, cells, cursors)
            due = sample < len(grid.positions) and address(grid.positions)[sample] <= step
            jumps = due or grid.inputs_held
            if step > 0:
                if filter.implicit:
                    solve_corrector(filter, roles, program, grid, tiles, step, cells)
                if jumps:
                    cursors[JUMP_CURSOR] = step
                    stepper.keep_left_limits(program, tiles, cells)
            elif len(roles.totals):
                _begin_totals(filter, roles, program, grid, tiles, cells, cursors)
            if step > 0 and (due or step - cursors[ANCHOR_CURSOR] >= filter.stride):
                _flush_modes(filter, cells)
                if filter.running_free:
                    _disturb(filter, roles, grid, tile, step, cells, cursors)
                    _shift(filter, program, tiles, cells)
                else:
                    _follow_mean(filter, roles, program, grid, step, pending, cells, cursors)
                    pending = 0
            while sample < len(grid.positions) and address(grid.positions)[sample] <= step:
                if len(filter.doses):
                    _dose(filter, program, tiles, sample, cells)
                if len(program.delays):
                    position = address(grid.positions)[sample]
                    stepper.delay(program, grid, tiles, step, position, DELAYED_AT_SAMPLE, cells)
                predict_sample(program, grid, step, sample, cells, tiles.memory_size, cursors)
                observe(program, grid, step, sample, cells, cursors)
                if pending:
                    settle_plainly(filter, pending, cells)
                pending = update(filter, roles, grid, sample, cells)
                for total in range(len(roles.totals)):
                    if filter.restarts[sample, total]:
                        restart_total(filter, roles, program, total, pending, cells)
                        pending = 0
                _shift(filter, program, tiles, cells)
                stepper.record(recording, sample, tile, cells)
                sample += 1
            if grid.inputs_held:
                inputs = skip(cells, UNKNOWNS + program.unknowns)
                load_inputs(grid, float(step), False, cursors, inputs)
            if due and len(program.delays):
                stepper.delay(program, grid, tiles, step, float(step), DELAYED, cells)
            if jumps:
                stepper.run_section(program, Section.DRIFT.value, cells)
            if filter.implicit and (jumps or step == 0):
                keep_damped_values(filter, roles, program, grid, tiles, filled, cells)
            else:
                stepper.keep_values(program, tiles, filled, jumps or step == 0, cells)
            filled += 1
        cursors[SAMPLE_CURSOR] = sample
        if pending:
            settle_plainly(filter, pending, cells)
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
    at, count, states = filter.at, filter.variables, len(roles.states)
    covariance, places, modes = skip(cells, at.covariance), filter.places, filter.firsts[states]
    for lane in range(LANES):
        point = min(tile * LANES + lane, len(points) - 1)
        for k in range(modes):
            lanes(cells, at.weights + k)[lane] = points[point, program.unknowns + k]
            lanes(cells, at.gain + k)[lane] = points[point, program.unknowns + modes + k]
        for i in range(states):
            lanes(cells, at.roughness + i)[lane] = points[point, program.unknowns + 2 * modes + i]
    for i in range(states):
        cells[at.roughness + i] *= cells[roles.states[i, PROCESS]] * cells[roles.states[i, PROCESS]]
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
        output = (k - modes) % len(roles.outputs)
        level = cells[roles.outputs[output, LEVEL]]
        covariance[places[k, modes + output]] = (
            level * level * cells[roles.outputs[output, CORRELATION]]
        )
        covariance[places[k, k]] = level * level
    settle_plainly(filter, 0, cells)


@inlined
def _move_origins(filter: Filter, program: Program, tiles: Tiles, cells: Pointer) -> None:
    """Let the corrections decay for a step."""
    firsts, mean = address(filter.firsts), skip(cells, filter.at.mean)
    decays = skip(address(filter.factors), filter.variables * FACTORS + DECAY)
    for i in range(len(program.states)):
        short_loop()
        registers, memory = stepper.state_of(program, tiles, cells, i)
        origin = cells[registers[START]] + mean[firsts[i]]
        for k in range(firsts[i] + 1, firsts[i + 1]):
            short_loop()
            mean[k] = decayed = mean[k] * decays[k * FACTORS]
            origin += decayed
        memory[past.INITIAL] = origin


@inlined
def _flush_modes(filter: Filter, cells: Pointer) -> None:
    for k in range(filter.variables):
        short_loop()
        cells[filter.at.mean + k] = flush(cells[filter.at.mean + k])


@inlined
def _follow_mean(
    filter: Filter,
    roles: Linearisation,
    program: Program,
    grid: Grid,
    step: int,
    pending: int,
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
    propagate(filter, roles, pending, steps, steps * grid.step, cells)


@outlined
def _disturb(
    filter: Filter,
    roles: Linearisation,
    grid: Grid,
    tile: int,
    step: int,
    cells: Pointer,
    cursors: Pointer,
) -> None:
    """Add a draw of the process noise to the modes, and leave each state's move in `shift`."""
    at = filter.at
    steps, cursors[ANCHOR_CURSOR] = step - cursors[ANCHOR_CURSOR], step
    for i in range(len(roles.states)):
        for lane in range(LANES):  # Box and Muller's transformation
            bits = random_bits(i * LANES + lane + 1, tile, step)
            radius = math.sqrt(-2 * math.log((float(bits >> np.uint64(32)) + 0.5) / 2**32))
            angle = 2 * math.pi * float(bits >> np.uint64(8) & np.uint64(0xFFFFFF)) / 2**24
            lanes(cells, at.shift + i)[lane] = radius * math.cos(angle)
        force = cells[at.shift + i] * cells[roles.states[i, PROCESS]] / math.sqrt(steps * grid.step)
        cells[at.shift + i] = splat(0.0)
        for k in range(filter.firsts[i], filter.firsts[i + 1]):
            move = filter.factors[steps, k, GAIN] * cells[at.weights + k] * force
            cells[at.mean + k] += move
            cells[at.shift + i] += move


@outlined
def _dose(filter: Filter, program: Program, tiles: Tiles, sample: int, cells: Pointer) -> None:
    """A dose moves a state's origin for good, so it goes into the mode that never decays."""
    for i in range(len(program.states)):
        cells[filter.at.shift + i] = splat(filter.doses[sample, i])
        cells[filter.at.mean + filter.firsts[i]] += filter.doses[sample, i]
    _shift(filter, program, tiles, cells)


@outlined
def _begin_totals(
    filter: Filter,
    roles: Linearisation,
    program: Program,
    grid: Grid,
    tiles: Tiles,
    cells: Pointer,
    cursors: Pointer,
) -> None:
    """The first of each counts from the start."""
    for i in range(len(program.states)):
        cells[program.states[i, SAMPLED]] = cells[program.states[i, STATE]]
        cells[filter.at.shift + i] = splat(0.0)
    if len(program.delays):
        stepper.delay(program, grid, tiles, 0, 0.0, DELAYED_AT_SAMPLE, cells)
    predict_outputs(program, grid, 0.0, cells, cursors)
    for total in range(len(roles.totals)):
        restart_total(filter, roles, program, total, 0, cells)
    _shift(filter, program, tiles, cells)


@inlined
def _shift(filter: Filter, program: Program, tiles: Tiles, cells: Pointer) -> None:
    """Correct the states, and the step before them, from which a sample may be interpolated."""
    for i in range(len(program.states)):
        short_loop()
        registers, memory = stepper.state_of(program, tiles, cells, i)
        memory[past.PREVIOUS] += cells[filter.at.shift + i]
        cells[registers[STATE]] += cells[filter.at.shift + i]
        cells[filter.at.anchor + i] = cells[registers[STATE]]
