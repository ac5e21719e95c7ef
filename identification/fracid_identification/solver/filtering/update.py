"""What the filter does at a sample: it predicts each output in turn, and learns from its error."""

import math

from fracid_identification.arrays import Floats
from fracid_identification.solver import elementary
from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.counts import positive_mean
from fracid_identification.solver.densities import COUNTS, LOSS, RESOLUTION, SCALE, SHARE, terms
from fracid_identification.solver.filtering.covariance import settle_plainly
from fracid_identification.solver.filtering.noise import age_first_order, age_second_order
from fracid_identification.solver.filtering.program import (
    AMPLITUDE,
    COMPARED,
    INNOVATION,
    INNOVATION_VARIANCE,
    LEVEL,
    SAMPLE_VARIANCE,
    STATE_VARIANCE,
    Linearisation,
)
from fracid_identification.solver.filtering.workspace import Filter
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.pack import (
    LANES,
    Pack,
    Pointer,
    address,
    lanes,
    maximum,
    scratch,
    short_loop,
    skip,
    splat,
)
from fracid_identification.solver.program import SAMPLED, Program

_SURE_OUTLIER = -200.0
"""The logarithm of odds that are as good as none."""
_WHITE_SHARE = 1e-8
"""Of correlated noise's variance. Without any, rounding could make a variance negative."""


@inlined
def update(filter: Filter, roles: Linearisation, grid: Grid, sample: int, cells: Pointer) -> int:
    """Correct the modes, leave each state's correction in `shift`, and count the outputs seen.

    It matches the moments of the state given the sample (Masreliez, 1975). The covariance loses
    what they tell at its next pass.
    """
    at, count, states = filter.at, filter.variables, len(roles.states)
    modes, seen = filter.firsts[states], 0
    for i in range(states):
        short_loop()
        cells[at.shift + i] = splat(0.0)
    if filter.running_free:
        return seen
    if count > modes + len(roles.outputs):
        age_second_order(filter, roles, grid, sample, cells)
    elif count > modes and sample > 0:
        age_first_order(filter, roles, grid, sample, cells)
    if filter.bands:
        _bands(filter, roles, grid, sample, cells)
    for output in range(len(roles.outputs)):
        measured = grid.measured[sample, output]
        if math.isnan(measured):
            continue
        amplitude = _amplitude(filter, roles, sample, output, cells)
        variance = _predict_variance(filter, roles, grid, sample, output, seen, cells)
        error = measured - _corrected(filter, roles, output, roles.outputs[output, COMPARED], cells)
        if count > modes:
            error -= amplitude * cells[at.mean + modes + output]
        cells[roles.outputs[output, INNOVATION]] = error
        cells[roles.outputs[output, INNOVATION_VARIANCE]] = variance
        if len(filter.shapes):
            pull, precision = _weigh(filter, roles, measured, sample, output, cells)
        else:
            precision = 1.0 / variance
            pull = error * precision
        shared, pull = _shared(filter, seen, cells), pull * cells[roles.feedback]
        shared[count] = precision * cells[roles.feedback]
        for i in range(states):
            short_loop()
            cells[at.shift + i] += shared[count + 1 + i] * pull
        for k in range(count):
            short_loop()
            cells[at.mean + k] += shared[k] * pull
        seen += 1
    return seen


@outlined
def _weigh(
    filter: Filter, roles: Linearisation, measured: float, sample: int, output: int, cells: Pointer
) -> tuple[Pack, Pack]:
    """The slope and curvature of the sample's log density. A count gets the best linear update."""
    shape, side = filter.shapes[output], filter.sides[sample, output] if len(filter.sides) else 0.0
    if elementary.ARE_FAST and not (side or shape[COUNTS] or shape[LOSS] or shape[RESOLUTION]):
        error = cells[roles.outputs[output, INNOVATION]]
        return _mixture(error, cells[roles.outputs[output, INNOVATION_VARIANCE]], shape)
    errors = lanes(cells, roles.outputs[output, INNOVATION])
    variances, found = lanes(cells, roles.outputs[output, INNOVATION_VARIANCE]), scratch(2)
    for lane in range(LANES):
        error, variance, beyond = errors[lane], variances[lane], 0.0
        if shape[COUNTS]:
            variance, beyond = variance + positive_mean(measured - error)[0], side / 2
        each = terms(error + beyond, variance, measured, side, shape, False)
        # No sample says more than a Gaussian one, or a variance could turn negative.
        excess = max(each.curvature * variance, 1.0)
        lanes(found, 0)[lane], lanes(found, 1)[lane] = (
            each.by_error / excess,
            each.curvature / excess,
        )
    return found[0], found[1]


@inlined
def _mixture(error: Pack, variance: Pack, shape: Floats) -> tuple[Pack, Pack]:
    """The same for all lanes at once, of a Gaussian with any outliers."""
    precision = 1.0 / variance
    pull, share = error * precision, shape[SHARE]
    if not share:
        return pull, precision
    narrower = 1 - shape[SCALE] ** -2
    odds = elementary.exp(maximum(-0.5 * narrower * error * pull, _SURE_OUTLIER))[0]
    odds *= shape[SCALE] * (1 - share) / share
    good = odds / (1.0 + odds)
    weight = (1 - narrower) + narrower * good
    disagreement = good * (1.0 - good) * (narrower * pull) * (narrower * pull)
    return weight * pull, weight * precision - disagreement


@outlined
def restart_total(
    filter: Filter, roles: Linearisation, program: Program, total: int, pending: int, cells: Pointer
) -> None:
    """Make a state the copy of a total's quantity, with its error."""
    at, state, row = filter.at, roles.totals[total, 0], len(roles.outputs) + total
    own, shared = filter.firsts[state], skip(cells, at.shared)
    move = _corrected(filter, roles, row, roles.totals[total, 1], cells)
    move -= cells[program.states[state, SAMPLED]] + cells[at.shift + state]
    cells[at.mean + own] += move
    cells[at.shift + state] += move
    settle_plainly(filter, pending, cells)
    for k in range(filter.variables):
        shared[k] = splat(0.0)
    _add_states(filter, roles, row, shared, cells)
    shared[own] = _along(filter, roles, row, shared, cells)
    for k in range(filter.variables):
        cells[at.covariance + filter.places[own, k]] = shared[k]
    settle_plainly(filter, 0, cells)


@inlined
def _corrected(
    filter: Filter, roles: Linearisation, row: int, register: int, cells: Pointer
) -> Pack:
    """A quantity, after the corrections that this sample's earlier outputs gave."""
    value = cells[register]
    for i in range(len(roles.states)):
        short_loop()
        if roles.sensitivities[row, i] >= 0:
            value += cells[roles.sensitivities[row, i]] * cells[filter.at.shift + i]
    return value


@inlined
def _amplitude(
    filter: Filter, roles: Linearisation, sample: int, output: int, cells: Pointer
) -> Pack:
    factor = filter.noise_factors[sample, output] if len(filter.noise_factors) else 1.0
    return factor * cells[roles.outputs[output, AMPLITUDE]]


@inlined
def _shared(filter: Filter, seen: int, cells: Pointer) -> Pointer:
    return skip(cells, filter.at.shared + seen * filter.shared_row)


@inlined
def _predict_variance(
    filter: Filter,
    roles: Linearisation,
    grid: Grid,
    sample: int,
    output: int,
    seen: int,
    cells: Pointer,
) -> Pack:
    """That of an output's next sample, after so many others. It fills its row of `shared`."""
    at, count, states = filter.at, filter.variables, len(roles.states)
    covariance, shared = skip(cells, at.covariance), _shared(filter, seen, cells)
    amplitude = _amplitude(filter, roles, sample, output, cells)
    level, noise = amplitude * cells[roles.outputs[output, LEVEL]], filter.firsts[states] + output
    places = skip(address(filter.places), noise * count)
    for k in range(count):
        short_loop()
        shared[k] = amplitude * covariance[places[k]] if noise < count else splat(0.0)
    for before in range(seen):
        short_loop()
        earlier = _shared(filter, before, cells)
        both = _along(filter, roles, output, earlier, cells)
        if noise < count:
            both += amplitude * earlier[noise]
        both *= earlier[count]
        for k in range(count):
            short_loop()
            shared[k] -= both * earlier[k]
    _add_states(filter, roles, output, shared, cells)
    variance = _along(filter, roles, output, shared, cells)
    for i in range(states):
        short_loop()
        if roles.sensitivities[output, i] >= 0 and grid.positions[sample] > 0:
            slope = cells[roles.sensitivities[output, i]]
            variance += slope * slope * cells[at.roughness + i]
    if noise < count:
        return variance + _WHITE_SHARE * level * level + amplitude * shared[noise]
    return variance + level * level


@inlined
def _add_states(
    filter: Filter, roles: Linearisation, row: int, shared: Pointer, cells: Pointer
) -> None:
    """Add what a quantity shares with each variable through the states, and sum that by state."""
    firsts, count = address(filter.firsts), filter.variables
    for i in range(len(roles.states)):
        short_loop()
        if roles.sensitivities[row, i] >= 0:
            slope = cells[roles.sensitivities[row, i]]
            sums = skip(cells, filter.at.sums + i * count)
            for k in range(count):
                short_loop()
                shared[k] += slope * sums[k]
    for i in range(len(roles.states)):
        short_loop()
        shared[count + 1 + i] = _sum(shared, firsts[i], firsts[i + 1])


@inlined
def _along(filter: Filter, roles: Linearisation, row: int, shared: Pointer, cells: Pointer) -> Pack:
    """The covariance of a quantity with whatever has that row of `shared`."""
    total = splat(0.0)
    for i in range(len(roles.states)):
        short_loop()
        if roles.sensitivities[row, i] >= 0:
            total += cells[roles.sensitivities[row, i]] * shared[filter.variables + 1 + i]
    return total


@outlined
def _bands(filter: Filter, roles: Linearisation, grid: Grid, sample: int, cells: Pointer) -> None:
    """The variances before the sample is seen."""
    at, count, firsts = filter.at, filter.variables, address(filter.firsts)
    begun = 1.0 if grid.positions[sample] > 0 else 0.0
    for i in range(len(roles.states)):
        sums = skip(cells, at.sums + i * count)
        variance = _sum(sums, firsts[i], firsts[i + 1]) + begun * cells[at.roughness + i]
        cells[roles.states[i, STATE_VARIANCE]] = variance
    for output in range(len(roles.outputs)):
        short_loop()
        variance = _predict_variance(filter, roles, grid, sample, output, 0, cells)
        noise = firsts[len(roles.states)] + output
        if noise < count:  # a path leaves out the part of the noise that was foreseen
            level = cells[roles.outputs[output, LEVEL]]
            amplitude = _amplitude(filter, roles, sample, output, cells)
            foreseen = level * level - cells[at.covariance + filter.places[noise, noise]]
            variance += amplitude * amplitude * foreseen
        cells[roles.outputs[output, SAMPLE_VARIANCE]] = variance


@inlined
def _sum(row: Pointer, first: int, end: int) -> Pack:
    total = row[first]
    for k in range(first + 1, end):
        short_loop()
        total += row[k]
    return total
