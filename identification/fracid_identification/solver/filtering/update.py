"""What the filter does at a sample: it predicts each output in turn, and learns from its error."""

import math

import numpy as np

from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.counts import positive_mean
from fracid_identification.solver.densities import COUNTS, terms
from fracid_identification.solver.filtering.covariance import downdate, sum_rows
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
    scratch,
    short_loop,
    skip,
    splat,
)
from fracid_identification.solver.program import SAMPLED, Program

_ONE = np.ones(1)
_WHITE_SHARE = 1e-8
"""Of correlated noise's variance. Without any, rounding could make a variance negative."""


@inlined
def update(filter: Filter, roles: Linearisation, grid: Grid, sample: int, cells: Pointer) -> None:
    """Correct the modes and their covariance, and leave each state's correction in `shift`.

    It matches the moments of the state given the sample (Masreliez, 1975).
    """
    at, count, states = filter.at, len(filter.owners), len(roles.states)
    firsts, shared = address(filter.firsts), skip(cells, at.gain)
    modes = firsts[states]
    for i in range(states):
        short_loop()
        cells[at.shift + i] = splat(0.0)
    if filter.running_free:
        return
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
        variance = _predict_variance(filter, roles, grid, sample, output, cells)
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
        pull, precision = pull * cells[roles.feedback], precision * cells[roles.feedback]
        for i in range(states):
            short_loop()
            shift = cells[at.shift + i]
            for k in range(firsts[i], firsts[i + 1]):
                short_loop()
                cells[at.mean + k] += shared[k] * pull
                shift += shared[k] * pull
            cells[at.shift + i] = shift
        for k in range(modes, count):
            short_loop()
            cells[at.mean + k] += shared[k] * pull
        downdate(filter, shared, precision, cells)


@outlined
def _weigh(
    filter: Filter, roles: Linearisation, measured: float, sample: int, output: int, cells: Pointer
) -> tuple[Pack, Pack]:
    """The slope and curvature of the sample's log density. A count gets the best linear update."""
    shape, side = filter.shapes[output], filter.sides[sample, output] if len(filter.sides) else 0.0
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


@outlined
def restart_total(
    filter: Filter, roles: Linearisation, program: Program, total: int, cells: Pointer
) -> None:
    """Make a state the copy of a total's quantity, with its error."""
    at, state, row = filter.at, roles.totals[total, 0], len(roles.outputs) + total
    own, shared = filter.firsts[state], skip(cells, at.gain)
    move = _corrected(filter, roles, row, roles.totals[total, 1], cells)
    move -= cells[program.states[state, SAMPLED]] + cells[at.shift + state]
    cells[at.mean + own] += move
    cells[at.shift + state] += move
    for k in range(len(filter.owners)):
        shared[k] = splat(0.0)
    shared[own] = _signal_variance(filter, roles, row, cells)
    for k in range(len(filter.owners)):
        cells[at.covariance + filter.places[own, k]] = shared[k]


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
def _predict_variance(
    filter: Filter, roles: Linearisation, grid: Grid, sample: int, output: int, cells: Pointer
) -> Pack:
    """That of an output's next sample. Its covariance with each variable is left in `gain`."""
    at, count, states = filter.at, len(filter.owners), len(roles.states)
    covariance, shared = skip(cells, at.covariance), skip(cells, at.gain)
    amplitude = _amplitude(filter, roles, sample, output, cells)
    level, noise = amplitude * cells[roles.outputs[output, LEVEL]], filter.firsts[states] + output
    places = skip(address(filter.places), noise * len(filter.rows))
    for k in range(len(filter.rows)):
        short_loop()
        shared[k] = amplitude * covariance[places[k]] if noise < count else splat(0.0)
    variance = _signal_variance(filter, roles, output, cells)
    for i in range(states):
        short_loop()
        if roles.sensitivities[output, i] >= 0 and grid.positions[sample] > 0:
            slope = cells[roles.sensitivities[output, i]]
            variance += slope * slope * cells[at.roughness + i]
    if noise < count:
        return variance + _WHITE_SHARE * level * level + amplitude * shared[noise]
    return variance + level * level


@inlined
def _signal_variance(filter: Filter, roles: Linearisation, row: int, cells: Pointer) -> Pack:
    """Add a quantity's covariance with each variable to `gain`, and sum that over the quantity."""
    shared, sums = skip(cells, filter.at.gain), skip(cells, filter.at.crossed)
    firsts, variance = address(filter.firsts), splat(0.0)
    for i in range(len(roles.states)):
        short_loop()
        if roles.sensitivities[row, i] >= 0:
            slope = cells[roles.sensitivities[row, i]]
            sum_rows(filter, i, address(_ONE), 0, cells, sums)
            for k in range(len(filter.owners)):
                short_loop()
                shared[k] += slope * sums[k]
    for i in range(len(roles.states)):
        short_loop()
        if roles.sensitivities[row, i] >= 0:
            variance += cells[roles.sensitivities[row, i]] * _sum(shared, firsts[i], firsts[i + 1])
    return variance


@outlined
def _bands(filter: Filter, roles: Linearisation, grid: Grid, sample: int, cells: Pointer) -> None:
    """The variances before the sample is seen."""
    at, count, firsts = filter.at, len(filter.owners), address(filter.firsts)
    sums, begun = skip(cells, at.crossed), 1.0 if grid.positions[sample] > 0 else 0.0
    for i in range(len(roles.states)):
        sum_rows(filter, i, address(_ONE), 0, cells, sums)
        variance = _sum(sums, firsts[i], firsts[i + 1]) + begun * cells[at.roughness + i]
        cells[roles.states[i, STATE_VARIANCE]] = variance
    for output in range(len(roles.outputs)):
        short_loop()
        variance = _predict_variance(filter, roles, grid, sample, output, cells)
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
