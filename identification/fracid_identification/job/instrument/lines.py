"""Spectral lines: narrow peaks that stand above the periodogram around them."""

from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import TINY, Floats

_PADDING = 4
"""Frequencies for each one that the record resolves."""
_BACKGROUND = 48
"""Resolved frequencies, over which the median is the background."""
_MOST_INTERVALS_PER_SAMPLE = 8
"""A record with more lies on no grid."""


class Periodogram(NamedTuple):
    frequencies: Floats
    """From 0 to half the sampling rate, in cycles per unit of time."""
    power: Floats

    @classmethod
    def of(cls, times: Floats, values: Floats, tapered: bool = False) -> "Periodogram | None":
        """Missing samples count as the mean. None if the rest are too few or too uneven."""
        known = ~np.isnan(values)
        times, values, gaps = times[known], values[known], np.diff(np.unique(times[known]))
        if len(gaps) < _BACKGROUND:
            return None
        count = round(float(gaps.sum() / np.median(gaps)))
        if count > _MOST_INTERVALS_PER_SAMPLE * len(times):
            return None
        interval = float(gaps.sum() / count)
        even = np.bincount(
            np.rint((times - times[0]) / interval).astype(int), values - values.mean()
        )
        size = _PADDING << count.bit_length()
        transform = np.fft.rfft(even * np.hanning(len(even)) if tapered else even, size)
        return cls(np.arange(len(transform)) / (size * interval), np.square(np.abs(transform)))

    @property
    def prominence(self) -> Floats:
        """The power over its background; under noise alone it is exponential, with a mean of 1."""
        width = min(_PADDING * _BACKGROUND, len(self.power))
        blocks = self.power[: len(self.power) // width * width].reshape(-1, width)
        centres = (np.arange(len(blocks)) + 0.5) * width
        levels = np.log(np.median(blocks, axis=1) / np.log(2) + TINY)
        ratios: Floats = self.power / np.exp(np.interp(np.arange(len(self.power)), centres, levels))
        return ratios

    def strongest(self, lower: float, upper: float) -> tuple[float, float]:
        """The most prominent frequency in a band, which may be aliased, and its prominence."""
        step, last = self.frequencies[1], len(self.frequencies) - 1
        first = np.ceil(lower / step)
        bins = first + np.arange(max(int(min(upper / step - first + 1, 2 * last)), 1))
        found = self.prominence[last - np.abs(bins % (2 * last) - last).astype(int)]
        return min(float(bins[found.argmax()] * step), upper), float(found.max())
