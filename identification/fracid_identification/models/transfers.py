"""Frequency responses: complex expressions of `s`, and how their two parts are named."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from fracid_identification.errors import InputError
from fracid_identification.models.expression import TIME, Apply, Expression, calls, substitute

LAPLACE = "laplace.s"
"""Stands for `s`, which the equations in time may use as a name of their own."""
PARTS = ("real", "imag")
_ANALYTIC = frozenset(
    {"+", "-", "*", "/", "^", "negate", "sqrt", "exp", "log", "log10", "erf", "gamma"}
    | {"sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan"}
)


def part_names(response: str) -> tuple[str, str]:
    """Those of the two measured outputs."""
    return f"{response}.real", f"{response}.imag"


def response_of(output: str) -> str | None:
    """None for an output in time."""
    response, _, part = output.rpartition(".")
    return response if response and part in PARTS else None


def responses_in(outputs: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(response_of, outputs))))


def as_transfer(expression: Expression, field: str, amplitudes: Collection[str]) -> Expression:
    """`amplitudes` are the states and outputs, which are complex here too."""
    if TIME in expression:
        raise InputError(field, "a response does not depend on t; write it in s, which is i*omega")
    expression = substitute(expression, {"s": (LAPLACE,)})
    real_only = {term.operator for term in expression if isinstance(term, Apply)} - _ANALYTIC
    for place, _ in calls(expression, real_only):
        operator = expression[place.stop - 1]
        assert isinstance(operator, Apply)
        if operator.operator == "delay":
            raise InputError(field, "write a delay of tau as the factor exp(-tau*s)")
        if {LAPLACE, *amplitudes}.intersection(expression[place]):
            raise InputError(field, f"{operator.operator} has no meaning for a complex argument")
    return expression


def powers_of_s(expression: Expression) -> Iterator[tuple[slice, Expression, Expression]]:
    """Each power of something that depends on `s`, innermost first, with its base and exponent."""
    for place, (base, exponent) in calls(expression, ["^"]):
        if LAPLACE in base and LAPLACE not in exponent:
            yield place, base, exponent


def plain_exponents(transfers: Mapping[str, Expression]) -> set[Expression]:
    """Without a leading minus."""
    exponents = (e for each in transfers.values() for *_, e in powers_of_s(each))
    return {each[:-1] if each[-1] == Apply("negate", 1) else each for each in exponents}
