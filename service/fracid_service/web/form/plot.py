"""A column against time, as the paths of an SVG picture that stretches to any width."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fracid.report.envelope import envelope, first_of_decades
from fracid.report.series import Series

_SIZE = 1_000
"""The side of the viewBox in new.html."""
_MOST_DOTS = 600
MOST_EXPERIMENTS = 40


class Plot(NamedTuple):
    line: str
    dots: str
    """Empty where the samples are too many to tell apart."""
    span: tuple[float, float]
    low: float
    high: float
    missing: int
    logarithmic: bool


def plot_of(experiments: Sequence[Series], logarithmic: bool = False) -> Plot | None:
    """None if there is no value to draw."""
    missing = sum(int(np.isnan(each.values).sum()) for each in experiments)
    drawn = [_finite(each) for each in experiments if np.isfinite(each.values).any()]
    if not drawn:
        return None
    span = min(each.times[0] for each in experiments), max(each.times[-1] for each in experiments)
    low, high = min(each.values.min() for each in drawn), max(each.values.max() for each in drawn)
    few = sum(len(each.times) for each in drawn) <= _MOST_DOTS
    line = dots = ""
    logarithmic |= span[0] > 0 and all(first_of_decades(each.times) for each in drawn)
    scale: Any = np.log if logarithmic else np.asarray
    for each in drawn:
        times, values = each if few else _thinned(each, _SIZE // len(drawn), logarithmic)
        across, up = (
            np.interp(scale(times), scale(span), (0, _SIZE)),
            np.interp(values, (low, high), (_SIZE, 0) if low < high else (_SIZE / 2,) * 2),
        )
        points = [f"{x:.1f} {y:.0f}" for x, y in zip(across, up, strict=True)]
        line += "M" + "L".join(points)
        dots += "".join(f"M{point}h0" for point in points if few)
    return Plot(line, dots, span, low, high, missing, logarithmic)


def _finite(series: Series) -> Series:
    known = np.isfinite(series.values)
    return Series(series.times[known], series.values[known])


def _thinned(series: Series, stretches: int, logarithmic: bool) -> Series:
    if len(series.times) <= 2 * stretches:
        return series
    times, low, high = envelope(*series, stretches, logarithmic)
    return Series(times.repeat(2), np.column_stack([low, high]).ravel())
