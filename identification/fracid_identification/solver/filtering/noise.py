"""Takes each output's noise, which is an autoregression, from one sample to the next."""

import math

from fracid_identification.solver.compilation import inlined
from fracid_identification.solver.filtering.program import (
    CORRELATION,
    LEVEL,
    PARTIAL_CORRELATION,
    Linearisation,
)
from fracid_identification.solver.filtering.workspace import Filter
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.pack import LANES, Pack, Pointer, address, lanes, short_loop, skip

_SAME_GAP = 1e-9
"""Relative. Even samples all share one power of the correlation."""
_MOST_INTERVALS = 256
"""After so many, the noise has forgotten what it was."""


@inlined
def age_first_order(
    filter: Filter, roles: Linearisation, grid: Grid, sample: int, cells: Pointer
) -> None:
    """In continuous time."""
    at, count, positions = filter.at, filter.variables, address(grid.positions)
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
        for i in range(len(roles.states)):
            short_loop()
            cells[at.sums + i * count + noise] *= decay
        own = places[noise]
        covariance[own] = covariance[own] * decay + level * level * (1.0 - decay * decay)


@inlined
def age_second_order(
    filter: Filter, roles: Linearisation, grid: Grid, sample: int, cells: Pointer
) -> None:
    """By the whole intervals since the latest sample that measured anything."""
    if not _is_measured(grid, sample):
        return
    before = sample - 1
    while before >= 0 and not _is_measured(grid, before):
        before -= 1
    if before < 0:
        return
    gap = (grid.positions[sample] - grid.positions[before]) / filter.interval
    outputs, places = len(roles.outputs), filter.places
    covariance, mean = skip(cells, filter.at.covariance), skip(cells, filter.at.mean)
    for output in range(outputs):
        now = filter.firsts[len(roles.states)] + output
        last, level = now + outputs, cells[roles.outputs[output, LEVEL]]
        r, b = (
            cells[roles.outputs[output, CORRELATION]],
            cells[roles.outputs[output, PARTIAL_CORRELATION]],
        )
        a, fresh = r * (1.0 - b), level * level * (1.0 - r * r) * (1.0 - b * b)
        for _ in range(max(1, int(min(gap + 0.5, _MOST_INTERVALS)))):
            short_loop()
            _age(mean, now, last, a, b)
            own, both = covariance[places[now, now]], covariance[places[now, last]]
            earlier = covariance[places[last, last]]
            for k in range(filter.variables):
                short_loop()
                _age(covariance, places[now, k], places[last, k], a, b)
            for i in range(len(roles.states)):
                short_loop()
                _age(skip(cells, filter.at.sums + i * filter.variables), now, last, a, b)
            covariance[places[now, now]] = a * (a * own + 2.0 * b * both) + b * b * earlier + fresh
            covariance[places[now, last]] = a * own + b * both
            covariance[places[last, last]] = own


@inlined
def _age(cells: Pointer, now: int, last: int, a: Pack, b: Pack) -> None:
    cells[now], cells[last] = a * cells[now] + b * cells[last], cells[now]


@inlined
def _is_measured(grid: Grid, sample: int) -> bool:
    found = False
    for output in range(grid.measured.shape[1]):
        found |= not math.isnan(grid.measured[sample, output])
    return found
