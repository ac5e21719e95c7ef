"""What there is to draw: each measured series beside the model's account of it."""

from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from fracid.display.figures import COUNT_NOISE
from fracid.display.text import printable
from fracid.finished_fit import FinishedFit
from fracid.report.envelope import evenly_drawn, first_of_decades
from fracid.report.marks import marks_of, noise_of, record_as_read
from fracid.report.series import Band, Series, TimeAxis, band_around, finite_series
from fracid.report.wording import wording_of
from fracid_identification.arrays import Floats
from fracid_identification.errors import FracidError
from fracid_identification.results.result import Trajectory

_SPARSE = 150
"""Samples too few for the lines between them to pass for a curve."""
_CURVE_POINTS = 1_000


@dataclass(frozen=True)
class Track:
    """One output of one experiment. A stopped fit may have the measurements alone."""

    name: str
    experiment: int
    caption: str
    """Names the experiment, if there are several."""
    measured: Series
    """With a gap at each outlier and each censored sample, as the residuals have."""
    solution: Trajectory | None
    """The fitted model, between the samples too if they are sparse."""
    residuals: Series | None
    forecast: Series | None
    legend: str = ""
    """What to call the fit."""
    forecast_band: Band | None = None
    marked: Mapping[str, Series] = field(default_factory=dict)
    """The samples in those gaps, by their field of `Marks`."""
    outlier_residuals: Series | None = None
    across: TimeAxis = field(default_factory=TimeAxis)

    @property
    def fit(self) -> Series | None:
        return _series(self.solution, self.name) if self.solution else None

    def close_up(self) -> tuple[float, float] | None:
        return fit.close_up() if (fit := self.fit) and not self.across.least else None


def tracks_of(result: FinishedFit, experiments: Container[int] | None = None) -> Iterator[Track]:
    """Every series in time, by experiment. Each is prepared only when it is reached."""
    data = result._job_with_samples().data
    forecasts = list(result.forecast.trajectories) if result.forecast else []
    for index, record in enumerate(data):
        # A record too short to spare its end has no forecast, and no gap marks its place.
        own = forecasts and _is_end_of(forecasts[0].times, record.times)
        forecast = forecasts.pop(0) if own else None
        if record.frequency_unit or (experiments is not None and index not in experiments):
            continue
        fitted = result.fitted[index] if index < len(result.fitted) else None
        solution = fitted and _smooth(result, index, fitted)
        for name, values in record_as_read(result, index).outputs.items():
            marks, samples = marks_of(result, index, name), Series(record.times, values)
            measured = values if marks.plain.all() else np.where(marks.plain, values, np.nan)
            model = fitted.outputs[name] if fitted else None
            yield Track(
                name=name,
                experiment=index,
                caption=caption_of(result, index),
                measured=Series(record.times, measured),
                solution=solution,
                residuals=None if model is None else Series(record.times, measured - model),
                forecast=_series(forecast, name) if forecast else None,
                legend=_legend(result, index),
                forecast_band=_band(result, forecast, name) if forecast else None,
                across=TimeAxis.of(record),
                marked={
                    sort: samples.only(kept)
                    for sort, kept in marks._asdict().items()
                    if sort != "plain" and kept.any()
                },
                outlier_residuals=(
                    Series(record.times, values - model).only(marks.outliers)
                    if model is not None and marks.outliers.any()
                    else None
                ),
            )


def caption_of(result: FinishedFit, experiment: int) -> str:
    """Names the experiment, if there are several."""
    data = result._job_with_samples().data
    name = f": {printable(data[experiment].name)}" if data[experiment].name else ""
    role = ", not fitted" if data[experiment].role == "validation" else ""
    return f"Experiment {experiment + 1}{name}{role}" if len(data) > 1 else ""


def _legend(result: FinishedFit, index: int) -> str:
    data = result.resolved.data
    if data[index].role != "validation":
        return wording_of(result).legend
    return "one-step prediction" if _is_scored_one_step(result, index) else "prediction"


def _is_scored_one_step(result: FinishedFit, index: int) -> bool:
    place = index - (len(result.resolved.data) - len(result.validation))
    return place >= 0 and result.validation[place].one_step


def _smooth(result: FinishedFit, index: int, fitted: Trajectory) -> Trajectory:
    totals = result.resolved.data[index].totals
    if wording_of(result).free_running and len(fitted.times) < _SPARSE and not totals:
        from fracid.prediction import predict  # It loads the solver.

        evenly = evenly_drawn(fitted.times, _CURVE_POINTS, bool(first_of_decades(fitted.times)))
        # A fit may exceed the limits of a simulation; the samples will then do.
        with suppress(FracidError):
            return predict(result, np.union1d(fitted.times, evenly), None, index, None, None)
    return fitted


def _is_end_of(part: Floats, whole: Floats) -> bool:
    return len(part) < len(whole) and np.array_equal(part, whole[-len(part) :])


def _series(trajectory: Trajectory, name: str) -> Series:
    return finite_series(trajectory.times, {**trajectory.states, **trajectory.outputs}[name])


def _band(result: FinishedFit, trajectory: Trajectory, name: str) -> Band | None:
    if name not in trajectory.output_deviations:
        return None
    noise = noise_of(result, name)
    deviations = trajectory.output_deviations[name]
    low, high = band_around(_series(trajectory, name), deviations, noise == "lognormal")
    if noise in COUNT_NOISE:
        low = Series(low.times, np.maximum(low.values, 0))
    return Band(low, high)
