"""Plain-text layout. Nothing here is markup, so users' text can only ever be text."""

import math
import textwrap
from collections.abc import Collection, Sequence
from unicodedata import east_asian_width

from fracid.exhibits import Table

ABSENT = "-"
ORDER_DIGITS = 4
"""Those of an order that is written into an equation."""
_GAP = "  "
_USUAL_DIGITS = 6
_MOST_DIGITS = 12
_LONGEST_PLAIN = 6
"""Zeros, beyond which a number is written with an exponent."""
_NARROWEST_WRAP = 24


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would otherwise obey."""
    return "".join(mark if mark.isprintable() else ascii(mark)[1:-1] for mark in text)


def figure(value: float | None, digits: int = _USUAL_DIGITS) -> str:
    return ABSENT if value is None else f"{value:.{digits}g}"


def digits_to_resolve(value: float, error: float | None) -> int:
    """Enough significant digits for the error to show in the value."""
    ratio = abs(value / error) if error else 0.0
    if not 0 < ratio < math.inf:
        return _USUAL_DIGITS
    return min(max(math.ceil(math.log10(ratio)) + 1, _USUAL_DIGITS), _MOST_DIGITS)


def to_the_error(error: float | None, *values: float) -> tuple[str, ...]:
    """The values and then their error, all ending at the error's second digit."""
    if not (error and 0 < error < math.inf):
        return *(figure(value + 0.0) for value in values), figure(error)
    last = math.floor(math.log10(error)) - 1
    largest = max(error, *map(abs, values))
    power = math.floor(math.log10(largest))
    last = max(last, power - _MOST_DIGITS + 1)
    if -_LONGEST_PLAIN < power < _LONGEST_PLAIN:
        return tuple(f"{round(each, -last) + 0.0:.{max(-last, 0)}f}" for each in (*values, error))
    scaled = (round(each / 10.0**power, power - last) + 0.0 for each in (*values, error))
    return tuple(f"{each:.{power - last}f}e{power}" for each in scaled)


def columns(
    rows: Sequence[Sequence[str]], *, right: Collection[int] = (), width: int | None = None
) -> str:
    """Align rows of cells. Given a width, the last column wraps to stay within it."""
    cells = [[printable(cell) for cell in row] for row in rows]
    sizes = [max(map(_breadth, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        *front, last = (
            _padded(cell, size, at in right)
            for at, (cell, size) in enumerate(zip(row, sizes, strict=True))
        )
        margin = "".join(cell + _GAP for cell in front)
        lines.append(margin + last if width is None else _hang(margin, last, width))
    return "\n".join(line.rstrip() for line in lines)


def _breadth(text: str) -> int:
    """A Chinese or Japanese character takes two places in a terminal."""
    return len(text) + (0 if text.isascii() else sum(east_asian_width(c) in "WF" for c in text))


def _padded(cell: str, size: int, on_the_left: bool) -> str:
    padding = " " * (size - _breadth(cell))
    return padding + cell if on_the_left else cell + padding


def tabulated(table: Table, width: int | None = None) -> str:
    return columns([table.headings, *table.rows], right=table.figures, width=width)


def _hang(margin: str, text: str, width: int) -> str:
    room = max(width - _breadth(margin), _NARROWEST_WRAP)
    pieces = textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
    return margin + ("\n" + " " * _breadth(margin)).join(pieces)
