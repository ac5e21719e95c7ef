"""A result's equations and tables in LaTeX, which needs the amsmath package and no other."""

from collections.abc import Iterator, Mapping, Sequence

from fracid.display.estimates import other_estimates
from fracid.display.experiments import labels_of, owners_of
from fracid.display.standing import so_far
from fracid.display.text import ABSENT, ORDER_DIGITS, figure, to_the_error
from fracid.display.units import time_remark
from fracid.display.verdict import order_verdict
from fracid.exhibits import Table
from fracid.export import mathematics as tex
from fracid.finished_fit import FinishedFit
from fracid.fitted_job import fitted_job, known_quantities, named_parts
from fracid.registry import kind_that_found
from fracid_identification.job.specification import Quantity
from fracid_identification.models.expression import parse
from fracid_identification.models.names import LENIENT
from fracid_identification.models.system import as_written, parse_system
from fracid_identification.results.result import Estimate

_ROWS_ON_A_PAGE = 40


def to_latex(result: FinishedFit) -> str:
    return "\n".join(filter(None, (equations(result), tables(result))))


def equations(result: FinishedFit) -> str:
    """As they were written, with their named parts."""
    job = fitted_job(result)
    words = parse_system(job.model, defined=job.defined).words

    def formula(written: str) -> str:
        return tex.formula(parse(written, "", LENIENT, words), words.tables)

    def derivative(state: str, order: Quantity) -> str:
        if f"order.{state}" in result.estimates:
            return f"D^{{q_{{{tex.symbol(state)}}}}} {tex.symbol(state)}"
        if isinstance(order, str):
            return f"D^{{{formula(order)}}} {tex.symbol(state)}"
        assert isinstance(order, float | int)
        if order == 1:
            return rf"\frac{{d{tex.symbol(state)}}}{{dt}}"
        return f"D^{{{figure(order, ORDER_DIGITS + 2)}}} {tex.symbol(state)}"

    sides = [
        (derivative(s, job.orders[s]), each) for s, each in as_written(job.model).equations.items()
    ]
    sides += [(tex.symbol(name), each) for name, each in named_parts(result)]
    lines = " \\\\\n".join(f"  {left} &= {formula(right)}" for left, right in sides)
    return f"\\begin{{align}}\n{lines}\n\\end{{align}}\n"


def tables(result: FinishedFit) -> str:
    """The warnings go with the estimates, so that no table is copied without them."""
    found: list[str] = []
    if result.estimates:
        caption = ["Estimates, with their standard errors and 95% intervals.", time_remark(result)]
        text = " ".join(filter(None, [*caption, *_doubts(result)]))
        found += _estimates(result, text, result.estimates)
    for title, estimates in other_estimates(result):
        found += _estimates(result, f"{title}.", estimates)
    given = [[tex.quantity(name), _given(each)] for name, each in known_quantities(result).items()]
    found += _tabulated("The values that were given.", ["quantity", "value"], given, "lr")
    doubts = [] if result.estimates else list(_doubts(result))
    for table in kind_that_found(result).tables(result):
        found += _plain(table, doubts)
    return "\n".join(found)


def _doubts(result: FinishedFit) -> Iterator[str]:
    if result.state != "SUCCEEDED":
        yield f"The job was stopped early: this is {so_far(result).lower()}."
    if verdict := order_verdict(result):
        yield verdict
    if result.warnings:
        yield f"Warnings: {', '.join(dict.fromkeys(each.code for each in result.warnings))}."


def _estimates(
    result: FinishedFit, caption: str, estimates: Mapping[str, Estimate]
) -> Iterator[str]:
    rows, labels, owners = [], labels_of(result), owners_of(result, estimates)
    for name, each in estimates.items():
        shown = tex.quantity(name)
        if owner := owners.get(name):
            shown = f"{tex.quantity(owner.quantity)} ({tex.text(labels[owner.experiment])})"
        value, *ends, error = to_the_error(each.std_error, each.value, *each.interval or ())
        interval = "not identifiable" if each.identifiable is False else " to ".join(ends) or ABSENT
        rows.append([shown, *map(tex.cell, (value, error, interval))])
    return _tabulated(caption, ["quantity", "value", "std error", "95% interval"], rows, "lrrl")


def _given(quantity: Quantity) -> str:
    return tex.cell(figure(quantity) if isinstance(quantity, float | int) else str(quantity))


def _plain(table: Table, doubts: Sequence[str]) -> Iterator[str]:
    columns = "".join("r" if at in table.figures else "l" for at in range(len(table.headings)))
    rows = [list(map(tex.cell, row)) for row in table.rows]
    return _tabulated(" ".join([f"{table.title}.", *doubts]), table.headings, rows, columns)


def _tabulated(
    caption: str, headings: Sequence[str], rows: Sequence[Sequence[str]], columns: str
) -> Iterator[str]:
    """Of rows that are LaTeX already. A table cannot run on, so a long one is several."""
    for first in range(0, len(rows), _ROWS_ON_A_PAGE):
        head, *body = (
            f"    {' & '.join(row)} \\\\"
            for row in ([*map(tex.text, headings)], *rows[first : first + _ROWS_ON_A_PAGE])
        )
        lines = [
            r"\begin{table}[htbp]",
            r"  \centering\small",
            rf"  \caption{{{'Continued.' if first else tex.text(caption)}}}",
            rf"  \begin{{tabular}}{{{columns}}}",
            *(r"    \hline", head, r"    \hline", *body, r"    \hline"),
            r"  \end{tabular}",
            r"\end{table}",
        ]
        yield "\n".join(lines) + "\n"
