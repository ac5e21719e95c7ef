"""The filter's covariance: how it grows along a step.

An error in a mode moves as `dc' = -rate dc + weight (J dx + white noise)`, where `dx` sums a
state's modes. With the force held at its mean over the step (the implicit midpoint rule), the
transition is a diagonal plus a matrix whose rank is the number of states.
"""

from typing import NamedTuple

from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.filtering.modes import (
    DECAY,
    FACTORS,
    GAIN,
    MEAN_DECAY,
    MEAN_GAIN,
)
from fracid_identification.solver.filtering.panels import Downdates, Panels, Step, advance, settle
from fracid_identification.solver.filtering.program import (
    PROCESS,
    SIZE,
    STATE_ROLES,
    Linearisation,
)
from fracid_identification.solver.filtering.workspace import MATRICES, Filter
from fracid_identification.solver.pack import (
    Pack,
    Pointer,
    address,
    any_lane,
    less,
    maximum,
    never_inline,
    scratch,
    select,
    short_loop,
    short_unless_constant,
    skip,
    splat,
    square_root,
)

_CEILING = 3.0
"""In sizes of a state. A bounded system cannot be more uncertain, however long a gap."""
_LEAST_DEVIATION = 1e-15
"""A share of a state's size, added at each step so that no entry becomes denormal."""
_ROOM = MATRICES * 6**2
"""For the matrices of up to six states (three, with a detector each), which have their own code."""


class _Motion(NamedTuple):
    """What moves the errors during a step."""

    cells: Pointer
    roles: Pointer
    jacobian: Pointer
    """These two hold registers, as `Linearisation` has them."""
    weights: Pointer
    factors: Pointer
    span: float


@inlined
def settle_plainly(filter: Filter, pending: int, cells: Pointer) -> None:
    """Make the `pending` downdates, and leave the covariance of each state with each variable."""
    undecayed = skip(address(filter.factors), DECAY)
    settle(_panels(filter, cells), _downdates(filter, pending, cells), undecayed)


@inlined
def propagate(
    filter: Filter, roles: Linearisation, pending: int, steps: int, span: float, cells: Pointer
) -> None:
    """The same, after `steps` with the Jacobian that is in its registers."""
    at, states, panels = filter.at, len(roles.states), _panels(filter, cells)
    factors = skip(address(filter.factors), steps * filter.variables * FACTORS)
    settle(panels, _downdates(filter, pending, cells), skip(factors, MEAN_DECAY))
    registers = address(roles.states), address(roles.jacobian)
    motion = _Motion(cells, registers[0], registers[1], skip(cells, at.weights), factors, span)
    step = Step(skip(cells, at.decay), skip(cells, at.gain), skip(cells, at.kick))
    _plan(states, skip(cells, at.matrices), panels, motion, step)
    advance(panels, step)

    covariance, places = panels.entries, address(filter.places)
    for i in range(states):
        short_loop()
        least = _LEAST_DEVIATION * cells[roles.states[i, SIZE]]
        for k in range(panels.firsts[i], panels.firsts[i + 1]):
            short_loop()
            covariance[places[k * (filter.variables + 1)]] += least * least


@inlined
def _panels(filter: Filter, cells: Pointer) -> Panels:
    entries, sums = skip(cells, filter.at.covariance), skip(cells, filter.at.sums)
    return Panels(entries, sums, address(filter.firsts), len(filter.firsts) - 1)


@inlined
def _downdates(filter: Filter, pending: int, cells: Pointer) -> Downdates:
    return Downdates(skip(cells, filter.at.shared), filter.shared_row, pending)


@outlined
def _plan(states: int, room: Pointer, panels: Panels, motion: _Motion, step: Step) -> None:
    """Fill in the `step`, from the sums of the modes as they decay on average during it."""
    never_inline()
    if states == 1:
        _plan_for(1, scratch(_ROOM), panels, motion, step)
    elif states == 2:
        _plan_for(2, scratch(_ROOM), panels, motion, step)
    elif states == 3:
        _plan_for(3, scratch(_ROOM), panels, motion, step)
    elif states == 4:
        _plan_for(4, scratch(_ROOM), panels, motion, step)
    elif states == 5:
        _plan_for(5, scratch(_ROOM), panels, motion, step)
    elif states == 6:
        _plan_for(6, scratch(_ROOM), panels, motion, step)
    else:
        _plan_for(states, room, panels, motion, step)


@inlined
def _plan_for(states: int, room: Pointer, panels: Panels, motion: _Motion, step: Step) -> None:
    size, cells, factors, firsts = states * states, motion.cells, motion.factors, panels.firsts
    inverse, transfer, projected = room, skip(room, size), skip(room, 2 * size)
    forced, vector, count = skip(room, 3 * size), skip(room, 4 * size), firsts[panels.groups]

    # A force's mean effect on its state, and the covariance of the states' mean errors.
    for j in range(states):
        vector[j] = splat(-0.0)
        for i in range(states):
            short_unless_constant(states)
            projected[i * states + j] = splat(-0.0)
        for k in range(firsts[j], firsts[j + 1]):
            short_loop()
            vector[j] += factors[k * FACTORS + MEAN_GAIN] * motion.weights[k]
            for i in range(states):
                short_unless_constant(states)
                share = factors[k * FACTORS + MEAN_DECAY]
                projected[i * states + j] += share * panels.sums[i * count + k]
    invert(states, motion.jacobian, vector, cells, inverse)
    shrink = _shrinkage(states, projected, motion)

    # The mean force is `transfer` times those errors, and `inverse` times the process noise.
    for i in range(states):
        for j in range(states):
            total = splat(-0.0)
            for k in range(states):
                short_unless_constant(states)
                total += inverse[i * states + k] * cells[motion.jacobian[k * states + j]]
            transfer[i * states + j] = total * shrink
        for j in range(states):
            inverse[i * states + j] *= cells[motion.roles[j * STATE_ROLES + PROCESS]]
            total = splat(-0.0)
            for k in range(states):
                short_unless_constant(states)
                total += transfer[i * states + k] * projected[k * states + j]
            vector[j] = total
        for j in range(states):
            if j <= i:
                spread, noise = splat(-0.0), splat(-0.0)
                for k in range(states):
                    short_unless_constant(states)
                    spread += vector[k] * transfer[j * states + k]
                    noise += inverse[i * states + k] * inverse[j * states + k]
                half = 0.5 * (spread + noise * (1 / motion.span))
                forced[i * states + j] = forced[j * states + i] = half

    for j in range(states):
        for k in range(firsts[j], firsts[j + 1]):
            short_loop()
            step.decay[k] = decay = factors[k * FACTORS + DECAY] * shrink
            step.gain[k] = gain = factors[k * FACTORS + GAIN] * motion.weights[k]
            for i in range(states):
                short_unless_constant(states)
                vector[i] = decay * panels.sums[i * count + k]
            for i in range(states):
                total = gain * forced[i * states + j]
                for m in range(states):
                    short_unless_constant(states)
                    total += transfer[i * states + m] * vector[m]
                step.kick[i * count + k] = total
    for k in range(firsts[states], count):
        short_loop()
        step.decay[k], step.gain[k] = splat(1.0), splat(0.0)
        for i in range(states):
            total = splat(-0.0)
            for m in range(states):
                short_unless_constant(states)
                total += transfer[i * states + m] * panels.sums[m * count + k]
            step.kick[i * count + k] = total


@inlined
def _shrinkage(states: int, projected: Pointer, motion: _Motion) -> Pack:
    """The factor that brings every error within the ceiling."""
    excess = splat(1.0)
    for i in range(states):
        ceiling = _CEILING * motion.cells[motion.roles[i * STATE_ROLES + SIZE]]
        over = less(ceiling * ceiling, projected[i * states + i])
        if any_lane(over):
            ratio = projected[i * states + i] / (ceiling * ceiling)
            excess = maximum(excess, select(over, ratio, 1.0))
    return 1.0 / square_root(excess) if any_lane(less(1.0, excess)) else excess


@inlined
def invert(
    states: int, jacobian: Pointer, effect: Pointer, cells: Pointer, inverse: Pointer
) -> None:
    """`inverse = (I - J G)^-1`, where G is the diagonal in `effect`."""
    for i in range(states):
        for j in range(states):
            short_unless_constant(states)
            slope = cells[jacobian[i * states + j]]
            inverse[i * states + j] = (1.0 if i == j else 0.0) - slope * effect[j]
    # Gauss-Jordan in place. The matrix is near the identity, or stiff decay adds to its diagonal.
    for j in range(states):
        pivot = skip(inverse, j * states)
        reciprocal, pivot[j] = 1.0 / pivot[j], splat(1.0)
        for k in range(states):
            short_unless_constant(states)
            pivot[k] *= reciprocal
        for i in range(states):
            if i != j:
                row = skip(inverse, i * states)
                factor, row[j] = row[j], splat(0.0)
                for k in range(states):
                    short_unless_constant(states)
                    row[k] -= factor * pivot[k]
