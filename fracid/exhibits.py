"""A warning, a table and a figure, as the terminal, the report and an export each take them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

Size = tuple[int, int]
"""In CSS pixels."""
Numbers = Iterable[tuple[str, Collection[Any]]]
"""Columns after their headings; they need not be of one length."""


class Advice(NamedTuple):
    """What a warning means to a reader."""

    title: str
    next_step: str
    grave: bool = False
    """Whether the result is of no use."""


class Table(NamedTuple):
    title: str
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]
    figures: tuple[int, ...] = ()
    """The columns that are aligned to the right."""


class Picture(NamedTuple):
    """A figure, as yet undrawn."""

    name: str
    """Fit for a file's."""
    description: str
    size: Size
    draw: Callable[[FigureBase], None]
    numbers: Callable[[], Numbers]
    caption: str = ""
    layout: Literal["constrained", "stacked", "own"] = "constrained"
    """Stacked pictures have fixed margins, which keep their time axes in line."""
