"""The families of candidates. An unknown inside a term takes its bounds from the record."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.discovery.candidates import CONSTANT, FALLING, Candidate
from fracid_identification.job.specification import Range, Scale
from fracid_identification.models.expression import (
    Apply,
    Vocabulary,
    parse,
    rewritten,
)

POLYNOMIAL = "polynomial"
INNER_NAMES = ("w", "K", "n", "m")

_BELOW_ZERO = 0.25
"""In spreads: how far noise may take the lowest samples of an amount that is never negative."""
_NEAR_ZERO = 0.05
"""A share of the largest value. Below it a filter may cross zero, where no power is defined."""
_HARMONICS, _MOST_TURNS = 3.5, 500.0
"""An angle that goes round may act by its third harmonic, unless it is far too large to be one."""


class _Form(NamedTuple):
    """A term in x, and perhaps in another variable y."""

    kind: str
    text: str
    inner: Mapping[str, Range] = {}


def monomials(variables: Sequence[str], highest: int) -> Iterator[Candidate]:
    for degree in range(highest + 1):
        for factors in combinations_with_replacement(variables, degree):
            powers = (name if n == 1 else f"{name}^{n}" for name, n in Counter(factors).items())
            products = (Apply("*", 2),) * (degree - 1)
            yield Candidate("*".join(powers) or CONSTANT, (*factors, *products) or (1.0,), degree)


def _trigonometric(values: Floats) -> Iterator[_Form]:
    spread = float(values.std())
    rate = {"w": _bounds(0.3 / spread, max(10 / spread, min(_HARMONICS, _MOST_TURNS / spread)))}
    for function in ("sin", "cos"):
        yield _Form("sine", f"{function}(x)")
        yield _Form("sine of a multiple", f"{function}(w*x)", rate)
        yield _Form("sine of a difference", f"{function}(x - y)")
        yield _Form("product with a sine", f"y*{function}(x)")


def _rational(values: Floats) -> Iterator[_Form]:
    top, span = float(np.abs(values).max()), float(np.ptp(values))
    saturating = {"x^2": _bounds((0.03 * top) ** 2, (3 * top) ** 2)}
    if np.quantile(values, 0.02) > -_BELOW_ZERO * values.std():
        saturating["x"] = _bounds(0.005 * top, 10 * top)
        hill = {"K": _bounds(0.03 * top, 2 * top), "n": _bounds(1, 12)}
        power = "x^n" if values.min() > _NEAR_ZERO * top else "abs(x)^n"
        yield _Form("saturation", f"{power}/(K^n + {power})", hill)
        yield _Form(FALLING, f"K^n/(K^n + {power})", hill)
    for power, half in saturating.items():
        yield _Form("saturation", f"{power}/(K + {power})", {"K": half})
        yield _Form(FALLING, f"1/(K + {power})", {"K": half})
        yield _Form("product with a saturation", f"y*{power}/(K + {power})", {"K": half})
    yield _Form("saturation", "tanh(w*x)", {"w": _bounds(0.3 / top, 50 / top)})
    middle = _bounds(values.min() - span / 4, values.max() + span / 4, "linear", span)
    yield _Form(
        "saturation", "1/(1 + exp(w*(m - x)))", {"w": _bounds(1 / span, 50 / span), "m": middle}
    )


FAMILIES: Mapping[str, Callable[[Floats], Iterator[_Form]]] = {
    "trigonometric": _trigonometric,
    "rational": _rational,
}
"""Those besides the polynomials."""


def family_terms(
    family: str, series: Mapping[str, Floats], names: Mapping[str, str]
) -> Iterator[Candidate]:
    """Of the variables that have these `series`. The job has these `names` for INNER_NAMES."""
    variables, words = list(series), Vocabulary(None)
    for place, (x, values) in enumerate(series.items()):
        for kind, text, inner in FAMILIES[family](values) if np.ptp(values) else ():
            others = variables[place + 1 :] if "x - y" in text else [v for v in variables if v != x]
            for y in others if "y" in text else [""]:
                written = rewritten(text, {**names, "x": x, "y": y})
                own = {names[name]: bounds for name, bounds in inner.items()}
                yield Candidate(written, parse(written, "", words=words), kind, own)


def _bounds(lower: float, upper: float, scale: Scale = "log", size: float = 0.0) -> Range:
    """To two digits of their own, or of a `size`, since a user will read them."""
    ends = (round(float(e), 1 - int(np.floor(np.log10(size or e)))) for e in (lower, upper))
    return Range(next(ends), next(ends), scale)
