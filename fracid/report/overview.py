"""The figure of `Result.plot`."""

from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec

from fracid.display.estimates import MOST_EXPERIMENTS
from fracid.exhibits import Picture
from fracid.finished_fit import FinishedFit
from fracid.fitted_job import read_experiment
from fracid.registry import kind_that_found
from fracid.report import panels
from fracid.report.pictures import inches
from fracid.report.reconstructions import Reconstruction, reconstructions_of
from fracid.report.spectra import draw_row, sweeps_of
from fracid.report.tracks import tracks_of


def draw_overview(result: FinishedFit, experiment: int | None) -> Figure:
    """A row for each measured series, then for each hidden state and forecast that has a band."""
    if experiment is None and (own := kind_that_found(result).pictures(result)):
        return _one_above_another(own)
    index = None if experiment is None else read_experiment(result, experiment)
    tracks = list(tracks_of(result, range(MOST_EXPERIMENTS) if index is None else [index]))
    states = [s for s in reconstructions_of(result) if s.hidden and index in (None, s.experiment)]
    banded = [track for track in tracks if track.forecast_band]
    count = len(tracks) + len(states) + len(banded)
    sweeps = list(sweeps_of(result, range(MOST_EXPERIMENTS) if index is None else [index]))
    heights = [2.0] * count + [3.0] * len(sweeps)
    figure = pyplot.figure(figsize=(10, 0.8 + sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(heights), 2, width_ratios=(2, 1), height_ratios=heights)
    for row, sweep in enumerate(sweeps, start=count):
        draw_row(figure, grid[row, :], sweep)
    explained: set[str] = set()
    for row, track in enumerate(tracks):
        fit = figure.add_subplot(grid[row, 0])
        panels.draw_fit(fit, track)
        panels.draw_residuals(figure.add_subplot(grid[row, 1]), track)
        panels.add_title(fit, track.caption)
        if not row or track.marked.keys() - explained:
            panels.add_legend(fit)
            explained.update(track.marked)
    for row, state in enumerate(states, start=len(tracks)):
        _add_state(figure, grid, row, state, legend=state is states[0])
    for row, track in enumerate(banded, start=count - len(banded)):
        assert result.forecast
        assert track.forecast
        axes = figure.add_subplot(grid[row, :])
        panels.draw_forecast(
            axes, track, track.forecast, result.forecast.horizon, result.forecast.useful_horizon
        )
        panels.add_title(axes, track.caption)
        if track is banded[0]:
            panels.add_legend(axes)
    return figure


def _one_above_another(pictures: list[Picture]) -> Figure:
    widths, heights = zip(*(each.size for each in pictures), strict=True)
    figure = pyplot.figure(figsize=inches((max(widths), sum(heights))), layout="constrained")
    grid = figure.add_gridspec(len(pictures), height_ratios=heights)
    for row, picture in enumerate(pictures):
        picture.draw(figure.add_subfigure(grid[row]))
    return figure


def _add_state(
    figure: Figure, grid: GridSpec, row: int, state: Reconstruction, legend: bool
) -> None:
    span = state.series.close_up()
    whole = figure.add_subplot(grid[row, 0] if span else grid[row, :])
    panels.draw_state(whole, state)
    panels.add_title(whole, state.caption)
    if legend:
        panels.add_legend(whole)
    if span:
        part = figure.add_subplot(grid[row, 1])
        panels.draw_state(part, state, span)
        panels.add_title(part, "close up")
