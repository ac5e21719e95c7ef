"""Lines of text as rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from operator import itemgetter
from typing import Any

from fracid.tables.censoring import SIGNS
from fracid.tables.errors import TableError, leave_out
from fracid.tables.numerals import is_limit, is_number

Line = tuple[int, str]
Row = tuple[int, list[str] | None]
"""A line's number and its cells, which a comment lacks."""

SPACES = " "
"""Any run of spaces and tabs."""
SPACES_AROUND_TIMESTAMPS = "  "
"""The same, but for the space between a date or a count of days and its time."""

_SHEET_ERROR = r"#(?:N/?A|n/a|NV|N/[DB]|NAME\?|[A-Z]+(?:/0)?!)(?:[\s,;|]|$)"
COMMENT = re.compile(rf"\s*(?!{_SHEET_ERROR})(?:#+|%+|;+|//|!)")
NUMBERED_LABEL = re.compile(r"\s*#\d(?![\d]*[.,]\d)")
_COMMENT_STARTS = frozenset("#%;/!")
_CLOSING_COMMENT = re.compile(r"(?<=[\d.])[ \t]+# [^\t\"]*$")
# A no-break space is no separator: it groups thousands.
_WORD = r'"([^"]*)"(?!\S)|([^ \t\n\u3000]+{})'
_WORDS = {
    SPACES: re.compile(_WORD.format("")),
    SPACES_AROUND_TIMESTAMPS: re.compile(
        _WORD.format(r"(?:(?: days?,? [-+]?| )\d\d?:\d\d\S*(?: [AP]M)?)?")
    ),
}
_NAME_WITH_UNIT = re.compile(r"[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\]))?")


def split_rows(
    lines: Iterator[Line], delimiter: str, name: str, labelled_width: int = 0
) -> Iterator[Row]:
    """If the samples are so wide and begin with a label, one such as #1 begins no comment."""
    words = _WORDS.get(delimiter)
    comment_starts = _COMMENT_STARTS - {delimiter}
    for number, line in lines:
        marked = line.lstrip()[:1] in comment_starts and COMMENT.match(line)
        if marked and not _is_numbered(line, delimiter, labelled_width):
            yield number, None
            continue
        if "# " in line:
            line = _CLOSING_COMMENT.sub("", line)
        if words is None:
            if '"' in line:
                yield number, _quoted_cells((number, line), lines, delimiter, name)
            else:
                yield number, line.rstrip("\n").split(delimiter)
        elif delimiter == SPACES and line.isascii() and '"' not in line:
            yield number, line.split()
        else:
            yield number, [bare or quoted or "NA" for quoted, bare in words.findall(line)]


def _is_numbered(line: str, delimiter: str, width: int) -> bool:
    label, *others = line.split(None if delimiter in _WORDS else delimiter)
    numbered = NUMBERED_LABEL.match(label) and any(is_number(each.strip()) for each in others)
    return bool(numbered) and len(others) == width - 1


def may_have_loose_limits(rows: Iterable[Row]) -> bool:
    """Whether a lone sign would be half of a cell such as `< 3`. One on every line is a prompt."""
    numbered = [cells for _, cells in rows if cells and any(map(_starts_with_digit, cells[:2]))]
    return not all(SIGNS.intersection(cells) for cells in numbered)


def join_limits(rows: Iterable[Row]) -> Iterator[Row]:
    for line, cells in rows:
        if cells and not SIGNS.isdisjoint(cells):
            for at in reversed(range(len(cells) - 1)):
                if cells[at] in SIGNS and is_limit(cells[at] + cells[at + 1]):
                    cells[at : at + 2] = [cells[at] + cells[at + 1]]
        yield line, cells


def _starts_with_digit(cell: str) -> bool:
    return cell.lstrip("+-.")[:1].isdigit()


@cache
def _dialect(delimiter: str) -> Any:
    """A reader is made for each line with a quote, and most of its cost is this."""
    return csv.reader((), delimiter=delimiter, skipinitialspace=True).dialect


def _quoted_cells(first: Line, rest: Iterator[Line], delimiter: str, name: str) -> list[str]:
    lines = chain([first[1]], map(itemgetter(1), rest))
    reader = csv.reader(lines, _dialect(delimiter))
    try:
        cells = next(reader)
    except csv.Error:
        cells = []
    if cells and reader.line_num == 1:
        # A lone "" is how a file of one column marks a missing value.
        cells[-1] = cells[-1].rstrip("\n")
        return ["NA"] if cells == [""] else cells
    if not cells or any(_holds_a_row(cell, delimiter, len(cells)) for cell in cells):
        raise TableError(
            f"line {first[0]} of {name} opens a quote that runs over other rows; close its quote, "
            f"or {leave_out(first[0])}"
        )
    return [cell.replace("\n", " ") for cell in cells]


def _holds_a_row(cell: str, delimiter: str, width: int) -> bool:
    pieces = cell.replace("\n", delimiter).split(delimiter)
    enough = "\n" in cell and cell.count(delimiter) >= width - 1
    return enough and any(is_number(piece.strip()) for piece in pieces)


def header_spellings(line: str, delimiter: str) -> Iterator[list[str]]:
    """The ways to take a line as column names, the likeliest first."""
    comment = COMMENT.match(line)
    bare = line[comment.end() :] if comment else line
    for text in dict.fromkeys((bare.rstrip("\n"), line.rstrip("\n"))):
        if delimiter not in _WORDS:
            try:
                yield next(csv.reader([text], _dialect(delimiter)), [])
            except csv.Error:
                return
            if quoted := re.fullmatch(r'\s*"([^"]*)"\s*', text):  # Autolab's is one cell.
                yield re.split(r"\s{2,}|\t", quoted[1].strip())
        if delimiter in _WORDS or comment:
            # As in `Data:  y  x` and `# columns: t x`.
            for names in dict.fromkeys((re.sub(r"^\s*\w+:\s", "", text), text)):
                yield [word or quoted for quoted, word in _WORDS[SPACES].findall(names)]
                yield re.split(r"\s{2,}|\t", names.strip())
                yield _NAME_WITH_UNIT.findall(names)
                yield re.split("[,;]", names)
