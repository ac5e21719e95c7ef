"""Values against time, and the bands around them."""

from typing import NamedTuple

import numpy as np

from fracid.display.units import time_axis
from fracid.report.envelope import first_of_decades
from fracid_identification.arrays import Flags, Floats
from fracid_identification.job.specification import ExperimentSpec

_DEVIATIONS_IN_BAND = 1.96
_CLOSE_UP_CROSSINGS = 8
_CLOSE_UP_SAMPLES = 250
_LEAST_MAGNIFICATION = 3
_CROSSED_QUANTILES = (0.2, 0.5, 0.8)
_HYSTERESIS = 0.25
"""In standard deviations. Noise crosses a level too, but does not go on past this margin."""


class TimeAxis(NamedTuple):
    label: str = "t"
    least: float | None = None
    """The first time after 0, if it is logarithmic."""
    has_zero: bool = False

    @classmethod
    def of(cls, record: ExperimentSpec) -> "TimeAxis":
        return cls(time_axis(record), first_of_decades(record.times), bool(record.times[0] == 0))


class Series(NamedTuple):
    times: Floats
    values: Floats

    def between(self, first: float, last: float) -> "Series":
        rows = slice(self.times.searchsorted(first), self.times.searchsorted(last, side="right"))
        return Series(self.times[rows], self.values[rows])

    def only(self, kept: Flags) -> "Series":
        return Series(self.times[kept], self.values[kept])

    def close_up(self) -> tuple[float, float] | None:
        """A few swings from the middle of a record that has too many to tell apart."""
        times, values = self
        levels = np.quantile(values, _CROSSED_QUANTILES)
        crossings = max(_crossings(values, level) for level in levels)
        count = max(_CLOSE_UP_SAMPLES, _CLOSE_UP_CROSSINGS * len(times) // max(crossings, 1))
        if _LEAST_MAGNIFICATION * count > len(times):
            return None
        first = (len(times) - count) // 2
        return times[first], times[first + count]


class Band(NamedTuple):
    """Where 95% of the probability lies."""

    low: Series
    high: Series

    def between(self, first: float, last: float) -> "Band":
        return Band(self.low.between(first, last), self.high.between(first, last))


def finite_series(times: Floats, values: Floats) -> Series:
    """With a gap wherever the solution has diverged."""
    return Series(times, np.where(np.isfinite(values), values, np.nan))


@np.errstate(all="ignore")
def band_around(series: Series, deviations: Floats, lognormal: bool = False) -> Band:
    """A lognormal band is even in the logarithm, and so stays above zero."""
    times, values = series
    reach = _DEVIATIONS_IN_BAND * deviations
    if lognormal:
        factor = np.exp(reach / values)
        return Band(Series(times, values / factor), Series(times, values * factor))
    return Band(Series(times, values - reach), Series(times, values + reach))


def _crossings(values: Floats, level: float) -> int:
    clear = values[np.abs(values - level) > _HYSTERESIS * values.std()]
    return int(np.count_nonzero(np.diff(clear > level)))
