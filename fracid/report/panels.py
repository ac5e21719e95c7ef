"""Each kind of plot, drawn on axes that the caller supplies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fracid.report.envelope import Envelope, envelope
from fracid.report.fonts import as_text
from fracid.report.reconstructions import Reconstruction
from fracid.report.series import Band, Series, TimeAxis
from fracid.report.tracks import Track
from fracid_identification.arrays import Floats
from fracid_identification.results.result import Estimate, HistoryPoint

MEASURED, FIT, ACCENT = "#8b949e", "#1f5fa8", "#c2571a"
INK, _RULE, _SHADE = "#444c56", "#b6bec7", "#fbeee3"
_STATE_BAND, _FORECAST_BAND, _SHADE_UNDER_BAND = "#67a1dd", "#eb9f67", "#eceff2"
DOTS = "#14365c"
LEGEND_ABOVE: Mapping[str, Any] = {
    "loc": "outside upper right",
    "ncols": 7,
    "frameon": False,
    "fontsize": 9,
    "labelcolor": INK,
    "handlelength": 1.3,
    "handletextpad": 0.5,
    "columnspacing": 1.2,
}
"""For a figure's own."""
_MARKS = {
    "outliers": ("x", "#cf222e", "outlier"),
    "below": ("v", "#7d4fc4", "below limit"),
    "above": ("^", "#7d4fc4", "above limit"),
}
"""The marker, colour and label of each sort of sample that is no plain measurement."""
_MARK_ROOM = 0.2
"""The share by which they may widen a view on each side. One further off is drawn at its edge."""

_MOST_POINTS = 12_000
"""A longer series is drawn as its envelope."""
_STRETCHES = 1_500
_LONGEST_CURVE = 30_000
_DENSE_PORTRAIT, _DENSE_LINE = 1_500, 2_500
"""The points beyond which a line is drawn thin."""
_HORIZONS_SHOWN = 10
_BINS = 30
_BAND_ROOM, _BAND_MARGIN = 0.5, 0.04
"""Shares of the view: how far a band may widen it on each side, and what is left clear beyond."""


def draw_fit(axes: Axes, track: Track, span: tuple[float, float] = (-np.inf, np.inf)) -> None:
    style_in_time(axes, track.across, track.name)
    dots(axes, track.measured.between(*span), MEASURED, "measured")
    if fit := track.fit:
        line(axes, fit.between(*span), FIT, track.legend)
    _marks(axes, track.marked, span)


def draw_residuals(axes: Axes, track: Track) -> None:
    style_in_time(axes, track.across, f"residual of {track.name}")
    axes.axhline(0, color=INK, linewidth=0.7, zorder=3)
    if track.residuals:
        dots(axes, track.residuals, MEASURED, "residual")
    if track.outlier_residuals:
        _marks(axes, {"outliers": track.outlier_residuals})


def draw_forecast(
    axes: Axes, track: Track, forecast: Series, horizon: float, useful: float | None = None
) -> None:
    """The held-out end, after a little of what was fitted; the scored part is shaded.

    A line marks the `useful` horizon, if that is in view.
    """
    times = track.measured.times
    release = times[times.searchsorted(forecast.times[0]) - 1]
    end = min(times[-1], release + _HORIZONS_SHOWN * horizon)
    span = release - (end - release) / 2, end
    measured = track.measured.between(*span)
    style_axes(axes, track.across.label, track.name)
    shade = _SHADE_UNDER_BAND if track.forecast_band else _SHADE
    axes.axvspan(release, min(release + horizon, end), color=shade, linewidth=0, label="scored")
    dots(axes, measured, MEASURED, "measured")
    if track.marked and (fit := track.fit):
        # Where most samples are marked, the rest are too few to set the scale.
        levels = np.concatenate([fit.between(*span).values, _near_limits(track, span)])
        axes.update_datalim(np.column_stack([np.full(len(levels), release), levels]))
        axes.autoscale_view()
    low, high = axes.get_ylim()
    # A forecast that runs away must not flatten the measurements.
    reach = (low - (high - low), high + (high - low))
    shown = forecast.between(release, end)
    far = np.clip(shown.values, 2 * reach[0] - high, 2 * reach[1] - low)
    line(axes, Series(shown.times, far), ACCENT, "forecast")
    axes.set_ylim(*np.clip(axes.get_ylim(), *reach))
    if track.forecast_band:
        _band(axes, track.forecast_band.between(release, end), _FORECAST_BAND)
        axes.set_ylim(*np.clip(axes.get_ylim(), *reach))
    _marks(axes, track.marked, span)
    if useful is not None and release + useful <= end:
        axes.axvline(release + useful, color=INK, linewidth=0.8, linestyle="--")


def _near_limits(track: Track, span: tuple[float, float]) -> Floats:
    """Those of the censored samples in this span, but for any far outside the whole record."""
    censored = (each for sort, each in track.marked.items() if sort != "outliers")
    limits = np.concatenate([[], *(each.between(*span).values for each in censored)])
    plain = track.measured.values[~np.isnan(track.measured.values)]
    if len(limits) and len(plain) > 1:
        limits = limits[np.abs(limits - plain.mean()) <= 2 * np.ptp(plain)]
    return limits


def draw_state(
    axes: Axes, state: Reconstruction, span: tuple[float, float] = (-np.inf, np.inf)
) -> None:
    style_in_time(axes, state.across, state.name)
    line(axes, state.series.between(*span), FIT, "reconstructed", thin=True)
    _band(axes, state.band.between(*span), _STATE_BAND)


def draw_portrait(axes: Axes, across: tuple[str, Floats], up: tuple[str, Floats]) -> None:
    """One named series against another."""
    style_axes(axes, across[0], up[0])
    axes.margins(0.05)
    count = len(across[1])
    if count > _LONGEST_CURVE:
        # Every sample as a faint dot: lines would fill the attractor in.
        alpha = max(0.02, 0.4 * _LONGEST_CURVE / count)
        axes.plot(across[1], up[1], ".", color=FIT, markersize=1, markeredgewidth=0, alpha=alpha)
    else:
        axes.plot(across[1], up[1], color=FIT, linewidth=1.2 if count < _DENSE_PORTRAIT else 0.45)


def draw_convergence(axes: Axes, history: Sequence[HistoryPoint]) -> None:
    style_axes(axes, "evaluations", "best loss")
    axes.ticklabel_format(useOffset=False)
    losses = [point.best_loss for point in history]
    counts = [point.evaluations for point in history]
    axes.step(counts, losses, where="post", color=FIT, marker="o", markevery=[-1], markersize=4)
    if min(losses) > 0 and max(losses) > 10 * min(losses):
        axes.set_yscale("log")


def add_legend(axes: Axes) -> None:
    """Above the axes, where it hides no data."""
    inside = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 5, "borderaxespad": 0}
    legend = axes.legend(**{**LEGEND_ABOVE, **inside})
    for handle in legend.get_lines():
        handle.set(markersize=4, linewidth=1.5)


def draw_marginal(axes: Axes, name: str, draws: Floats, estimate: Estimate) -> None:
    style_axes(axes, name, "")
    if np.ptp(draws) > _BINS * np.spacing(np.abs(draws).max()):
        axes.hist(draws, _BINS, histtype="stepfilled", color=_STATE_BAND)
    axes.axvline(estimate.value, color=ACCENT, linewidth=1.2)
    for end in estimate.interval or ():
        axes.axvline(end, color=INK, linewidth=0.8, linestyle="--")
    axes.set_xlim(*_view(draws, estimate.value))
    axes.tick_params(axis="y", left=False, labelleft=False)
    axes.spines["left"].set_visible(False)


def draw_joint(axes: Axes, pair: Mapping[str, tuple[Floats, float]]) -> None:
    """Two unknowns, each with its draws and its estimate."""
    across, up = pair.values()
    style_axes(axes, *pair)
    axes.plot(across[0], up[0], "o", color=FIT, markersize=1.6, markeredgewidth=0, alpha=0.25)
    axes.plot(across[1], up[1], "+", color=ACCENT, markersize=8)
    axes.set(xlim=_view(*across), ylim=_view(*up))


def _view(draws: Floats, value: float) -> tuple[float, float]:
    low, high = min(draws.min(), value), max(draws.max(), value)
    margin = _BAND_MARGIN * (high - low) or _BAND_MARGIN * abs(value) or 1.0
    return low - margin, high + margin


def add_title(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", color=INK, size=10, **as_text(title))


def style_axes(axes: Axes, across: str, up: str) -> None:
    for set_label, label in ((axes.set_xlabel, across), (axes.set_ylabel, up)):
        set_label(label, color=INK, size=10, **as_text(label))
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(_RULE)
    axes.tick_params(which="both", color=_RULE, labelcolor=INK, labelsize=9)
    axes.ticklabel_format(scilimits=(-3, 5))
    axes.locator_params(steps=[1, 2, 5, 10])
    axes.margins(x=0.015, y=0.08)


def style_in_time(axes: Axes, across: TimeAxis, up: str) -> None:
    style_axes(axes, across.label, up)
    if across.least and across.has_zero:
        threshold = 10 ** np.floor(np.log10(across.least))
        axes.set_xscale("symlog", linthresh=threshold, linscale=0.4)
    elif across.least:
        axes.set_xscale("log")


def _envelope(axes: Axes, times: Floats, values: Floats) -> Envelope:
    return envelope(times, values, _STRETCHES, axes.get_xscale() != "linear")


def dots(axes: Axes, series: Series, colour: str, label: str) -> None:
    count = len(series.times)
    if count <= _MOST_POINTS:
        size = float(np.interp(np.log10(max(count, 1)), [1.5, 4], [5, 1.6]))
        axes.plot(*series, "o", color=colour, markersize=size, markeredgewidth=0, label=label)
        return
    times, low, high = _envelope(axes, *series)
    # One stroke for each stretch, so that a gap in the record stays a gap.
    strokes = np.column_stack([low, high, np.full(len(times), np.nan)]).ravel()
    axes.plot(times.repeat(3), strokes, color=colour, linewidth=1, label=label)


def _marks(
    axes: Axes, marked: Mapping[str, Series], span: tuple[float, float] = (-np.inf, np.inf)
) -> None:
    """Over what is drawn already, which a far outlier or limit must not flatten."""
    shown = {
        sort: part for sort, each in marked.items() if len((part := each.between(*span)).times)
    }
    if not shown:
        return
    bottom, top = axes.get_ylim()
    room = _MARK_ROOM * (top - bottom) if axes.dataLim.height > 0 else np.inf
    for sort, (times, values) in shown.items():
        size = float(np.interp(np.log10(len(times)), [1.5, 3.5], [5.5, 2.5]))
        if len(times) > _MOST_POINTS:
            middles, low, high = _envelope(axes, times, values)
            times, values = middles.repeat(2), np.column_stack([low, high]).ravel()
        marker, colour, label = _MARKS[sort]
        values = np.clip(values, bottom - room, top + room)
        axes.plot(times, values, marker, color=colour, ms=size, mew=1, mfc="none", label=label)
        if not axes.get_autoscaley_on():
            margin = _BAND_MARGIN * (top - bottom)
            axes.set_ylim(_spanning(*axes.get_ylim(), values.min() - margin, values.max() + margin))


def _spanning(*values: float) -> tuple[float, float]:
    return min(values), max(values)


def _band(axes: Axes, band: Band, colour: str) -> None:
    """Behind what is drawn already, which a band that runs away must not flatten."""
    (times, low), (_, high) = band
    if len(times) > _MOST_POINTS:
        times, low, _ = _envelope(axes, *band.low)
        high = _envelope(axes, *band.high).high
    bottom, top = axes.get_ylim()
    room = _BAND_ROOM * (top - bottom)
    low, high = (np.clip(edge, bottom - room, top + room) for edge in (low, high))
    axes.fill_between(
        times, low, high, color=colour, alpha=0.5, linewidth=0, zorder=1.5, label="95% band"
    )
    margin = _BAND_MARGIN * (top - bottom)
    view = np.fmin.reduce(low - margin, initial=bottom), np.fmax.reduce(high + margin, initial=top)
    axes.set_ylim(*np.clip(view, bottom - room, top + room))


def line(axes: Axes, series: Series, colour: str, label: str, thin: bool = False) -> None:
    times, values = series
    width = 0.8 if thin or len(times) > _DENSE_LINE else 1.4
    if len(times) > _MOST_POINTS:
        middles, low, high = _envelope(axes, times, values)
        times, values = middles.repeat(2), np.column_stack([low, high]).ravel()
    marker = "_" if len(times) == 1 else ""
    axes.plot(times, values, color=colour, linewidth=width, marker=marker, label=label)
