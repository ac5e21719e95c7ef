"""Jumps in the right-hand sides, turned into ramps about one step wide.

A Jacobian does not see a jump, though that may be all that makes a system chaotic. A ramp's slope
has the jump's effect on a perturbation, and its own error vanishes with the step.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.models.evaluation import evaluate
from fracid_identification.models.expression import (
    COMPARISONS,
    TIME,
    Apply,
    Expression,
    calls,
    parse,
    substitute,
)
from fracid_identification.solver.program import Dynamics

_SIGN = parse("tanh(distance/width)", "")
_STEP = parse("(1 + tanh(distance/width))/2", "")
_BLEND = parse("test*yes + (1 - test)*no", "")
_SWIFT = 0.9
"""The quantile of a switch's speed that is taken for that of its crossings."""


def switches(dynamics: Dynamics) -> list[Expression]:
    """The functions of the states at whose zeros the equations jump."""
    found = (
        _distance(equation[place][-1], arguments)
        for equation in dynamics.equations.values()
        for place, arguments in calls(equation, ("sign", *COMPARISONS))
    )
    return [each for each in dict.fromkeys(found) if _varies(each, dynamics)]


def has_staircase(dynamics: Dynamics) -> bool:
    """Whether it has jumps of another sort, which stay as they are."""
    return any(
        _varies(arguments[0], dynamics)
        for equation in dynamics.equations.values()
        for _, arguments in calls(equation, ("floor", "mod"))
    )


def speeds(dynamics: Dynamics, path: Mapping[str, Floats]) -> Iterator[float]:
    """Of each switch along a path; 0 if it guards a branch that cannot be had on both sides."""
    guards = {
        _distance(test[place][-1], arguments)
        for equation in dynamics.equations.values()
        for _, (test, *branches) in calls(equation, ("if",))
        if not all(np.isfinite(evaluate(each, path)).all() for each in branches)
        for place, arguments in calls(test, COMPARISONS)
    }
    for switch in switches(dynamics):
        rates = np.abs(np.diff(evaluate(switch, path)) / np.diff(path[TIME]))
        rates = rates[np.isfinite(rates)]
        yield 0.0 if switch in guards or not len(rates) else float(np.quantile(rates, _SWIFT))


def with_ramps(dynamics: Dynamics, widths: Sequence[float]) -> Dynamics:
    """By switch. One of width 0 stays a jump."""
    by_switch = {each: w for each, w in zip(switches(dynamics), widths, strict=True) if w}
    if not by_switch:
        return dynamics
    equations = {state: _ramped(each, by_switch) for state, each in dynamics.equations.items()}
    return replace(dynamics, equations=equations)


def _ramped(expression: Expression, widths: Mapping[Expression, float]) -> Expression:
    stack: list[tuple[Expression, Expression]] = []  # Each value as it was, and as it becomes.
    for term in expression:
        if not isinstance(term, Apply):
            stack.append(((term,), (term,)))
            continue
        old, new = zip(*stack[-term.arity :], strict=True)
        result: Expression = (*(each for part in new for each in part), term)
        if term.operator in ("sign", *COMPARISONS) and (width := widths.get(_distance(term, old))):
            parts = {"distance": _distance(term, new), "width": (width,)}
            result = substitute(_SIGN if term.operator == "sign" else _STEP, parts)
        elif term.operator == "if" and old[0] != new[0]:
            result = substitute(_BLEND, dict(zip(("test", "yes", "no"), new, strict=True)))
        stack[-term.arity :] = [((*(each for part in old for each in part), term), result)]
    return stack[0][1]


def _distance(operator: object, arguments: Sequence[Expression]) -> Expression:
    """Positive where the sign is 1, or the comparison holds."""
    assert isinstance(operator, Apply)
    if operator.operator == "sign":
        return arguments[0]
    larger, smaller = arguments if ">" in operator.operator else reversed(arguments)
    return (*larger, *smaller, Apply("-", 2))


def _varies(expression: Expression, dynamics: Dynamics) -> bool:
    return any(name in expression for name in (*dynamics.equations, *dynamics.delays))
