"""A result as a page of text."""

from collections.abc import Iterator, Mapping

from fracid.display.estimates import (
    ESTIMATE_HEADINGS,
    FEW_EXPERIMENTS,
    estimate_rows,
    other_estimates,
)
from fracid.display.experiments import table_by_experiment, with_labels
from fracid.display.figures import figure_rows, method_rows
from fracid.display.standing import standing_of
from fracid.display.text import columns, printable, tabulated
from fracid.display.units import time_remark
from fracid.display.verdict import order_verdict
from fracid.registry import kind_that_found
from fracid_identification.results.result import Estimate, FitWarning, Result

_MOST_ROWS = 100


def summarise(result: Result, stopped: bool, width: int = 100) -> str:
    """The values, whether to trust them and what to do next; and last how they were found."""
    return "\n\n".join(filter(None, _blocks(result, stopped, width)))


def _blocks(result: Result, stopped: bool, width: int) -> Iterator[str]:
    def paragraph(text: str | None) -> str:
        return columns([(text,)], width=width) if text else ""

    def estimates(others: Mapping[str, Estimate] | None = None) -> str:
        return columns([ESTIMATE_HEADINGS, *estimate_rows(result, others)], right=(1, 2))

    kind, standing = kind_that_found(result), standing_of(result, stopped)
    yield from kind.text_blocks(result, width)
    yield estimates() if result.estimates else ""
    yield paragraph(time_remark(result))
    yield paragraph(f"{standing.verdict}. {standing.reasons}")
    yield paragraph(order_verdict(result))
    yield columns([("Next:", standing.next_step)], width=width)
    for warning in result.warnings:
        sentences, lines = split_message(result, warning)
        yield columns([(f"Warning {warning.code}:", sentences)], width=width)
        yield "\n".join(map(printable, lines))
    if len((own := table_by_experiment(result)).rows) > FEW_EXPERIMENTS:
        yield f"{own.title}:\n{tabulated(own._replace(rows=own.rows[:_MOST_ROWS]))}"
        if (more := len(own.rows) - _MOST_ROWS) > 0:
            yield paragraph(f"The report and an export have the other {more:,} too.")
    for title, others in other_estimates(result):
        yield f"{paragraph(f'{title}:')}\n{estimates(others)}"
    yield from kind.text_details(result, width)
    for rows in (figure_rows, method_rows):
        yield columns(list(rows(result)), width=width)


def split_message(result: Result, warning: FitWarning) -> tuple[str, list[str]]:
    """Its sentences, and any lines of a job file that it ends with."""
    pasted = warning.code == "INSTRUMENT_EFFECT"
    sentences, *lines = warning.message.split("\n") if pasted else [warning.message]
    return with_labels(result, sentences), lines
