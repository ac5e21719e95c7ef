"""A circuit's diagram."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.patches import Rectangle

from fracid.exhibits import Picture
from fracid.report.fonts import as_text
from fracid.report.panels import INK
from fracid_identification.models.circuits import Element, Part, elements

_WIDTH, _HEIGHT, _LEAD = 2.0, 1.25, 0.35
"""Of an element, and of the wires beside a group in parallel."""
_PIXELS, _WIDEST = 46, 880


class _Size(NamedTuple):
    width: float
    height: float


def schematic(circuit: Part) -> Picture:
    width, height = _size(circuit)
    scale = min(_PIXELS, _WIDEST / (width + 1))

    def draw(figure: FigureBase) -> None:
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set(xlim=(-0.5, width + 0.5), ylim=(-height / 2, height / 2 + 0.3), aspect="equal")
        axes.set_axis_off()
        _draw(axes, circuit, 0, 0, scale / _PIXELS)
        axes.plot([0, width], [0, 0], "o", color=INK, markerfacecolor="white", markersize=5)

    size = round(scale * (width + 1)), round(scale * (height + 0.3))
    names = [("element", [each.name for each in elements(circuit)])]
    return Picture("circuit", "The circuit", size, draw, lambda: names, layout="own")


def _size(part: Part) -> _Size:
    if isinstance(part, Element):
        return _Size(_WIDTH, _HEIGHT)
    widths, heights = zip(*map(_size, part.parts), strict=True)
    if part.parallel:
        return _Size(max(widths) + 2 * _LEAD, sum(heights))
    return _Size(sum(widths), max(heights))


def _draw(axes: Axes, part: Part, x: float, y: float, scale: float) -> None:
    """From its left terminal."""
    if isinstance(part, Element):
        _draw_element(axes, part, x + _WIDTH / 2, y, scale)
        return
    if not part.parallel:
        for each in part.parts:
            _draw(axes, each, x, y, scale)
            x += _size(each).width
        return
    whole = _size(part)
    top, left, right = y + whole.height / 2, x + _LEAD, x + whole.width - _LEAD
    for each in part.parts:
        width, height = _size(each)
        start, level = (left + right - width) / 2, top - height / 2
        _wire(axes, [x, left, left, start], [y, y, level, level])
        _wire(axes, [start + width, right, right, right + _LEAD], [level, level, y, y])
        _draw(axes, each, start, level, scale)
        top -= height


def _draw_element(axes: Axes, element: Element, x: float, y: float, scale: float) -> None:
    """About its centre."""
    half = {"C": 0.1, "CPE": 0.1}.get(element.kind, 0.5)
    for side in (-1, 1):
        _wire(axes, [x + side * half, x + side * _WIDTH / 2], [y, y])
        if element.kind in ("C", "CPE"):
            plate, bend = x + side * half, -0.14 * (element.kind == "CPE")
            _wire(axes, [plate + bend, plate, plate + bend], [y - 0.28, y, y + 0.28])
    if element.kind == "L":
        turns = np.linspace(0, 4, 81)
        along = np.floor(turns) + (1 - np.cos(np.pi * (turns % 1))) / 2
        _wire(axes, x - half + along / 4, y + 0.18 * np.abs(np.sin(np.pi * turns)))
    elif element.kind not in ("C", "CPE"):
        axes.add_patch(Rectangle((x - half, y - 0.2), 1, 0.4, fill=False, color=INK, linewidth=1.2))
        inside = "" if element.kind == "R" else element.kind
        axes.text(x, y - 0.02, inside, color=INK, size=8 * scale, ha="center", va="center")
    axes.text(
        x, y + 0.36, element.name, color=INK, size=10 * scale, ha="center", **as_text(element.name)
    )


def _wire(axes: Axes, across: object, up: object) -> None:
    axes.plot(np.asarray(across), np.asarray(up), color=INK, linewidth=1.2)
