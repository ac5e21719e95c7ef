"""Thinning a long series for drawing. A stride would lose its spikes, and alias its waves."""

from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats

_FEWEST, _DECADES, _CROWDED = 5, 100, 0.15
"""Samples; the last time over the first; and the share of a linear axis that half of them have."""


class Envelope(NamedTuple):
    """The least and greatest value in each stretch of time; NaN where all are missing."""

    times: Floats
    low: Floats
    high: Floats


def first_of_decades(times: Floats) -> float | None:
    """The first time after 0, if the samples run over decades and would crowd a linear axis."""
    later = times[times.searchsorted(0, side="right") :]
    if len(later) < _FEWEST or times[0] < 0 or later[-1] < _DECADES * later[0]:
        return None
    return float(later[0]) if later[len(later) // 2] < _CROWDED * later[-1] else None


def evenly_drawn(times: Floats, count: int, logarithmic: bool) -> Floats:
    """So many times over the same span, which are evenly spaced on their axis."""
    if logarithmic and times[-1] > 0:
        least = times[times.searchsorted(0, side="right")]
        return np.union1d(times[:1], np.geomspace(least, times[-1], count).clip(least, times[-1]))
    return np.linspace(times[0], times[-1], count)


def envelope(times: Floats, values: Floats, stretches: int, logarithmic: bool = False) -> Envelope:
    """Divide the span of `times` evenly. A stretch with no sample is left out."""
    edges = evenly_drawn(times, stretches + 1, logarithmic)[:-1]
    firsts = np.unique(times.searchsorted(edges))
    lasts = np.append(firsts[1:], len(times)) - 1
    return Envelope(
        (times[firsts] + times[lasts]) / 2,
        np.fmin.reduceat(values, firsts),
        np.fmax.reduceat(values, firsts),
    )
