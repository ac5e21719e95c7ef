"""What shows the instrument: the record before and after it, and the residuals' spectrum."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from fracid.finished_fit import FinishedFit
from fracid.report import panels
from fracid.report.series import Series, TimeAxis
from fracid_identification.job.instrument.lines import Periodogram

_BANDS, _FEWEST_SAMPLES, _LEAST_WIDTH = 250, 100, 16
"""The spectrum is averaged over bands of at least so many of the periodogram's frequencies."""


class Readings(NamedTuple):
    recorded: Series
    corrected: Series
    across: TimeAxis

    @property
    def added(self) -> Series:
        return Series(self.recorded.times, self.recorded.values - self.corrected.values)


def readings_of(result: FinishedFit, experiment: int, output: str) -> Readings | None:
    if experiment >= len(result.corrected) or output not in result.corrected[experiment].outputs:
        return None
    record, corrected = result._job_with_samples().data[experiment], result.corrected[experiment]
    return Readings(
        Series(record.times, record.outputs[output]),
        Series(corrected.times, corrected.outputs[output]),
        TimeAxis.of(record),
    )


def draw_readings(axes: Axes, name: str, readings: Readings, span: tuple[float, float]) -> None:
    panels.style_in_time(axes, readings.across, name)
    panels.dots(axes, readings.recorded.between(*span), panels.MEASURED, "as recorded")
    panels.line(axes, readings.corrected.between(*span), panels.FIT, "without the instrument", True)
    panels.add_legend(axes)


def draw_difference(axes: Axes, name: str, readings: Readings) -> None:
    panels.style_in_time(axes, readings.across, f"added to {name}")
    panels.line(axes, readings.added, panels.MEASURED, "added", True)


@np.errstate(all="ignore")
def spectrum_of(residuals: Series) -> Series | None:
    """By frequency, relative to its mean. None if the samples are too few or too uneven."""
    values = np.where(np.isfinite(residuals.values), residuals.values, np.nan)
    if len(values) < _FEWEST_SAMPLES or not (found := Periodogram.of(residuals.times, values)):
        return None
    width = max(len(found.power) // _BANDS, _LEAST_WIDTH)
    frequencies, power = (
        each[: len(each) // width * width].reshape(-1, width).mean(axis=1) for each in found
    )
    return (
        Series(frequencies, power / power.mean())
        if 0 < power.min() <= power.sum() < np.inf
        else None
    )


def draw_spectrum(axes: Axes, name: str, spectrum: Series) -> None:
    panels.style_axes(axes, "frequency, in cycles per unit of time", f"power of {name}")
    axes.plot(*spectrum, color=panels.FIT, linewidth=1)
    axes.set_yscale("log")
    axes.axhline(1, color=panels.MEASURED, linewidth=0.7)
    axes.set_ylim(min(spectrum.values.min() / 1.5, 0.09), max(1.5 * spectrum.values.max(), 11))
