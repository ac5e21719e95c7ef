"""Evaluates an expression on arrays, for checks that should not need the compiled solver."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from fracid_identification.arrays import Floats
from fracid_identification.models.expression import Apply, Expression, LookUp

_OPERATORS: Mapping[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "negate": np.negative,
    "min": np.minimum,
    "max": np.maximum,
    "<": lambda left, right: 1.0 * (left < right),
    "<=": lambda left, right: 1.0 * (left <= right),
    ">": lambda left, right: 1.0 * (left > right),
    ">=": lambda left, right: 1.0 * (left >= right),
    "if": np.where,
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2},
    **{"erf": special.erf, "gamma": special.gamma},
    "mod": lambda value, period: value - period * np.floor(value / period),
}
"""The other functions have NumPy's names."""


def as_scope(numbers: Mapping[str, float]) -> dict[str, Floats]:
    """Each number as an array that broadcasts against any other."""
    return {name: np.array([value]) for name, value in numbers.items()}


def evaluate(
    expression: Expression, values: Mapping[str, Floats], power: Callable[..., Any] = np.power
) -> Floats:
    """The value of `expression`; NaN or infinite wherever it is undefined."""
    stack: list[Floats] = []
    with np.errstate(all="ignore"):
        for term in expression:
            if isinstance(term, LookUp):
                stack[-1] = np.interp(stack[-1], term.curve.x, term.curve.y)
            elif isinstance(term, Apply):
                function = power if term.operator == "^" else _OPERATORS.get(term.operator)
                function = function or getattr(np, term.operator)
                stack[-term.arity :] = [function(*stack[-term.arity :])]
            else:
                stack.append(values[term] if isinstance(term, str) else np.array([term]))
    return stack[0]


def jacobians(
    expressions: Mapping[str, Expression],
    values: Mapping[str, Floats],
    steps: Mapping[str, float | Floats],
) -> Floats:
    """By central differences of these `steps`. The last axes are expression and name."""
    shape = np.broadcast_shapes(*(each.shape for each in values.values()))
    slopes = np.zeros((*shape, len(expressions), len(steps)))
    for column, (name, step) in enumerate(steps.items()):
        ahead, behind = ({**values, name: values[name] + shift} for shift in (step, -step))
        for row, expression in enumerate(expressions.values()):
            if name in expression:
                change = evaluate(expression, ahead) - evaluate(expression, behind)
                slopes[..., row, column] = change / (2 * step)
    return slopes
