"""Plots as images inside a page. Pixels, unlike vectors, do not grow with the record."""

import base64
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from fracid.process_wide import ignoring_warnings

Size = tuple[int, int]
"""In CSS pixels."""

_CSS_DPI = 96
_PIXEL_RATIO = 2
_COLOURS = 48
_NEARLY_WHITE = 252
_NARROW_WIDTH = 360
_MARGINS = {"left": 68, "right": 14, "top": 24, "bottom": 44}


class Picture(NamedTuple):
    description: str
    caption: str
    size: Size
    source: str
    narrow_source: str
    """The same for a phone, on which the wide one's labels would be too small to read."""

    @property
    def length(self) -> int:
        return len(self.source) + len(self.narrow_source)


def take_picture(
    draw: Callable[[Axes], None], size: Size, description: str, caption: str = ""
) -> Picture:
    with _new_figure() as figure:
        draw(figure.add_subplot())
        source = _encode(figure, *size)
        narrow = _encode(figure, _NARROW_WIDTH, size[1]) if size[0] > _NARROW_WIDTH else ""
    return Picture(description, caption, size, source, narrow)


def take_grid(draw: Callable[[Figure], None], size: Size, description: str) -> Picture:
    """Of several axes, which `draw` lays out itself. A phone shows the same, smaller."""
    with _new_figure((size[0] / _CSS_DPI, size[1] / _CSS_DPI)) as figure:
        draw(figure)
        return Picture(description, "", size, data_url("image/png", compact_png(figure)), "")


def data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def compact_png(figure: Figure) -> bytes:
    """A plot has few colours, and with a palette takes a third of the bytes."""
    canvas = FigureCanvasAgg(figure)
    pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    indexed = image.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    # The octree averages white with its neighbours, which would show against the page.
    palette = np.array(indexed.getpalette()).reshape(-1, 3)
    palette[(palette >= _NEARLY_WHITE).all(axis=1)] = 255
    indexed.putpalette(palette.ravel().tolist())
    file = io.BytesIO()
    indexed.save(file, "PNG")
    return file.getvalue()


@contextmanager
def _new_figure(inches: tuple[float, float] | None = None) -> Iterator[Figure]:
    """The page looks the same whatever the user's own Matplotlib settings are."""
    # A name in a script that the font lacks is still in the picture's description.
    with ignoring_warnings("Glyph .* missing from font"), style.context("default"):
        figure = Figure(inches, dpi=_CSS_DPI * _PIXEL_RATIO)
        yield figure
        figure.clear()  # Its cycles would hold copies of the samples until the next collection.


def _encode(figure: Figure, width: int, height: int) -> str:
    # Fixed margins keep the time axes of stacked pictures in line.
    figure.set_size_inches(width / _CSS_DPI, height / _CSS_DPI)
    figure.subplots_adjust(
        left=_MARGINS["left"] / width,
        right=1 - _MARGINS["right"] / width,
        top=1 - _MARGINS["top"] / height,
        bottom=_MARGINS["bottom"] / height,
    )
    return data_url("image/png", compact_png(figure))
