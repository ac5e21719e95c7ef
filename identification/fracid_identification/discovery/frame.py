"""The coordinates in which equations are sought: the states' series, and the candidates in them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.discovery.candidates import STATED, Key, Library
from fracid_identification.discovery.equations import Hypothesis
from fracid_identification.discovery.jobs import Jobs, keys_of
from fracid_identification.discovery.library import make_libraries
from fracid_identification.estimation.likelihood.likelihood import STRONG_EVIDENCE
from fracid_identification.job.problem import Problem
from fracid_identification.job.specification import DiscoverOptions
from fracid_identification.models.evaluation import as_scope, evaluate

Scope = Mapping[str, Floats]
"""All that a term may use, on even times and with the gaps bridged."""

_IN_A_DEFINITION = 2.0
"""In BIC. Of two terms that fit alike, one in an equation such as D x = v is the less likely."""
_EFFECT_RARITY = 7.0
"""In BIC: the least prior odds against an effect of the instrument."""


@dataclass(frozen=True, eq=False)
class Frame:
    jobs: Jobs
    options: DiscoverOptions
    problem: Problem
    """The records, under a model that only stands in for the one to be found."""
    scopes: tuple[Scope, ...]
    """By record."""
    noisier: tuple[tuple[Scope, ...], ...] = ()
    """Copies of those with further noise, which show how it reaches a hidden state's series."""
    starts: Mapping[str, float] = field(default_factory=dict)
    """For the unknowns that are no part of any term."""
    split: bool = False
    """Whether the state starts afresh after each long gap."""
    free_running: bool = False
    """Whether the record is too short for a filter to learn from."""

    @cached_property
    def joined(self) -> Scope:
        return {
            name: np.concatenate([each[name] for each in self.scopes]) for name in self.scopes[0]
        }

    @cached_property
    def libraries(self) -> Mapping[str, Library]:
        """By state."""
        return make_libraries(self.options, self.jobs, self.joined, strict=False)

    @property
    def _timescale(self) -> float:
        """The record's, in the model's own time. An unknown scale counts at its geometric mean."""
        model = self.problem.dynamics[0]
        values = as_scope(model.constants)
        for name, each in self.problem.unknowns.items():
            values[name] = np.array([each.lower, each.upper])
        ends = evaluate(model.time_scale or (1.0,), values)
        return self.problem.timescale / math.sqrt(ends.min() * ends.max())

    @cached_property
    def units(self) -> Mapping[Key, float]:
        """The coefficient at which each term moves its state by its spread in a timescale."""
        units, sizes = {}, dict[object, float]()
        for state, library in self.libraries.items():
            spread = float(self.joined[state].std() or np.abs(self.joined[state]).max() or 1)
            rate = spread / self._timescale ** self.jobs.order_bounds(state)[1]
            for term in library.candidates:
                if term not in sizes:
                    sizes[term] = math.sqrt(np.nanmean(np.square(term.values(self.joined))))
                usable = term.kind != STATED and 0 < sizes[term] < math.inf
                units[state, term] = rate / sizes[term] if usable else 1.0
        return units

    @cached_property
    def order_price(self) -> float:
        """That of any one unknown in the BIC."""
        return math.log(self.problem.measured_values)

    @cached_property
    def effect_price(self) -> float:
        """Above any monomial's, so that an offset never takes the place of a single term."""
        dearest = (
            library.price(term, self.problem.measured_values) + 1
            for library in self.libraries.values()
            for term in library.candidates
            if isinstance(term.kind, int)
        )
        return max([self.order_price + _EFFECT_RARITY, *dearest]) + self._presumption

    def price(self, key: Key) -> float:
        state, term = key
        given = self.jobs.given.get(state, ())
        defines = len(given) == 1 and given[0] in self.jobs.states
        own = self.libraries[state].price(term, self.problem.measured_values)
        return own + self._presumption + _IN_A_DEFINITION * defines

    @property
    def _presumption(self) -> float:
        """A stated model stands unless the evidence against it is strong."""
        return STRONG_EVIDENCE * self.jobs.has_model

    def bic(self, hypothesis: Hypothesis, deviance: float, redundancy: float = 1.0) -> float:
        """Up to a constant. Correlated residuals repeat their evidence, so it is discounted."""
        orders = sum(each.free_order for each in hypothesis.equations.values())
        prices = sum(map(self.price, keys_of(hypothesis))) + orders * self.order_price
        return deviance / redundancy + prices + len(hypothesis.effects) * self.effect_price
