"""The mean of a stiff system: the corrector's equation is solved by Newton's method.

That is the implicit product-trapezoid rule. It is stable at any step, but at order 1 a stiff mode
would ring for ever after each correction. So a jump in the right-hand side passes through Newton's
matrix before it is remembered, which damps such a mode as two backward Euler steps do.
"""

from fracid_identification.models.tape import Section
from fracid_identification.solver import memory as past
from fracid_identification.solver import stepper
from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.filtering.covariance import invert
from fracid_identification.solver.filtering.program import MIDWAY, SIZE, Linearisation
from fracid_identification.solver.filtering.workspace import Filter
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.pack import (
    Pack,
    Pointer,
    absolute,
    address,
    any_lane,
    less,
    maximum,
    select,
    short_loop,
    skip,
    splat,
)
from fracid_identification.solver.program import DELAYED, DRIFT, STATE, STEP_TIME, UNKNOWNS, Program
from fracid_identification.solver.stepper import Tiles

_MOST_ITERATIONS = 30
"""Far from the solution each may only halve the error."""
_CONVERGED = 1e-7
"""A step in sizes of a state. What remains after it is about its square."""


@outlined
def solve_corrector(
    filter: Filter,
    roles: Linearisation,
    program: Program,
    grid: Grid,
    tiles: Tiles,
    step: int,
    cells: Pointer,
) -> None:
    """Replace the explicit step that was just taken. A lane stops once it has converged."""
    at, states, going = filter.at, len(program.states), splat(1.0)
    for i in range(states):
        registers, memory = stepper.state_of(program, tiles, cells, i)
        cells[registers[STATE]] = memory[past.PREVIOUS]
    for iteration in range(_MOST_ITERATIONS + 1):
        if len(program.delays):
            stepper.delay(program, grid, tiles, step, float(step), DELAYED, cells)
        stepper.run_section(program, Section.DRIFT.value, cells)
        if iteration == _MOST_ITERATIONS or not any_lane(going):
            return
        _linearise(filter, roles, program, grid, tiles, cells)
        for i in range(states):
            registers, memory = stepper.state_of(program, tiles, cells, i)
            needed = (cells[registers[STATE]] - memory[past.CORRECTOR]) / memory[past.NEWEST_WEIGHT]
            cells[at.shift + i] = cells[registers[DRIFT]] - needed
        moving = splat(0.0)
        for i in range(states):
            move = select(going, cells[at.effect + i] * _solved(filter, states, i, cells), 0.0)
            cells[program.states[i, STATE]] += move
            moving = maximum(
                moving, less(_CONVERGED * cells[roles.states[i, SIZE]], absolute(move))
            )
        going = moving


@outlined
def keep_damped_values(
    filter: Filter,
    roles: Linearisation,
    program: Program,
    grid: Grid,
    tiles: Tiles,
    place: int,
    cells: Pointer,
) -> None:
    """As `keep_values`, after a jump."""
    states = len(program.states)
    _linearise(filter, roles, program, grid, tiles, cells)
    for i in range(states):
        registers, memory = stepper.state_of(program, tiles, cells, i)
        cells[filter.at.shift + i] = cells[registers[DRIFT]] - memory[past.LEFT_LIMIT]
    for i in range(states):
        registers, memory = stepper.state_of(program, tiles, cells, i)
        jump = _solved(filter, states, i, cells)
        stepper.keep_value(registers, memory, place, memory[past.LEFT_LIMIT] + jump, jump)


@outlined
def _linearise(
    filter: Filter, roles: Linearisation, program: Program, grid: Grid, tiles: Tiles, cells: Pointer
) -> None:
    """Invert Newton's matrix at the states as they are."""
    cells[roles.time] = cells[STEP_TIME]
    for column in range(grid.inputs.shape[1]):
        cells[roles.time + 1 + column] = cells[UNKNOWNS + program.unknowns + column]
    for i in range(len(program.states)):
        registers, memory = stepper.state_of(program, tiles, cells, i)
        cells[roles.states[i, MIDWAY]] = cells[registers[STATE]]
        cells[filter.at.effect + i] = memory[past.NEWEST_WEIGHT]
    stepper.run_section(program, Section.JACOBIAN.value, cells)
    effect, inverse = skip(cells, filter.at.effect), skip(cells, filter.at.matrices)
    invert(len(program.states), address(roles.jacobian), effect, cells, inverse)


@inlined
def _solved(filter: Filter, states: int, row: int, cells: Pointer) -> Pack:
    """One row of the inverse, times the vector in `shift`."""
    total = splat(0.0)
    for k in range(states):
        short_loop()
        total += cells[filter.at.matrices + row * states + k] * cells[filter.at.shift + k]
    return total
