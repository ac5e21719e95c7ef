"""Typed equations: their lines, the orders in them, and the template that they start from."""

import re
from typing import NamedTuple

from fracid_identification.errors import quote
from fracid_identification.models.catalogue import TEMPLATES, Template
from fracid_service.web.form.fields import Form, as_text, number_or_text
from fracid_service.web.form.model import lines_of

EXAMPLE = "x' = a*x - b*x*y\nD^q y = d*x*y - c*y"
_ORDER = r"\^[({]?(?P<order>[\w.]+)[)}]?"
_DERIVATIVES = tuple(
    map(
        re.compile,
        (
            r"(?P<state>\w+)['\N{PRIME}\u2019]",
            rf"D(?:{_ORDER})?\s+(?P<state>\w+)",
            r"d(?P<state>\w+)\s*/\s*dt",
            rf"d{_ORDER}\s+(?P<state>\w+)\s*/\s*dt\^[({{]?(?P=order)[)}}]?",
        ),
    )
)


class Typed(NamedTuple):
    equations: dict[str, str]
    orders: dict[str, float | str]
    """Of the states whose lines have one: a number, or the name of a parameter."""


def read_equations(text: str) -> Typed:
    typed = Typed({}, {})
    for number, line in lines_of(text):
        left, sign, right = (each.strip() for each in line.partition("="))
        match = next(filter(None, (each.fullmatch(left) for each in _DERIVATIVES)), None)
        if sign and left.isidentifier():
            raise ValueError(
                f"line {number}: {quote(line)} has no derivative. For a state, write {left}' on "
                "the left. A known value is fixed below, and a formula goes among the named parts"
            )
        if not (sign and match):
            raise ValueError(f"line {number}: cannot read {quote(line)}; write it as x' = -k*x")
        if (state := match["state"]) in typed.equations:
            raise ValueError(f"line {number}: {quote(state)} has a line already; keep one")
        typed.equations[state] = right
        if order := match.groupdict().get("order"):
            typed.orders[state] = number_or_text(order)
    return typed


def chosen_template(form: Form) -> Template | None:
    template = TEMPLATES.get(form.entry("model.template"))
    return template if template and template.equations else None


def written_out(form: Form, template: Template) -> str:
    """A fractional order stands in its line, unless it is estimated or its row has been set."""

    def left(state: str) -> str:
        order = template.orders[state].value
        in_line = order != 1 and not (template.free_orders or form.has_typed(f"orders.{state}"))
        return f"D^{as_text(order)} {state}" if in_line else f"{state}'"

    return "\n".join(f"{left(state)} = {text}" for state, text in template.equations.items())
