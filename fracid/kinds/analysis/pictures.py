"""The figures of an analysis, each with its numbers."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from fracid.exhibits import Numbers, Picture
from fracid.kinds.analysis import maps
from fracid.report import panels
from fracid.report.series import Series
from fracid_identification.arrays import Floats
from fracid_identification.results.behaviour import (
    Bifurcation,
    Equilibrium,
    PoincareSection,
    ReturnMap,
)
from fracid_identification.results.result import Result, Trajectory

_WIDTH, _SQUARE = 880, (430, 380)
_SHOWN_SWINGS = 60
_NEAR = 0.5
"""An equilibrium is drawn if it lies within this share of the orbit's range from it."""
_FEW_POINTS = 64


def pictures_of(result: Result) -> list[Picture]:
    return [*_of_sweeps(result), *_of_the_orbit(result), *_of_the_basins(result)]


def _of_sweeps(result: Result) -> Iterator[Picture]:
    if diagram := result.bifurcation:
        yield Picture(
            "bifurcation",
            f"The maxima of {diagram.output} and the largest exponent, against {diagram.parameter}",
            (_WIDTH, 560),
            partial(_draw_diagram, diagram=diagram),
            partial(_diagram_numbers, diagram),
        )
    if regimes := result.regime_map:
        yield Picture(
            "regime-map",
            f"The regime over {regimes.across.parameter} and {regimes.up.parameter}",
            (_WIDTH, 400),
            partial(maps.draw_regimes, found=regimes),
            partial(maps.regime_numbers, regimes),
        )


def _of_the_orbit(result: Result) -> Iterator[Picture]:
    if (orbit := result.orbit) and len(orbit.times) > 1:
        name = result.return_map.output if result.return_map else ""
        name = name if name in orbit.states else next(iter(orbit.states))
        series = _some_swings(Series(orbit.times, orbit.states[name]))
        draw = partial(_draw_solution, name=name, series=series)
        numbers = [("t", series.times), (name, series.values)]
        yield Picture("solution", f"{name} against time", (_WIDTH, 190), draw, lambda: numbers)
        if len(orbit.states) > 1:
            yield Picture(
                "portrait",
                "The states against each other, with the equilibria",
                (_WIDTH, 310) if len(orbit.states) > 2 else _SQUARE,
                partial(_draw_portraits, orbit=orbit, equilibria=result.equilibria),
                lambda: [("t", orbit.times), *orbit.states.items()],
            )
    section = result.poincare_section
    if section and sum(s != section.state and len(v) > 0 for s, v in section.points.items()) > 1:
        draw = partial(_draw_section, section=section)
        yield Picture("section", "The Poincaré section", _SQUARE, draw, section.points.items)
    if (pairs := result.return_map) and pairs.maxima:
        yield Picture(
            "return-map",
            f"Each maximum of {pairs.output} against the one before",
            _SQUARE,
            partial(_draw_return_map, pairs=pairs),
            lambda: [("maximum", pairs.maxima), ("next_maximum", pairs.next_maxima)],
        )


def _of_the_basins(result: Result) -> Iterator[Picture]:
    if basins := result.basins:
        yield Picture(
            "basins",
            f"Where each start leads, over {basins.across.parameter} and {basins.up.parameter}",
            (640, 440),
            partial(maps.draw_basins, basins=basins, attractors=result.attractors),
            partial(maps.basin_numbers, basins),
        )


def _draw_diagram(figure: FigureBase, diagram: Bifurcation) -> None:
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(2.8, 1))
    panels.style_axes(top, "", f"maxima of {diagram.output}")
    panels.style_axes(bottom, diagram.parameter, "largest exponent")
    values, counts = np.array(diagram.values), np.array([len(each) for each in diagram.maxima])
    across, up = np.repeat(values, counts), np.concatenate([[], *diagram.maxima])
    # A column of chaos is as wide as its share of the axis, and a branch is a fine line.
    size = float(np.clip(520 / len(values), 0.7, 2.0))
    few = np.repeat(np.isin(diagram.regimes, ("periodic", "equilibrium")), counts)
    _scatter(top, across[few], up[few], 1.3 * size, 1.0)
    _scatter(top, across[~few], up[~few], 1.05 * size, 0.75)
    bottom.axhline(0, color=panels.MEASURED, linewidth=0.7)
    bottom.plot(values, diagram.lyapunov_exponent, color=panels.FIT, linewidth=1)
    edges, lost = maps.edges_of(diagram.values), np.array(diagram.regimes) == "diverges"
    ends = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2)
    for axes in (top, bottom):
        for number, (first, last) in enumerate(ends):
            label = "" if number else "diverges"
            axes.axvspan(edges[first], edges[last], color=maps.DIVERGED, linewidth=0, label=label)
        _mark(axes, diagram)
    maps.scale_to(bottom.set_xscale, diagram.values)
    bottom.set_xlim(edges[0], edges[-1])
    figure.align_ylabels()
    if top.get_legend_handles_labels()[0]:
        panels.add_legend(top)


def _mark(axes: Axes, diagram: Bifurcation) -> None:
    if diagram.value is None or not diagram.values[0] <= diagram.value <= diagram.values[-1]:
        return
    label = "estimate" if diagram.interval else "the model's value"
    axes.axvline(diagram.value, color=panels.ACCENT, linewidth=0.9, label=label)
    if diagram.interval:
        axes.axvspan(*diagram.interval, color=panels.ACCENT, alpha=0.22, lw=0, label="95% interval")


def _diagram_numbers(diagram: Bifurcation) -> Numbers:
    """A row for each maximum; or one with none, where it diverges."""
    rows = [(at, top) for at, tops in enumerate(diagram.maxima) for top in tops or (np.nan,)]
    series = {
        "lyapunov_exponent": diagram.lyapunov_exponent,
        "std_error": diagram.std_errors,
        "regime": diagram.regimes,
    }
    return [
        (diagram.parameter, [diagram.values[at] for at, _ in rows]),
        (f"maximum_{diagram.output}", [top for _, top in rows]),
        *((name, [entries[at] for at, _ in rows]) for name, entries in series.items()),
    ]


def _some_swings(series: Series) -> Series:
    peaks = np.flatnonzero(np.diff(1 * (np.diff(series.values) > 0)) < 0)
    end = peaks[_SHOWN_SWINGS] if len(peaks) > _SHOWN_SWINGS else len(series.times)
    return Series(series.times[:end], series.values[:end])


def _draw_solution(figure: FigureBase, name: str, series: Series) -> None:
    panels.style_axes(axes := figure.add_subplot(), "t", name)
    panels.line(axes, series, panels.FIT, "", thin=True)


def _draw_portraits(
    figure: FigureBase, orbit: Trajectory, equilibria: Sequence[Equilibrium]
) -> None:
    pairs = list(combinations(list(orbit.states)[:3], 2))
    near = [each for each in equilibria if not each.dimension and _is_near(each, orbit)]
    for place, pair in enumerate(pairs, start=1):
        axes = figure.add_subplot(1, len(pairs), place)
        panels.draw_portrait(axes, *((name, orbit.states[name]) for name in pair))
        for stable, label in ((True, "stable"), (False, "unstable"), (None, "undecided")):
            if own := [
                [each.state[name] for name in pair] for each in near if each.stable is stable
            ]:
                face = {True: panels.ACCENT, False: "white", None: panels.MEASURED}[stable]
                style: dict[str, Any] = {"mec": panels.ACCENT, "mfc": face, "ms": 5, "mew": 1.2}
                axes.plot(*np.transpose(own), "o", label=f"{label} equilibrium", **style)
    if near:
        figure.legend(*axes.get_legend_handles_labels(), **panels.LEGEND_ABOVE)


def _is_near(equilibrium: Equilibrium, orbit: Trajectory) -> bool:
    reaches = {name: _NEAR * np.ptp(values) for name, values in orbit.states.items()}
    return all(
        values.min() - reaches[name] <= equilibrium.state[name] <= values.max() + reaches[name]
        for name, values in list(orbit.states.items())[:3]
    )


def _draw_section(figure: FigureBase, section: PoincareSection) -> None:
    axes = figure.add_subplot()
    across, up, *_ = (state for state in section.points if state != section.state)
    panels.style_axes(axes, across, up)
    _cloud(axes, section.points[across], section.points[up])
    where = f"{section.state} rising through {section.level or 0:g}"
    panels.add_title(axes, f"every {section.period:.6g} in time" if section.period else where)


def _draw_return_map(figure: FigureBase, pairs: ReturnMap) -> None:
    axes = figure.add_subplot()
    panels.style_axes(axes, f"maximum of {pairs.output}", "the next maximum")
    _cloud(axes, np.array(pairs.maxima), np.array(pairs.next_maxima))
    middle = (float(np.mean(pairs.maxima)),) * 2
    axes.axline(middle, slope=1, color=panels.MEASURED, linewidth=0.7, zorder=1)
    panels.add_title(axes, "successive maxima")


def _cloud(axes: Axes, across: Floats, up: Floats) -> None:
    """The points of a cycle differ by rounding alone, which must not fill the view."""
    for values, set_limits in ((across, axes.set_xlim), (up, axes.set_ylim)):
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        margin = max(0.05 * (high - low), 0.01 * max(abs(low), abs(high))) or 1.0
        set_limits(low - margin, high + margin)
    cells = np.round(
        np.column_stack([across / np.ptp(axes.get_xlim()), up / np.ptp(axes.get_ylim())]), 2
    )
    few = len(np.unique(cells, axis=0)) <= _FEW_POINTS
    _scatter(axes, across, up, 4.0 if few else 1.3, 1.0 if few else 0.7)


def _scatter(axes: Axes, across: Floats, up: Floats, size: float, alpha: float) -> None:
    axes.plot(across, up, "o", color=panels.DOTS, markersize=size, markeredgewidth=0, alpha=alpha)
