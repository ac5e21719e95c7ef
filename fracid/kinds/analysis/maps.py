"""The figures of a plane: of regimes, and of basins."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch

from fracid.exhibits import Numbers
from fracid.report import panels
from fracid_identification.arrays import Floats
from fracid_identification.results.behaviour import Attractor, Axis, Basins, RegimeMap

DIVERGED = "#e4e7eb"
# Okabe and Ito's colours, which most colour-blind readers can tell apart.
_REGIMES = {
    "equilibrium": "#56b4e9",
    "periodic": "#0072b2",
    "quasiperiodic": "#009e73",
    "chaotic": "#e69f00",
    "hyperchaotic": "#d55e00",
    "diverges": DIVERGED,
    "undecided": "#6e7781",
}
_BASINS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
_NO_ATTRACTOR = {-1: ("diverges", DIVERGED), -2: ("unsettled", _REGIMES["undecided"])}


def draw_regimes(figure: FigureBase, found: RegimeMap) -> None:
    left, right = figure.subplots(1, 2)
    patches = _draw_cells(left, found.across, found.up, np.array(found.regimes), _REGIMES)
    figure.legend(handles=patches, **{**panels.LEGEND_ABOVE, "loc": "outside upper left"})
    rates = np.array(found.lyapunov_exponent, np.float64)
    right.set_facecolor(DIVERGED)
    top = float(np.fmax.reduce(rates, axis=None, initial=0)) or 1.0
    cells = right.pcolormesh(
        *_edges(found.across, found.up), rates, cmap="YlOrBr", vmin=0, vmax=top
    )
    cells.set_rasterized(True)
    _frame(right, found.across, found.up)
    bar = figure.colorbar(cells, ax=right, extend="min", aspect=28)
    bar.set_label("largest exponent", color=panels.INK, size=10)
    bar.ax.tick_params(labelsize=9, color=panels.MEASURED, labelcolor=panels.INK)
    bar.ax.spines[:].set_visible(False)


def draw_basins(figure: FigureBase, basins: Basins, attractors: Sequence[Attractor]) -> None:
    axes, keys = figure.add_subplot(), _basin_keys(attractors)
    cells = np.array([[keys[end][0] for end in row] for row in basins.attractors])
    patches = _draw_cells(axes, basins.across, basins.up, cells, dict(keys.values()))
    figure.legend(
        handles=patches, **{**panels.LEGEND_ABOVE, "loc": "outside right upper", "ncols": 1}
    )


def regime_numbers(found: RegimeMap) -> Numbers:
    return [
        *_places(found.across, found.up),
        ("regime", np.ravel(found.regimes)),
        ("lyapunov_exponent", np.ravel(found.lyapunov_exponent)),
    ]


def basin_numbers(basins: Basins) -> Numbers:
    """Attractors are counted from 1, as the figure and the table count them."""
    ends = np.ravel(basins.attractors).tolist()
    names = [_NO_ATTRACTOR[end][0] if end < 0 else str(end + 1) for end in ends]
    return [*_places(basins.across, basins.up), ("attractor", names)]


def edges_of(values: Sequence[float]) -> Floats:
    """Of the cells about evenly spaced values."""
    even = np.log(values) if _is_logarithmic(values) else np.array(values)
    edges = np.append(even, 2 * even[-1] - even[-2]) - (even[1] - even[0]) / 2
    return np.asarray(np.exp(edges) if _is_logarithmic(values) else edges)


def scale_to(set_scale: Callable[[str], None], values: Sequence[float]) -> None:
    if _is_logarithmic(values):
        set_scale("log")


def _is_logarithmic(values: Sequence[float]) -> bool:
    return values[0] > 0 and values[-1] - values[-2] > 1.001 * (values[1] - values[0])


def _basin_keys(attractors: Sequence[Attractor]) -> dict[int, tuple[str, str]]:
    own = {at: (f"{at + 1}: {each.regime}", _BASINS[at]) for at, each in enumerate(attractors)}
    return own | _NO_ATTRACTOR


def _draw_cells(
    axes: Axes, across: Axis, up: Axis, cells: np.ndarray, colours: Mapping[str, str]
) -> list[Patch]:
    """Gives the keys of a legend."""
    present = [name for name in colours if (cells == name).any()]
    numbers = sum(at * (cells == name) for at, name in enumerate(present))
    palette = ListedColormap([colours[name] for name in present])
    axes.pcolormesh(
        *_edges(across, up),
        numbers,
        cmap=palette,
        vmin=-0.5,
        vmax=len(present) - 0.5,
        rasterized=True,
    )
    _frame(axes, across, up)
    return [Patch(color=colours[name], label=name) for name in present]


def _frame(axes: Axes, across: Axis, up: Axis) -> None:
    """With the model's own place marked."""
    panels.style_axes(axes, across.parameter, up.parameter)
    scale_to(axes.set_xscale, across.values)
    scale_to(axes.set_yscale, up.values)
    if across.value is not None and up.value is not None:
        axes.plot(across.value, up.value, "o", ms=5, mfc="white", color="black", zorder=3)
        axes.plot(across.interval or [], [up.value] * len(across.interval or []), "k", lw=1)
        axes.plot([across.value] * len(up.interval or []), up.interval or [], "k", lw=1)
    first, second = _edges(across, up)
    axes.set(xlim=first[[0, -1]], ylim=second[[0, -1]])


def _edges(across: Axis, up: Axis) -> tuple[Floats, Floats]:
    return edges_of(across.values), edges_of(up.values)


def _places(across: Axis, up: Axis) -> Numbers:
    grids = np.meshgrid(across.values, up.values)
    return [(axis.parameter, grid.ravel()) for axis, grid in zip((across, up), grids, strict=True)]
