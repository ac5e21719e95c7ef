"""What a discovery found, as rows: the equations, how sure each term is, and the runners-up."""

from collections.abc import Iterator

from fracid.display.text import ABSENT, ORDER_DIGITS, columns, figure, tabulated
from fracid.exhibits import Table
from fracid_identification.job.specification import Range
from fracid_identification.results.result import Result

TERM_HEADINGS = ("state", "term", "probability", "coefficient")
RUNNER_UP_HEADINGS = ("runner-up", "BIC above the best", "weight")
_LEAST_PROBABILITY = 1e-3
"""A probability nearer to 0 or 1 rests on more than an approximate criterion can tell."""


def text_blocks(result: Result, width: int) -> list[str]:
    equations = [(f"D^{order} {state}", "=", text) for state, order, text in equation_rows(result)]
    return [
        columns(equations, width=width),
        *(tabulated(table) for table in tables(result)),
    ]


def tables(result: Result) -> list[Table]:
    found = (
        Table("The terms", TERM_HEADINGS, list(term_rows(result)), (2,)),
        Table("The runners-up", RUNNER_UP_HEADINGS, list(runner_up_rows(result)), (1, 2)),
    )
    return [each for each in found if each.rows]


def equation_rows(result: Result) -> Iterator[tuple[str, str, str]]:
    """Each state with its order and its right-hand side."""
    job = result.resolved
    for state, text in result.equations.items():
        stated = job.orders[state]
        name = stated if isinstance(stated, str) else f"order.{state}"
        order = job.parameters.get(name, stated)
        value = result.estimates[name].value if isinstance(order, Range) else float(order)
        yield state, figure(value, ORDER_DIGITS), text


def term_rows(result: Result) -> Iterator[tuple[str, ...]]:
    for each in result.terms:
        yield each.state, each.term, _share(each.probability), each.parameter or ABSENT


def runner_up_rows(result: Result) -> Iterator[tuple[str, ...]]:
    for each in result.runners_up:
        yield each.change, f"{each.delta_bic:,.1f}", _share(each.weight)


def _share(value: float) -> str:
    if value < _LEAST_PROBABILITY:
        return f"< {_LEAST_PROBABILITY:.1%}"
    return f"> {1 - _LEAST_PROBABILITY:.1%}" if value > 1 - _LEAST_PROBABILITY else f"{value:.1%}"
