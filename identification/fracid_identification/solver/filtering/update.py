"""What the filter does at a sample: it predicts each output in turn, and learns from its error."""

import math

import numpy as np

from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.filtering.covariance import sum_rows
from fracid_identification.solver.filtering.program import (
    AMPLITUDE,
    COMPARED,
    CORRELATION,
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
    short_loop,
    skip,
    splat,
)

_ONE = np.ones(1)
_WHITE_SHARE = 1e-8
"""Of correlated noise's variance. Without any, rounding could make a variance negative."""
_SAME_GAP = 1e-9
"""Relative. Even samples all share one power of the correlation."""


@outlined
def update(filter: Filter, roles: Linearisation, grid: Grid, sample: int, cells: Pointer) -> None:
    """Correct the modes and their covariance, and leave each state's correction in `shift`."""
    at, count, states = filter.at, len(filter.owners), len(roles.states)
    covariance, shared, firsts = (
        skip(cells, at.covariance),
        skip(cells, at.gain),
        address(filter.firsts),
    )
    correlated = count > firsts[states]
    if correlated and sample > 0:
        _age_noise(filter, roles, grid, sample, cells)
    if filter.bands:
        _bands(filter, roles, cells)
    for i in range(states):
        short_loop()
        cells[at.shift + i] = splat(0.0)

    for output in range(len(roles.outputs)):
        measured = grid.measured[sample, output]
        if math.isnan(measured):
            continue
        variance = _predict_variance(filter, roles, output, cells)
        error = measured - cells[roles.outputs[output, COMPARED]]
        for i in range(states):
            short_loop()
            if roles.sensitivities[output, i] >= 0:
                error -= cells[roles.sensitivities[output, i]] * cells[at.shift + i]
        if correlated:
            error -= (
                cells[roles.outputs[output, AMPLITUDE]] * cells[at.mean + firsts[states] + output]
            )
        cells[roles.outputs[output, INNOVATION]] = error
        cells[roles.outputs[output, INNOVATION_VARIANCE]] = variance

        precision = cells[roles.steered] / variance
        row = covariance
        for k in range(count):
            gain = shared[k] * precision
            cells[at.mean + k] += gain * error
            if k < firsts[states]:
                cells[at.shift + filter.owners[k]] += gain * error
            for j in range(k + 1):
                short_loop()
                row[j] -= gain * shared[j]
            row = skip(row, k + 1)


@inlined
def _predict_variance(filter: Filter, roles: Linearisation, output: int, cells: Pointer) -> Pack:
    """That of an output's next sample. Its covariance with each variable is left in `gain`."""
    at, count, states = filter.at, len(filter.owners), len(roles.states)
    covariance, shared, firsts = (
        skip(cells, at.covariance),
        skip(cells, at.gain),
        address(filter.firsts),
    )
    amplitude = cells[roles.outputs[output, AMPLITUDE]]
    level = amplitude * cells[roles.outputs[output, LEVEL]]
    noise, sums = firsts[states] + output, skip(cells, at.crossed)
    for k in range(count):
        short_loop()
        shared[k] = amplitude * covariance[filter.places[noise, k]] if noise < count else splat(0.0)
    for i in range(states):
        short_loop()
        if roles.sensitivities[output, i] >= 0:
            slope = cells[roles.sensitivities[output, i]]
            sum_rows(filter, i, address(_ONE), 0, cells, sums)
            for k in range(count):
                short_loop()
                shared[k] += slope * sums[k]
    variance = level * level
    if noise < count:
        variance = _WHITE_SHARE * variance + amplitude * shared[noise]
    for i in range(states):
        short_loop()
        if roles.sensitivities[output, i] >= 0:
            variance += cells[roles.sensitivities[output, i]] * _sum(
                shared, firsts[i], firsts[i + 1]
            )
    return variance


@inlined
def _age_noise(
    filter: Filter, roles: Linearisation, grid: Grid, sample: int, cells: Pointer
) -> None:
    """Each output's noise is first-order autoregressive, in continuous time."""
    at, count, positions = filter.at, len(filter.owners), address(grid.positions)
    covariance, gap = skip(cells, at.covariance), positions[sample] - positions[sample - 1]
    new = sample == 1 or abs(positions[sample - 1] - positions[sample - 2] - gap) > _SAME_GAP * gap
    for output in range(len(roles.outputs)):
        if new:
            correlations = lanes(cells, roles.outputs[output, CORRELATION])
            for lane in range(LANES):
                short_loop()
                power = math.pow(correlations[lane], gap / filter.interval)
                lanes(cells, at.noise_decay + output)[lane] = power
        noise = filter.firsts[len(roles.states)] + output
        decay, level = cells[at.noise_decay + output], cells[roles.outputs[output, LEVEL]]
        places = skip(address(filter.places), noise * filter.places.shape[1])
        cells[at.mean + noise] *= decay
        for k in range(count):
            short_loop()
            covariance[places[k]] *= decay
        own = places[noise]
        covariance[own] = covariance[own] * decay + level * level * (1.0 - decay * decay)


@inlined
def _bands(filter: Filter, roles: Linearisation, cells: Pointer) -> None:
    """The variances before the sample is seen."""
    count, firsts = len(filter.owners), address(filter.firsts)
    sums = skip(cells, filter.at.crossed)
    for i in range(len(roles.states)):
        sum_rows(filter, i, address(_ONE), 0, cells, sums)
        cells[roles.states[i, STATE_VARIANCE]] = _sum(sums, firsts[i], firsts[i + 1])
    for output in range(len(roles.outputs)):
        short_loop()
        variance = _predict_variance(filter, roles, output, cells)
        noise = firsts[len(roles.states)] + output
        if noise < count:  # a path leaves out the part of the noise that was foreseen
            level, amplitude = (
                cells[roles.outputs[output, LEVEL]],
                cells[roles.outputs[output, AMPLITUDE]],
            )
            foreseen = level * level - cells[filter.at.covariance + filter.places[noise, noise]]
            variance += amplitude * amplitude * foreseen
        cells[roles.outputs[output, SAMPLE_VARIANCE]] = variance


@inlined
def _sum(row: Pointer, first: int, end: int) -> Pack:
    total = row[first]
    for k in range(first + 1, end):
        short_loop()
        total += row[k]
    return total
