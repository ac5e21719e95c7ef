"""The two passes over the filter's covariance, which take most of a filter's time.

The variables come in groups: a state's modes, or one value of an output's noise. The lower triangle
is stored as a panel for each group: its columns, from its own first row down. A pass takes one
panel at a time in registers, by code that is compiled for its width. On the way it sums the
covariance over each group, which is all that a step or a sample needs to know of it. The square at
the top of a panel is stored whole, but only its lower triangle is used.
"""

from typing import NamedTuple

from fracid_identification.solver.compilation import inlined, outlined
from fracid_identification.solver.filtering.modes import FACTORS
from fracid_identification.solver.pack import (
    Pointer,
    never_inline,
    scratch,
    short_loop,
    skip,
    splat,
)


class Panels(NamedTuple):
    entries: Pointer
    sums: Pointer
    """By group and variable."""
    firsts: Pointer
    """Each group's first variable, and then their number."""
    groups: int


class Downdates(NamedTuple):
    """What the latest samples tell, and the covariance has yet to lose."""

    rows: Pointer
    """Each sample's covariance with each variable, followed by its precision."""
    stride: int
    pending: int


class Step(NamedTuple):
    """What becomes of each variable."""

    decay: Pointer
    gain: Pointer
    kick: Pointer
    """By group and variable: its covariance with the force on that group."""


@outlined
def settle(panels: Panels, downdates: Downdates, factors: Pointer) -> None:
    """Make the downdates, and sum with the k-th variable times `factors[k * FACTORS]`."""
    never_inline()
    entries = panels.entries
    for group in range(panels.groups):
        width = panels.firsts[group + 1] - panels.firsts[group]
        if width == 1:
            entries = _settle(1, group, entries, panels, downdates, factors)
        elif width == 3:
            entries = _settle(3, group, entries, panels, downdates, factors)
        elif width == 4:
            entries = _settle(4, group, entries, panels, downdates, factors)
        elif width == 5:
            entries = _settle(5, group, entries, panels, downdates, factors)
        elif width == 6:
            entries = _settle(6, group, entries, panels, downdates, factors)
        else:
            entries = _settle(7, group, entries, panels, downdates, factors)


@outlined
def advance(panels: Panels, step: Step) -> None:
    """An entry decays with its variables, and gains what each one's force shares with the other.

    The sums are plain.
    """
    never_inline()
    entries = panels.entries
    for group in range(panels.groups):
        width = panels.firsts[group + 1] - panels.firsts[group]
        if width == 1:
            entries = _advance(1, group, entries, panels, step)
        elif width == 3:
            entries = _advance(3, group, entries, panels, step)
        elif width == 4:
            entries = _advance(4, group, entries, panels, step)
        elif width == 5:
            entries = _advance(5, group, entries, panels, step)
        elif width == 6:
            entries = _advance(6, group, entries, panels, step)
        else:
            entries = _advance(7, group, entries, panels, step)


@inlined
def _settle(
    width: int, group: int, entries: Pointer, panels: Panels, downdates: Downdates, factors: Pointer
) -> Pointer:
    """Returns the next panel."""
    firsts, first, count = panels.firsts, panels.firsts[group], panels.firsts[panels.groups]
    row, down, weights = scratch(width), scratch(width), scratch(width)
    for column in range(width):
        weights[column], down[column] = splat(factors[(first + column) * FACTORS]), splat(-0.0)
    # Each loop over the triangle has a fixed length, so that all are unrolled.
    for sample in range(downdates.pending):
        short_loop()
        shared = skip(downdates.rows, sample * downdates.stride)
        for column in range(width):
            row[column] = shared[first + column]
        for k in range(width):
            own = row[k] * shared[count]
            for column in range(width):
                if column <= k:
                    entries[k * width + column] -= own * row[column]
    for k in range(width):
        for column in range(width):
            down[column] += weights[k] * entries[max(k, column) * width + min(k, column)]
    for column in range(width):
        panels.sums[group * count + first + column] = down[column]
    entries = skip(entries, width * width)

    for other in range(group + 1, panels.groups):
        short_loop()
        for column in range(width):
            down[column] = splat(0.0)
        for k in range(firsts[other], firsts[other + 1]):
            short_loop()
            for column in range(width):
                row[column] = entries[column]
            for sample in range(downdates.pending):
                short_loop()
                shared = skip(downdates.rows, sample * downdates.stride)
                own = shared[k] * shared[count]
                for column in range(width):
                    row[column] -= own * shared[first + column]
            across, weight = splat(-0.0), factors[k * FACTORS]
            for column in range(width):
                entries[column] = row[column]
                down[column] += weight * row[column]
                across += weights[column] * row[column]
            panels.sums[group * count + k], entries = across, skip(entries, width)
        for column in range(width):
            panels.sums[other * count + first + column] = down[column]
    return entries


@inlined
def _advance(width: int, group: int, entries: Pointer, panels: Panels, step: Step) -> Pointer:
    """Returns the next panel."""
    firsts, first, count = panels.firsts, panels.firsts[group], panels.firsts[panels.groups]
    gains, kicks, down = scratch(width), scratch(width), scratch(width)
    for column in range(width):
        gains[column], down[column] = step.gain[first + column], splat(-0.0)
        kicks[column] = step.kick[group * count + first + column]
    for k in range(width):
        decay = step.decay[first + k]
        for column in range(width):
            if column <= k:
                entry = decay * step.decay[first + column] * entries[column]
                entry = entry + gains[k] * kicks[column] + gains[column] * kicks[k]
                entries[column] = entry
                down[column] += entry
                if column < k:
                    down[k] += entry
        entries = skip(entries, width)
    for column in range(width):
        panels.sums[group * count + first + column] = down[column]

    for other in range(group + 1, panels.groups):
        short_loop()
        for column in range(width):
            kicks[column], down[column] = step.kick[other * count + first + column], splat(0.0)
        for k in range(firsts[other], firsts[other + 1]):
            short_loop()
            decay, gain, kick = step.decay[k], step.gain[k], step.kick[group * count + k]
            across = splat(-0.0)
            for column in range(width):
                entry = decay * step.decay[first + column] * entries[column] + gain * kicks[column]
                entries[column] = entry = entry + gains[column] * kick
                down[column] += entry
                across += entry
            panels.sums[group * count + k], entries = across, skip(entries, width)
        for column in range(width):
            panels.sums[other * count + first + column] = down[column]
    return entries
