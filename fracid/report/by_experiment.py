"""For each quantity that the experiments have of their own, a plot of it against their labels."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice

import numpy as np
from matplotlib.figure import FigureBase

from fracid.display.experiments import labels_of, own_estimates
from fracid.display.text import printable
from fracid.exhibits import Numbers, Picture
from fracid.report import panels
from fracid.report.fonts import as_text
from fracid_identification.results.result import Estimate, Result

_MOST_PLOTS, _MOST_TICKS, _LONGEST_TICK = 6, 40, 20
_LEVEL_CHARACTERS = 90
"""The labels are turned if together they have more."""
_SIZE = (880, 260)


def plots_by_experiment(result: Result) -> list[Picture]:
    labels = labels_of(result)
    return [
        Picture(
            f"{quantity}-by-experiment",
            f"{quantity}, by experiment",
            _SIZE,
            partial(_draw, quantity=quantity, labels=labels, own=own),
            partial(_numbers, quantity, own),
        )
        for quantity, own in islice(own_estimates(result).items(), _MOST_PLOTS)
    ]


def _numbers(quantity: str, own: Mapping[int, Estimate]) -> Numbers:
    lower, upper = zip(*(each.interval or (np.nan, np.nan) for each in own.values()), strict=True)
    yield "experiment", [at + 1 for at in own]
    yield quantity, [each.value for each in own.values()]
    yield from (("lower", lower), ("upper", upper))


def _draw(
    figure: FigureBase, quantity: str, labels: Sequence[str], own: Mapping[int, Estimate]
) -> None:
    axes, places = figure.add_subplot(), np.arange(len(own))
    panels.style_axes(axes, "", quantity)
    axes.ticklabel_format(useOffset=False)
    _, values, lower, upper = (np.array(each) for _, each in _numbers(quantity, own))
    vague = np.array([each.identifiable is False for each in own.values()])
    size = float(np.interp(len(own), [20, 500], [5, 1.5]))
    axes.vlines(places[~vague], lower[~vague], upper[~vague], panels.MEASURED, linewidth=size / 4)
    axes.plot(places[~vague], values[~vague], "o", color=panels.FIT, markersize=size)
    axes.plot(places[vague], values[vague], "o", color=panels.ACCENT, markersize=size, mfc="none")
    stride = -(-len(own) // _MOST_TICKS)
    ticks = [_shortened(labels[at]) for at in list(own)[::stride]]
    turned = len(ticks) * (max(map(len, ticks)) + 2) > _LEVEL_CHARACTERS
    axes.set_xticks(places[::stride], ticks, rotation=90 * turned, **as_text("".join(ticks)))
    axes.set_xlim(-0.5, len(own) - 0.5)


def _shortened(label: str) -> str:
    """Its end tells it from the others."""
    label = printable(label)
    return (
        label if len(label) <= _LONGEST_TICK else f"\N{HORIZONTAL ELLIPSIS}{label[-_LONGEST_TICK:]}"
    )
