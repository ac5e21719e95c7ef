"""The weak form of an equation: both its sides, averaged under a sliding bump.

The derivative then falls on the bump, so that no noise is differentiated, and the averages of the
terms serve every order.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from fracid_identification.arrays import Flags, Floats
from fracid_identification.job.problem import Record

_WIDTH = 4.0
"""Of the bump, in timescales: it passes the oscillation and little of the noise."""
_LEAST_REACH, _LEAST_WIDTHS = 2, 3
"""Samples on each side of the bump's centre, and bumps that fit in a record end to end."""
_SMOOTHNESS = 4
"""The bump is (1 - s^2) to this power."""
_WINDOWS, _INDEPENDENT = 8, 3
"""In the width of one bump."""
_DAMPING = 8.0
"""The transform is Laplace's, so that the memory has faded by so many e-folds when it wraps."""
_FADING_POWERS = (0.6, 1.0, 1.8)
_LONGEST_GAP = 0.25
"""Of that width: a straight line bridges no more."""
_LEAST_GAP = 1.5
"""In sampling intervals: up to this, no sample is missing."""


class Windows:
    """The places of the bump along one record, whose series are given at even `times`."""

    def __init__(
        self, record: Record, times: Floats, timescale: float, derived: bool = False
    ) -> None:
        """Some series may be `derived` from the samples, which spoils their ends."""
        spacing = float(times[1] - times[0])
        width = min(_WIDTH * timescale / spacing, len(times) / _LEAST_WIDTHS)
        reach = max(_LEAST_REACH, round(width / 2))
        self._stride = stride = max(1, 2 * reach // _WINDOWS)
        ends = np.arange(2 * reach, len(times), stride)
        if derived and len(ends) > 4 * _WINDOWS:
            ends = ends[_WINDOWS // 2 : -_WINDOWS // 4]
        self._ends = ends[_are_measured(record, times[ends - 2 * reach], times[ends])]
        self.independent = len(self._ends) * stride / (2 * reach) * _INDEPENDENT
        """How many unrelated averages they are worth."""
        bump = (1 - np.linspace(-1, 1, 2 * reach + 3)[1:-1] ** 2) ** _SMOOTHNESS
        self._length = fft.next_fast_len(2 * len(times), real=True)
        self._fading = np.exp(-_DAMPING * np.arange(len(times)) / self._length)
        self._weights, self._elapsed = bump / bump.sum(), times - times[0] + spacing
        self._bump = self._transformed(self._weights)
        decay = _DAMPING / (self._length * spacing)
        self._rates = decay + 2j * np.pi * fft.rfftfreq(self._length, spacing)

    def averages(self, series: Iterable[Floats]) -> Floats:
        """By series and window."""
        width = len(self._weights)
        views = (sliding_window_view(each, width)[:: self._stride] for each in series)
        rows = [np.einsum("ij,j->i", view, self._weights) for view in views]
        places = (self._ends - width + 1) // self._stride
        return np.array([row[places] for row in rows]).reshape(len(rows), len(places))

    def memories(self) -> Floats:
        """The averages of what a wrong first value adds to a derivative, over the usual orders."""
        return self.averages(self._elapsed**-power for power in _FADING_POWERS)

    def derivatives(self, series: Floats, orders: Floats) -> Floats:
        """The averages of Caputo's, by order and window."""
        spectrum = self._transformed(series - series[0])
        return np.array([self._sampled(spectrum * self._rates**order) for order in orders])

    def _transformed(self, series: Floats) -> Any:
        return fft.rfft(series * self._fading[: len(series)], self._length)

    def _sampled(self, spectrum: Any) -> Floats:
        faded = fft.irfft(spectrum * self._bump, self._length)[self._ends]
        return np.asarray(faded / self._fading[self._ends], np.float64)


def _are_measured(record: Record, starts: Floats, ends: Floats) -> Flags:
    """Whether no state has a long gap in each window; all, if none is so."""
    sound = np.ones(len(ends), bool)
    longest = max(_LONGEST_GAP * (ends[0] - starts[0]), _LEAST_GAP * record.interval)
    for column in record.measured.T:
        times = np.concatenate(
            [record.times[:1], record.times[~np.isnan(column)], record.times[-1:]]
        )
        gaps = np.flatnonzero(np.diff(times) > longest)
        sound &= times[gaps].searchsorted(ends) == times[gaps + 1].searchsorted(starts, "right")
    return sound | ~sound.any()
