"""What a discovery found, as rows: the equations, how sure each term is, and the runners-up."""

from collections.abc import Iterator, Sequence

from fracid.display.text import ABSENT, ORDER_DIGITS, columns, figure
from fracid.exhibits import Table
from fracid_identification.results.result import Result

TERM_HEADINGS = ("state", "term", "probability", "coefficient")
RUNNER_UP_HEADINGS = ("runner-up", "BIC above the best", "weight")
_RANGE_DIGITS = 3
_LEAST_PROBABILITY = 1e-3
"""A probability nearer to 0 or 1 rests on more than an approximate criterion can tell."""


def text_blocks(result: Result, width: int) -> list[str]:
    equations = [(f"D^{order} {state}", "=", text) for state, order, text in equation_rows(result)]
    return [
        columns(equations, width=width),
        *(columns([(each,)], width=width) for each in remarks(result)),
    ]


def remarks(result: Result) -> Iterator[str]:
    """What a reader must know beside the equations."""
    if result.stated_equations:
        yield from _of_the_model(result)
    if hidden := result.hidden_states:
        fixed = _listed([f"{child} = D^q {parent}" for child, parent in hidden.items()])
        yield (
            f"A state that is not measured is known only up to a change of variable, which was "
            f"fixed by {fixed}. Equations that differ from these by such a change are equivalent, "
            "so your own may look different."
        )
    if ranges := result.state_ranges:
        seen = [
            f"{state} from {figure(low, _RANGE_DIGITS)} to {figure(high, _RANGE_DIGITS)}"
            for state, (low, high) in ranges.items()
        ]
        yield f"The equations were seen for {_listed(seen)}, and may not hold beyond that."


def _of_the_model(result: Result) -> Iterator[str]:
    codes = {each.code for each in result.warnings}
    wrong = codes & {"NO_EQUATIONS_FOUND", "MODEL_MISMATCH"}
    if added := [f"{each.term} in the equation of {each.state}" for each in result.added_terms]:
        verb = "may lack" if wrong or "TERMS_UNCERTAIN" in codes else "lacks"
        rest = " Even so it does not fit the record exactly." * bool(wrong)
        yield f"The stated model {verb} {_listed(added)}.{rest}"
    elif wrong:
        yield "No term in the library mends the stated model."
    elif result.runners_up:  # It was not stopped before they were tried.
        yield "No term in the library is missing from the stated model."
    for each in result.needless_terms:
        yield (
            f"The record does not need {each.term} in the equation of {each.state}: without it the "
            f"BIC is {each.delta_bic:,.1f} lower. It was kept."
        )


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def tables(result: Result) -> list[Table]:
    found = (
        Table("The terms", TERM_HEADINGS, list(term_rows(result)), (2,)),
        Table("The runners-up", RUNNER_UP_HEADINGS, list(runner_up_rows(result)), (1, 2)),
    )
    return [each for each in found if each.rows]


def equation_rows(result: Result) -> Iterator[tuple[str, str, str]]:
    """Each state with its order and its right-hand side."""
    job, estimates = result.resolved, result.estimates
    for state, text in result.equations.items():
        stated = job.orders[state]
        name = stated if isinstance(stated, str) else f"order.{state}"
        order = estimates[name].value if name in estimates else job.parameters.get(name, stated)
        shown = figure(order, ORDER_DIGITS) if isinstance(order, int | float) else f"({stated})"
        yield state, shown, text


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
