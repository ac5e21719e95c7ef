"""The Diethelm-Ford-Freed predictor-corrector, on tiles of eight candidates.

A tile's packs are the tape's registers, then each state's memory. They hold all that a solution
needs to go on, so it can be paused, rescaled or handed to another thread at any step.
"""

from typing import NamedTuple

from fracid_identification.arrays import Floats, Integers
from fracid_identification.models.tape import Section
from fracid_identification.solver import memory as past
from fracid_identification.solver.compilation import inlined, kernel, outlined
from fracid_identification.solver.delays import load_delays
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.interpreter import run
from fracid_identification.solver.modes import Modes
from fracid_identification.solver.pack import (
    LANES,
    Pack,
    Pointer,
    address,
    lanes,
    packs,
    short_loop,
    skip,
    splat,
)
from fracid_identification.solver.program import (
    DELAYED,
    DELAYED_AT_SAMPLE,
    DRIFT,
    DRIVE,
    LOSS,
    ORDER,
    ORDER_ONE,
    START,
    START_SLOPE,
    STATE,
    STATE_COLUMNS,
    STEP_TIME,
    UNKNOWNS,
    Program,
)
from fracid_identification.solver.sampling import (
    JUMP_CURSOR,
    SAMPLE_CURSOR,
    draw_signs,
    expire_errors,
    load_inputs,
    observe,
    predict_sample,
)


class Tiles(NamedTuple):
    """The working state of a batch of candidates."""

    packs: Floats
    """By tile, pack and lane."""
    cursors: Integers
    """By tile."""
    window: int
    memory_size: int
    ring: int
    """The steps that each delay keeps, in packs after the states' memories."""
    spare: int
    """The first of the packs that the states share for their passes over the modes."""


class Recording(NamedTuple):
    """Where to copy some registers at each sample."""

    registers: Integers
    first_sample: int
    values: Floats
    """By sample, register and lane."""


@kernel
def advance(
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
    """Take a range of tiles through a range of steps. Step 0 starts them from `points`."""
    for tile in range(first_tile, end_tile):
        registers = skip(packs(address(tiles.packs)), tile * tiles.packs.shape[1])
        cursors = skip(address(tiles.cursors), tile * tiles.cursors.shape[1])
        if first_step == 0:
            start(program, grid, modes, tiles, points, tile, registers, cursors)
        sample = cursors[SAMPLE_CURSOR]
        filled = (first_step - 1) % tiles.window + 1 if first_step else 0
        for step in range(first_step, end_step):
            filled = take_step(program, grid, modes, tiles, step, filled, registers, cursors)
            while sample < len(grid.positions) and address(grid.positions)[sample] <= step:
                if program.jitter_stream:
                    draw_signs(program, sample, tile, registers)
                if len(program.delays):
                    position = address(grid.positions)[sample]
                    delay(program, grid, tiles, step, position, DELAYED_AT_SAMPLE, registers)
                predict_sample(program, grid, step, sample, registers, tiles.memory_size, cursors)
                observe(program, grid, step, sample, registers, cursors)
                record(recording, sample, tile, registers)
                sample += 1
            _remember(program, grid, tiles, step, filled, registers, cursors)
            filled += 1
        cursors[SAMPLE_CURSOR] = sample
        if end_step > grid.steps:
            flag_overflow(program, registers)


@inlined
def flag_overflow(program: Program, registers: Pointer) -> None:
    """A state that overflowed counts even if no output shows it."""
    for state in range(len(program.states)):
        short_loop()
        registers[LOSS] += 0.0 * registers[program.states[state, STATE]]


@outlined
def set_up(program: Program, points: Floats, tile: int, registers: Pointer, size: int) -> None:
    """Give a tile of `size` packs its candidates, and zero all but the registers."""
    for register in range(len(program.constants)):
        registers[register] = splat(program.constants[register])
    for cell in range(len(program.constants), size):
        registers[cell] = splat(0.0)
    for lane in range(LANES):
        candidate = min(tile * LANES + lane, len(points) - 1)
        for unknown in range(program.unknowns):
            lanes(registers, UNKNOWNS + unknown)[lane] = points[candidate, program.columns[unknown]]
    run_section(program, Section.SETUP.value, registers)


@outlined
def start(
    program: Program,
    grid: Grid,
    modes: Modes,
    tiles: Tiles,
    points: Floats,
    tile: int,
    registers: Pointer,
    cursors: Pointer,
) -> None:
    for cursor in range(tiles.cursors.shape[1]):
        cursors[cursor] = 0
    set_up(program, points, tile, registers, tiles.packs.shape[1])
    for state in range(len(program.states)):
        short_loop()
        roles, memory = state_of(program, tiles, registers, state)
        memory[past.INITIAL] = memory[past.PREVIOUS] = registers[roles[START]]
        memory[past.SLOPE] = registers[roles[START_SLOPE]]
        registers[roles[STATE]] = registers[roles[START]]
        if roles[ORDER_ONE]:
            memory[past.NEWEST_WEIGHT] = splat(grid.step / 2)
        else:
            past.weigh(memory, lanes(registers, roles[ORDER]), grid.step, tiles.window, modes)


@inlined
def take_step(
    program: Program,
    grid: Grid,
    modes: Modes,
    tiles: Tiles,
    step: int,
    filled: int,
    registers: Pointer,
    cursors: Pointer,
) -> int:
    """Reach `step` and evaluate the drift there; return how much of the window is in use."""
    elapsed = step * grid.step
    registers[STEP_TIME] = splat(grid.start + elapsed)
    run_section(program, Section.CLOCK.value, registers)
    if grid.inputs.shape[1]:
        load_inputs(grid, float(step), True, cursors, skip(registers, UNKNOWNS + program.unknowns))
    if step > 0:
        jumps = cursors[JUMP_CURSOR] + 1 + filled - step
        for state in range(len(program.states)):
            short_loop()
            roles, memory = state_of(program, tiles, registers, state)
            memory[past.PREVIOUS] = registers[roles[STATE]]
            if roles[ORDER_ONE]:
                registers[roles[STATE]] = past.predict_order_one(memory, grid.step)
            else:
                registers[roles[STATE]] = past.predict(memory, elapsed, filled, jumps)
                if filled == tiles.window:
                    spare = skip(registers, tiles.spare)
                    past.fold(memory, address(modes.table), len(modes.table), jumps > 0, spare)
        if len(program.delays):
            delay(program, grid, tiles, step, float(step), DELAYED, registers)
        run_section(program, Section.DRIFT.value, registers)
        for state in range(len(program.states)):
            short_loop()
            roles, memory = state_of(program, tiles, registers, state)
            newest = registers[roles[DRIFT]] + registers[roles[DRIVE]]
            registers[roles[STATE]] = memory[past.CORRECTOR] + memory[past.NEWEST_WEIGHT] * newest
    if len(program.delays):
        delay(program, grid, tiles, step, float(step), DELAYED, registers)
    run_section(program, Section.DRIFT.value, registers)
    return 0 if filled == tiles.window else filled


@inlined
def delay(
    program: Program,
    grid: Grid,
    tiles: Tiles,
    step: int,
    position: float,
    role: int,
    registers: Pointer,
) -> None:
    rings = skip(registers, len(program.constants) + len(program.states) * tiles.memory_size)
    load_delays(program, grid, step, position, role, registers, rings, tiles.ring)


@inlined
def _remember(
    program: Program,
    grid: Grid,
    tiles: Tiles,
    step: int,
    place: int,
    registers: Pointer,
    cursors: Pointer,
) -> None:
    """Switch the held inputs and errors, and keep the right-hand side that starts the next step."""
    jumps = program.coupled or grid.inputs_held
    if jumps and step > 0:
        cursors[JUMP_CURSOR] = step
        keep_left_limits(program, tiles, registers)
    if grid.inputs_held:
        load_inputs(grid, float(step), False, cursors, skip(registers, UNKNOWNS + program.unknowns))
        run_section(program, Section.DRIFT.value, registers)
    if program.coupled:
        expire_errors(program, step, registers, cursors)
        run_section(program, Section.COUPLING.value, registers)
    keep_values(program, tiles, place, jumps or step == 0, registers)


@inlined
def keep_left_limits(program: Program, tiles: Tiles, registers: Pointer) -> None:
    """Keep the right-hand sides as they are before a jump."""
    for state in range(len(program.states)):
        short_loop()
        roles, memory = state_of(program, tiles, registers, state)
        memory[past.LEFT_LIMIT] = registers[roles[DRIFT]] + registers[roles[DRIVE]]


@inlined
def keep_values(
    program: Program, tiles: Tiles, place: int, jumped: bool, registers: Pointer
) -> None:
    """Put the right-hand sides into the memory."""
    for state in range(len(program.states)):
        short_loop()
        roles, memory = state_of(program, tiles, registers, state)
        value = registers[roles[DRIFT]] + registers[roles[DRIVE]]
        jump = value - memory[past.LEFT_LIMIT] if jumped else splat(0.0)
        keep_value(roles, memory, place, value, jump)


@inlined
def keep_value(roles: Pointer, memory: Pointer, place: int, value: Pack, jump: Pack) -> None:
    if roles[ORDER_ONE]:
        past.remember_order_one(memory, value, jump)
    else:
        past.remember(memory, place, value, jump)


@inlined
def record(recording: Recording, sample: int, tile: int, registers: Pointer) -> None:
    columns, tiles = len(recording.registers), recording.values.shape[2] // LANES
    row = skip(
        packs(address(recording.values)), (sample - recording.first_sample) * columns * tiles
    )
    for column in range(columns):
        short_loop()
        row[column * tiles + tile] = registers[address(recording.registers)[column]]


@inlined
def state_of(
    program: Program, tiles: Tiles, registers: Pointer, state: int
) -> tuple[Pointer, Pointer]:
    """A state's registers by role, and its memory."""
    memory = skip(registers, len(program.constants) + state * tiles.memory_size)
    return skip(address(program.states), state * STATE_COLUMNS), memory


@inlined
def run_section(program: Program, section: int, registers: Pointer) -> None:
    bounds = skip(address(program.sections), section)
    run(address(program.code), bounds[0], bounds[1], registers)
