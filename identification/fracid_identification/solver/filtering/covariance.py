"""The filter's covariance: how it grows along a step, and shrinks at a sample.

An error in a mode moves as `dc' = -rate dc + weight (J dx + white noise)`, where `dx` sums a
state's modes. With the force held at its mean over the step (the implicit midpoint rule), the
transition is a diagonal plus a matrix whose rank is the number of states.
"""

from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.filtering.modes import (
    DECAY,
    FACTORS,
    GAIN,
    MEAN_DECAY,
    MEAN_GAIN,
)
from fracid_identification.solver.filtering.program import PROCESS, SIZE, Linearisation
from fracid_identification.solver.filtering.workspace import GROUP, Filter
from fracid_identification.solver.pack import (
    Pack,
    Pointer,
    address,
    maximum,
    scratch,
    short_loop,
    skip,
    splat,
    square_root,
)

_CEILING = 3.0
"""In sizes of a state. A bounded system cannot be more uncertain, however long a gap."""
_LEAST_DEVIATION = 1e-15
"""A share of a state's size, added at each step so that no entry becomes denormal."""


@inlined
def sum_rows(
    filter: Filter, state: int, factors: Pointer, stride: int, cells: Pointer, sums: Pointer
) -> None:
    """Sum the covariance's rows of a state's modes, the k-th times `factors[k * stride]`.

    It takes `GROUP` columns at a time, so `sums` must have room for a whole last group.
    """
    firsts, width = address(filter.firsts), filter.places.shape[1]
    covariance, held = skip(cells, filter.at.covariance), scratch(GROUP)
    for begun in range(0, width, GROUP):
        short_loop()
        for column in range(GROUP):
            held[column] = splat(0.0)
        for k in range(firsts[state], firsts[state + 1]):
            short_loop()
            places = skip(address(filter.places), k * width + begun)
            for column in range(GROUP):
                held[column] += factors[k * stride] * covariance[places[column]]
        for column in range(GROUP):
            sums[begun + column] = held[column]


@inlined
def _project(filter: Filter, roles: Linearisation, factors: Pointer, cells: Pointer) -> None:
    """Sum the covariance over each state's modes, as they decay on average during the step."""
    at, firsts, width = filter.at, address(filter.firsts), len(filter.rows)
    states = len(roles.states)
    for i in range(states):
        crossed = skip(cells, at.crossed + i * width)
        sum_rows(filter, i, skip(factors, MEAN_DECAY), FACTORS, cells, crossed)
        for j in range(states):
            short_loop()
            total = splat(0.0)
            for k in range(firsts[j], firsts[j + 1]):
                short_loop()
                total += factors[k * FACTORS + MEAN_DECAY] * crossed[k]
            cells[at.projected + i * states + j] = total


@outlined
def propagate(
    filter: Filter, roles: Linearisation, steps: int, span: float, cells: Pointer
) -> None:
    """Take the covariance through `steps`, once the Jacobian is in its registers."""
    at, firsts, count = filter.at, address(filter.firsts), len(filter.owners)
    states, factors = len(roles.states), skip(address(filter.factors), steps * count * FACTORS)
    decay, gain = skip(cells, at.decay), skip(cells, at.gain)

    _project(filter, roles, factors, cells)
    excess = splat(1.0)
    for i in range(states):
        short_loop()
        ceiling = _CEILING * cells[roles.states[i, SIZE]]
        excess = maximum(excess, cells[at.projected + i * states + i] / (ceiling * ceiling))
    shrink = 1.0 / square_root(excess)
    _implicit_transfer(filter, roles, factors, shrink, cells)
    _force_covariance(filter, roles, span, cells)

    for k in range(firsts[states]):
        short_loop()
        decay[k] = factors[k * FACTORS + DECAY] * shrink
        gain[k] = factors[k * FACTORS + GAIN] * cells[at.weights + k]
    for k in range(firsts[states], len(filter.rows)):
        short_loop()
        decay[k], gain[k] = splat(1.0 if k < count else 0.0), splat(0.0)
    for i in range(states):
        _kick(filter, states, i, cells)
    _advance_entries(filter, cells)

    covariance, places = skip(cells, at.covariance), address(filter.places)
    for i in range(states):
        short_loop()
        least = _LEAST_DEVIATION * cells[roles.states[i, SIZE]]
        for k in range(firsts[i], firsts[i + 1]):
            short_loop()
            covariance[places[k * (len(filter.rows) + 1)]] += least * least


@inlined
def _advance_entries(filter: Filter, cells: Pointer) -> None:
    """Each decays with its two variables, and gains what each one's force shares with the other."""
    at, rows, width = filter.at, address(filter.rows), len(filter.rows)
    decay, gain, kick = skip(cells, at.decay), skip(cells, at.gain), skip(cells, at.kick)
    decays, gains = scratch(GROUP), scratch(GROUP)
    for begun in range(0, width, GROUP):
        short_loop()
        for column in range(GROUP):
            decays[column], gains[column] = decay[begun + column], gain[begun + column]
        others = (rows[begun], rows[begun + 1], rows[begun + 2], rows[begun + 3])
        for k in range(begun, len(filter.owners)):
            short_loop()
            row = skip(cells, at.covariance + address(filter.places)[k * width] + begun)
            own, own_decay, own_gain = skip(kick, rows[k] + begun), decay[k], gain[k]
            for column in range(GROUP):
                entry = own_decay * decays[column] * row[column] + own_gain * own[column]
                row[column] = entry + gains[column] * kick[others[column] + k]


@inlined
def downdate(filter: Filter, shared: Pointer, precision: Pack, cells: Pointer) -> None:
    """Take off what a sample tells, whose covariance with each variable and pad is `shared`."""
    width, held = len(filter.rows), scratch(GROUP)
    for begun in range(0, width, GROUP):
        short_loop()
        for column in range(GROUP):
            held[column] = shared[begun + column] * precision
        for k in range(begun, len(filter.owners)):
            short_loop()
            row = skip(cells, filter.at.covariance + address(filter.places)[k * width] + begun)
            own = shared[k]
            for column in range(GROUP):
                row[column] -= own * held[column]


@inlined
def _implicit_transfer(
    filter: Filter, roles: Linearisation, factors: Pointer, shrink: Pack, cells: Pointer
) -> None:
    """`transfer = (I - J G)^-1 J`, where G is a force's mean effect."""
    at, states = filter.at, len(roles.states)
    inverse, transfer = skip(cells, at.inverse), skip(cells, at.transfer)
    for j in range(states):
        effect = splat(0.0)
        for k in range(filter.firsts[j], filter.firsts[j + 1]):
            short_loop()
            effect += factors[k * FACTORS + MEAN_GAIN] * cells[at.weights + k]
        cells[at.effect + j] = effect
    invert(filter, roles, cells)
    for i in range(states):
        for j in range(states):
            short_loop()
            total = splat(0.0)
            for k in range(states):
                short_loop()
                total += inverse[i * states + k] * cells[roles.jacobian[k, j]]
            transfer[i * states + j] = total * shrink


@inlined
def invert(filter: Filter, roles: Linearisation, cells: Pointer) -> None:
    """`inverse = (I - J G)^-1`, where G is the diagonal in `effect`."""
    states, inverse = len(roles.states), skip(cells, filter.at.inverse)
    for j in range(states):
        effect = cells[filter.at.effect + j]
        for i in range(states):
            short_loop()
            slope = cells[roles.jacobian[i, j]]
            inverse[i * states + j] = (1.0 if i == j else 0.0) - slope * effect
    # Gauss-Jordan in place. The matrix is near the identity, or stiff decay adds to its diagonal.
    for j in range(states):
        pivot = skip(inverse, j * states)
        reciprocal, pivot[j] = 1.0 / pivot[j], splat(1.0)
        for k in range(states):
            short_loop()
            pivot[k] *= reciprocal
        for i in range(states):
            short_loop()
            if i != j:
                row = skip(inverse, i * states)
                factor, row[j] = row[j], splat(0.0)
                for k in range(states):
                    short_loop()
                    row[k] -= factor * pivot[k]


@inlined
def _force_covariance(filter: Filter, roles: Linearisation, span: float, cells: Pointer) -> None:
    """That of the mean force on the states: from their errors, and from the process noise."""
    at, states = filter.at, len(roles.states)
    inverse, transfer = skip(cells, at.inverse), skip(cells, at.transfer)
    product, forced = skip(cells, at.product), skip(cells, at.forced)
    for i in range(states):
        for j in range(states):
            short_loop()
            total = splat(0.0)
            for k in range(states):
                short_loop()
                total += transfer[i * states + k] * cells[at.projected + k * states + j]
            product[i * states + j] = total
        for j in range(i + 1):
            short_loop()
            spread, noise = splat(0.0), splat(0.0)
            for k in range(states):
                short_loop()
                level = cells[roles.states[k, PROCESS]]
                spread += product[i * states + k] * transfer[j * states + k]
                noise += (inverse[i * states + k] * level) * (inverse[j * states + k] * level)
            forced[i * states + j] = forced[j * states + i] = spread + noise * (1 / span)


@inlined
def _kick(filter: Filter, states: int, state: int, cells: Pointer) -> None:
    """The covariance of the force on one state with each variable at the step's end."""
    at, firsts, width, held = filter.at, address(filter.firsts), len(filter.rows), scratch(GROUP)
    kick, transfer = skip(cells, at.kick + state * width), skip(cells, at.transfer + state * states)
    for begun in range(0, width, GROUP):
        short_loop()
        for column in range(GROUP):
            held[column] = splat(0.0)
        for j in range(states):
            short_loop()
            for column in range(GROUP):
                held[column] += transfer[j] * cells[at.crossed + j * width + begun + column]
        for column in range(GROUP):
            kick[begun + column] = cells[at.decay + begun + column] * held[column]
    for j in range(states):
        short_loop()
        half = 0.5 * cells[at.forced + state * states + j]
        for k in range(firsts[j], firsts[j + 1]):
            short_loop()
            kick[k] += cells[at.gain + k] * half
