"""The convergence plot."""

import math

import numpy as np
from matplotlib.figure import Figure

from fracid.comparison.findings import Findings

_COLOURS = 10
"""In Matplotlib's default cycle."""
_DASHES = ("-", "--", ":", "-.")
_MOST_BANDS = 6
_LEGEND_ROWS = 15


def draw_convergence(figure: Figure, comparison: Findings) -> Figure:
    """Each algorithm's median, within its quartiles if there are few enough to see."""
    figure.set_size_inches(9, 5)
    figure.set_layout_engine("constrained")
    axes, curves = figure.add_subplot(), comparison.convergence
    banded = len(curves) <= _MOST_BANDS
    for index, (label, curve) in enumerate(curves.items()):
        colour, dash = f"C{index % _COLOURS}", _DASHES[index // _COLOURS % len(_DASHES)]
        axes.plot(curve.evaluations, curve.median, color=colour, linestyle=dash, label=label)
        if banded:
            quartiles = np.array([curve.lower_quartile, curve.upper_quartile])
            axes.fill_between(curve.evaluations, *quartiles, color=colour, alpha=0.15, linewidth=0)
    if any(0 < loss < math.inf for curve in curves.values() for loss in curve.median):
        axes.set_yscale("log")
    axes.set(xlabel="evaluations", ylabel="best loss so far", xlim=(0, comparison.evaluations))
    shown = "Median and quartiles" if banded else "Median"
    axes.set_title(f"{shown} of {len(comparison.seeds)} runs", loc="left")
    axes.grid(alpha=0.3)
    columns = math.ceil(len(curves) / _LEGEND_ROWS)
    figure.legend(loc="outside right upper", ncols=columns, frameon=False)
    return figure
