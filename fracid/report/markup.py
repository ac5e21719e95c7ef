"""Fills the HTML templates. Every value is escaped, so users' text stays text."""

import re
from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from fracid.display.summary import (
    ESTIMATE_HEADINGS,
    estimate_rows,
    figure_rows,
    other_estimates,
    so_far,
    split_message,
)
from fracid.display.text import figure, printable
from fracid.display.verdict import order_verdict
from fracid.finished_fit import FinishedFit
from fracid.registry import kind_that_found, kinds

_WARNING_TITLES = {
    "NOT_IDENTIFIABLE": "The data do not settle every unknown",
    "AT_BOUND": "An estimate is at its bound",
    "NOT_CONVERGED": "This may not be the best fit",
    "STEP_TOO_COARSE": "The solver's step is too coarse",
    "CORRELATED_RESIDUALS": "The residuals are correlated",
    "CHECKS_SKIPPED": "Some checks were left out",
    "POOR_FORECAST": "The model forecasts poorly",
    "ORDER_NOT_ESTABLISHED": "A fractional order is not established",
    "START_ASSUMED": "The start was assumed, and it matters",
    "INPUT_FILLED": "An input is mostly blank",
    "SIGMA_TOO_SMALL": "The samples scatter more than stated",
    "SIGMA_TOO_LARGE": "The samples scatter less than stated",
    "COUNT_DATA": "The samples look like counts",
    "CENSORED_DROPPED": "Censored samples were left out",
    "MASS_NOT_CONSERVED": "The orders break the balance of mass",
    "METHOD_LIMITED": "A part of the job limited the method",
    "PRIOR_CONFLICT": "A prior and the data disagree",
    "POOR_SAMPLING": "The posterior is not well sampled",
    "INSTRUMENT_EFFECT": "The instrument has left its mark",
    "SPECTRUM_INCONSISTENT": "The spectrum fails the Kramers-Kronig test",
    "UNEVEN_NOISE": "The noise is not what the weights assume",
    "MODEL_MISMATCH": "The model is wrong for this record",
}


def render(template: str, result: FinishedFit, **parts: Any) -> str:
    """A template, given the tables that every view of a result has, and its own `parts`."""
    titles = dict(_WARNING_TITLES)
    for kind in kinds():
        titles.update(kind.warning_titles)
    if result.misfit and not result.misfit.gross:
        titles["MODEL_MISMATCH"] = "The model is slightly wrong for this record"
    shared = {
        "result": result,
        "warning_titles": titles,
        "estimate_headings": ESTIMATE_HEADINGS,
        "estimate_rows": list(estimate_rows(result)),
        "other_estimates": [
            (title, list(estimate_rows(result, each))) for title, each in other_estimates(result)
        ],
        "so_far": so_far(result),
        "verdict": order_verdict(result),
        "figure_rows": list(figure_rows(result)),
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
    environment.filters.update(
        figure=figure, printable=printable, typeset=typeset, split_message=split_message
    )
    return environment
