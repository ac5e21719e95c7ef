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
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter
from PIL import Image

from fracid.exhibits import Picture, Size
from fracid.process_wide import ignoring_warnings
from fracid.report.fonts import drawable

_CSS_DPI = 96
_PIXEL_RATIO = 2
_COLOURS, _SHADES = 48, 256
_NEARLY_WHITE = 252
_NARROW_WIDTH = 360
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "fracid", "pdf.fonttype": 42}
"""Text stays text in a vector file, and the same figure gives the same file."""
_MARGINS = {"left": 68, "right": 14, "top": 24, "bottom": 44}


class Taken(NamedTuple):
    """A picture as a page holds it."""

    name: str
    description: str
    caption: str
    size: Size
    source: str = ""
    narrow_source: str = ""
    """The same for a phone, on which the wide one's labels would be too small to read."""

    @property
    def length(self) -> int:
        return len(self.source) + len(self.narrow_source)


def on_axes(draw: Callable[[Axes], None]) -> Callable[[FigureBase], None]:
    return lambda figure: draw(figure.add_subplot())


def take_picture(picture: Picture) -> Taken:
    (width, height), narrow, caption = picture.size, "", picture.caption
    with drawn(picture) as figure:
        if _spell_out(figure):  # The reader's browser has fonts of its own.
            caption = ": ".join(filter(None, (caption, picture.description)))
        source = data_url("image/png", compact_png(figure, picture.layout == "constrained"))
        if picture.layout == "stacked" and width > _NARROW_WIDTH:
            _set_margins(figure, _NARROW_WIDTH, height)
            narrow = data_url("image/png", compact_png(figure))
    return Taken(picture.name, picture.description, caption, picture.size, source, narrow)


def _spell_out(figure: Figure) -> bool:
    """Whether any name had a character that would have been drawn as a box."""
    changed = False
    for axes in figure.axes:
        if isinstance(ticks := axes.xaxis.get_major_formatter(), FuncFormatter):
            axes.xaxis.set_major_formatter(lambda *at, ticks=ticks: drawable(ticks(*at)))
        for text in (axes.xaxis.label, axes.yaxis.label, *axes.texts):
            changed |= (shown := drawable(text.get_text())) != text.get_text()
            text.set_text(shown)
    return changed


@contextmanager
def drawn(picture: Picture) -> Iterator[Figure]:
    """It looks the same whatever the user's own Matplotlib settings are."""
    # A vector file keeps a name as text, whether or not a font here has it.
    with ignoring_warnings("Glyph .* missing from font"), style.context(["default", _STYLE]):
        figure = Figure(
            inches(picture.size),
            dpi=_CSS_DPI * _PIXEL_RATIO,
            layout="constrained" if picture.layout == "constrained" else None,
        )
        picture.draw(figure)
        if picture.layout == "stacked":
            _set_margins(figure, *picture.size)
        yield figure
        figure.clear()  # Its cycles would hold copies of the samples until the next collection.


def inches(size: Size) -> tuple[float, float]:
    return size[0] / _CSS_DPI, size[1] / _CSS_DPI


def data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def compact_png(figure: Figure, shaded: bool = False) -> bytes:
    """A plot has few colours, and with a palette takes a third of the bytes."""
    canvas = FigureCanvasAgg(figure)
    pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    indexed = image.quantize(_SHADES if shaded else _COLOURS, Image.Quantize.FASTOCTREE)
    # The octree averages white with its neighbours, which would show against the page.
    palette = np.array(indexed.getpalette()).reshape(-1, 3)
    palette[(palette >= _NEARLY_WHITE).all(axis=1)] = 255
    indexed.putpalette(palette.ravel().tolist())
    file = io.BytesIO()
    indexed.save(file, "PNG")
    return file.getvalue()


def _set_margins(figure: Figure, width: int, height: int) -> None:
    figure.set_size_inches(width / _CSS_DPI, height / _CSS_DPI)
    figure.subplots_adjust(
        left=_MARGINS["left"] / width,
        right=1 - _MARGINS["right"] / width,
        top=1 - _MARGINS["top"] / height,
        bottom=_MARGINS["bottom"] / height,
    )
