"""A candidate term, and what one equation may hold."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.job.specification import Range
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.models.expression import TIME, Apply, Expression, rewritten

CONSTANT = "1"
OWN, STATED, FALLING = "own", "stated", "falling"
"""Kinds of term: the user's, a multiple of one of the model's, and 1 less a saturating one."""
_LOOSE = frozenset({"+", "-", "<", "<=", ">", ">="})
"""Operators that bind less tightly than a coefficient does."""

Shape = Mapping[str, float]
"""The values of the unknowns inside a term."""


@dataclass(frozen=True)
class Candidate:
    text: str
    expression: Expression = field(compare=False)
    kind: int | str = field(default=OWN, compare=False)
    """A monomial's is its degree."""
    inner: Mapping[str, Range] = field(default_factory=dict, compare=False)
    """The unknowns inside it. Those of the user's own term are the job's parameters."""

    @property
    def is_of_a_family(self) -> bool:
        return isinstance(self.kind, str) and self.kind not in (OWN, STATED)

    @property
    def usual_shape(self) -> Shape:
        """The guesses, or else the middle of the bounds."""
        return {
            name: float(spaced(bounds, 3)[1]) if bounds.guess is None else bounds.guess
            for name, bounds in self.inner.items()
        }

    def times(self, factor: str, inner: Mapping[str, str] = {}) -> str:
        """As text, with these in the places of its unknowns."""
        text, last = rewritten(self.text, inner), self.expression[-1]
        if text == CONSTANT or (text.startswith("1/") and self.is_of_a_family):
            return factor + text[1:]
        loose = text[0] in "+-" or (isinstance(last, Apply) and last.operator in _LOOSE)
        return f"{factor}*({text})" if loose else f"{factor}*{text}"

    def values(self, scope: Mapping[str, Floats], shape: Shape | None = None) -> Floats:
        """At each of the scope's times."""
        known = {**scope, **as_scope(shape or self.usual_shape)} if self.inner else scope
        return np.broadcast_to(evaluate(self.expression, known), scope[TIME].shape)


Key = tuple[str, Candidate]
"""A term in the equation of a state."""


@dataclass(frozen=True)
class Library:
    candidates: tuple[Candidate, ...] = ()
    required: frozenset[Candidate] = frozenset()

    def price(self, candidate: Candidate, values: float) -> float:
        """In the extended BIC of so many values.

        Beyond that of its unknowns it is twice the logarithm of the prior odds against the term.
        Each kind is as likely to appear as any other. So one among many must earn more, and of two
        that fit alike the simpler wins.
        """
        odds = len(self._counts) * self._counts[candidate.kind]
        return (1 + len(candidate.inner)) * math.log(values) + 2 * math.log(odds)

    @cached_property
    def _counts(self) -> Counter[int | str]:
        return Counter(each.kind for each in self.candidates)


def is_canonical(terms: Collection[Candidate]) -> bool:
    """Beside a constant, a falling term would only restate a rising one."""
    return not {0, FALLING} <= {each.kind for each in terms}


def spaced(bounds: Range, count: int) -> Floats:
    """Evenly on their scale."""
    space = np.geomspace if bounds.scale == "log" else np.linspace
    return np.asarray(space(bounds.lower, bounds.upper, count), np.float64)
