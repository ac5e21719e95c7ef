"""Sparse equations, with their coefficients and orders."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fracid_identification.discovery.candidates import Candidate, Shape
from fracid_identification.estimation.instrument.effects import Effect

_NEGATIVE = re.compile(r"^(-?)\(-([0-9.]+(?:e[+-][0-9]+)?)\)(?=$|/|\*(?!\*))")
"""A term's first factor, if that is a negative number in brackets."""
MOST_TERMS = 10
"""Besides the required ones. An equation that needs more is an approximation, not a law."""


@dataclass(frozen=True)
class Equation:
    """The terms that were found, which follow any that are given."""

    coefficients: Mapping[Candidate, float]
    order: float
    free_order: bool
    """Whether the order is estimated, or else held at 1 or as it was stated."""
    shapes: Mapping[Candidate, Shape] = field(default_factory=dict)
    """Of the terms that have unknowns inside."""

    @property
    def form(self) -> tuple[frozenset[Candidate], bool]:
        """What is left when the numbers are taken out."""
        return frozenset(self.coefficients), self.free_order


Equations = Mapping[str, Equation]
"""By state."""


class Hypothesis(NamedTuple):
    """Equations, seen through some effects of the instrument that the job does not state."""

    equations: Equations
    effects: tuple[Effect, ...] = ()

    @property
    def form(self) -> tuple[object, frozenset[object]]:
        effects = frozenset(each[:2] for each in self.effects)
        return tuple(each.form for each in self.equations.values()), effects

    def changed_from(self, other: "Hypothesis") -> list[str]:
        """The states whose equations have another form there."""
        return [s for s, each in self.equations.items() if each.form != other.equations[s].form]

    def change_from(self, other: "Hypothesis") -> str:
        """In words."""
        clauses = []
        for state in self.changed_from(other):
            new, old = self.equations[state], other.equations[state]
            own = _difference(*([term.text for term in e.coefficients] for e in (new, old)))
            own += [f"of order {new.order:.4g}"] * (new.free_order != old.free_order)
            clauses.append(f"{state}: {'; '.join(own)}")
        effects = _difference(*([each.title for each in h.effects] for h in (self, other)))
        return ". ".join([*effects, *clauses])


def _difference(new: Sequence[str], old: Sequence[str]) -> list[str]:
    sides = {"with": [e for e in new if e not in old], "without": [e for e in old if e not in new]}
    return [f"{word} {', '.join(names)}" for word, names in sides.items() if names]


def added_up(terms: Iterable[str]) -> str:
    first, *rest = [_NEGATIVE.sub(_signed, term) for term in terms] or ["0"]
    return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest)


def _signed(factor: re.Match[str]) -> str:
    return factor[2] if factor[1] else f"-{factor[2]}"


def in_figures(numbers: Mapping[str, float]) -> dict[str, str]:
    """As they can stand anywhere in an expression."""
    return {n: f"({value:.6g})" if value < 0 else f"{value:.6g}" for n, value in numbers.items()}
