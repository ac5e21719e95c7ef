"""Fills the HTML templates. Every value is escaped, so users' text stays text."""

import re
from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from fracid.display.estimates import ESTIMATE_HEADINGS, estimate_rows, other_estimates
from fracid.display.experiments import table_by_experiment
from fracid.display.figures import figure_rows, method_rows
from fracid.display.standing import advice_on, standing_of
from fracid.display.summary import split_message
from fracid.display.text import figure, printable
from fracid.display.units import time_remark
from fracid.display.verdict import order_verdict
from fracid.finished_fit import FinishedFit
from fracid.registry import kind_that_found

_MOST_ROWS = 1_000


def render(template: str, result: FinishedFit, **parts: Any) -> str:
    """A template, given the tables that every view of a result has, and its own `parts`."""
    own = table_by_experiment(result)
    shared = {
        "result": result,
        "standing": standing_of(result, result.state != "SUCCEEDED"),
        "doubts": [
            (each.code, advice_on(result, each).title, *split_message(result, each))
            for each in result.warnings
        ],
        "estimate_headings": ESTIMATE_HEADINGS,
        "estimate_rows": list(estimate_rows(result)),
        "time_remark": time_remark(result),
        "by_experiment": own._replace(rows=own.rows[:_MOST_ROWS]),
        "experiments_left_out": max(len(own.rows) - _MOST_ROWS, 0),
        "other_estimates": [
            (title, list(estimate_rows(result, each))) for title, each in other_estimates(result)
        ],
        "verdict": order_verdict(result),
        "figure_rows": list(figure_rows(result)),
        "method_rows": list(method_rows(result)),
        "own_pictures": [],
        "of_kind": kind_that_found(result).markup(result),
    }
    return _environment().get_template(template).render(shared | parts)


def typeset(expression: str) -> str:
    text = " ".join(expression.split()).replace("**", "^").replace("-", "\N{MINUS SIGN}")
    return re.sub(r" ?\* ?", "\N{MIDDLE DOT}", text)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader("fracid.report"), PackageLoader("fracid", "kinds")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(figure=figure, printable=printable, typeset=typeset)
    return environment
