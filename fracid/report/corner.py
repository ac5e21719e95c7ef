"""The corner plot: each unknown's posterior, and each pair's."""

from collections.abc import Mapping
from functools import partial
from itertools import combinations_with_replacement

from matplotlib.figure import FigureBase

from fracid.exhibits import Picture
from fracid.report import panels
from fracid_identification.arrays import Floats
from fracid_identification.results.result import Estimate, Result

_MOST_UNKNOWNS = 6
"""More panels would be too small to read."""
_PANEL, _LEAST_SIDE = 132, 300
_BEFORE, _AFTER = 84, 16
"""Margins in CSS pixels: left and below, then right and above."""


def corner_plots(result: Result) -> list[Picture]:
    """One, if the result has samples: of the first unknowns, which are the parameters."""
    if not (result.posterior and result.posterior.samples):
        return []
    names = list(result.estimates)[:_MOST_UNKNOWNS]
    samples = {name: result.posterior.samples[name] for name in names}
    side = max(_PANEL * len(names) + _BEFORE, _LEAST_SIDE)
    draw = partial(_draw, samples=samples, estimates=result.estimates, side=side)
    description = f"The posterior of {', '.join(names)}"
    return [Picture("posterior", description, (side, side), draw, samples.items, layout="own")]


def _draw(
    figure: FigureBase, samples: Mapping[str, Floats], estimates: Mapping[str, Estimate], side: int
) -> None:
    before, after, names = _BEFORE / side, 1 - _AFTER / side, list(samples)
    grid = figure.add_gridspec(
        len(names), len(names), left=before, bottom=before, right=after, top=after
    )
    for column, row in combinations_with_replacement(range(len(names)), 2):
        axes, across, up = figure.add_subplot(grid[row, column]), names[column], names[row]
        if row == column:
            panels.draw_marginal(axes, across, samples[across], estimates[across])
        else:
            pair = {name: (samples[name], estimates[name].value) for name in (across, up)}
            panels.draw_joint(axes, pair)
        axes.locator_params(nbins=3)
        axes.ticklabel_format(useOffset=False, scilimits=(-6, 7))
        axes.tick_params(axis="x", labelrotation=40)
        axes.label_outer()
