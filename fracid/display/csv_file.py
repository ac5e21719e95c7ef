"""Samples as CSV."""

from collections.abc import Mapping, Sequence
from typing import IO

from fracid_identification.arrays import Floats

_ROWS_AT_ONCE = 10_000


def write_csv(
    file: IO[str],
    times: Floats,
    series: Mapping[str, Floats],
    *,
    time_format: str = "%r",
    value_format: str = "%r",
    spectrum: bool = False,
) -> None:
    """Write `t`, or the `frequency`, and each series; by default with every digit."""
    formats = [time_format, *[value_format] * len(series)]
    write_columns(
        file, ["frequency" if spectrum else "t", *series], [times, *series.values()], formats
    )


def write_columns(
    file: IO[str], headings: Sequence[str], columns: Sequence[Floats], formats: Sequence[str]
) -> None:
    """Write columns of one length.

    The headings are a model's names, which start with a letter or an underscore and hold no
    comma. So none needs quotes, and a spreadsheet takes none for a formula.
    """
    file.write(",".join(headings) + "\n")
    row_format = ",".join(formats) + "\n"
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        block = slice(first, first + _ROWS_AT_ONCE)
        cells = [column[block].tolist() for column in columns]
        file.writelines(row_format % row for row in zip(*cells, strict=True))
