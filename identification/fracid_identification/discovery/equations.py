"""Sparse equations, with their coefficients and orders."""

from collections.abc import Mapping
from dataclasses import dataclass

from fracid_identification.discovery.library import Candidate

MOST_TERMS = 10
"""Besides the required ones. An equation that needs more is an approximation, not a law."""


@dataclass(frozen=True)
class Equation:
    coefficients: Mapping[Candidate, float]
    order: float
    free_order: bool
    """Whether the order is estimated, or else held at 1 or as it was stated."""

    @property
    def form(self) -> tuple[frozenset[Candidate], bool]:
        """What is left when the numbers are taken out."""
        return frozenset(self.coefficients), self.free_order

    def written(self, factors: Mapping[Candidate, str] | None = None) -> str:
        """The right-hand side, with these in the place of the numbers."""
        factors = factors or {term: f"{value:.6g}" for term, value in self.coefficients.items()}
        parts = [term.times(factor) for term, factor in factors.items()] or ["0"]
        rest = (f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:])
        return parts[0] + "".join(rest)


Equations = Mapping[str, Equation]
"""By state."""
