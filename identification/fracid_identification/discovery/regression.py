"""Proposes equations by sparse regression in weak form, with no model solved."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import TINY, Floats
from fracid_identification.discovery.candidates import Candidate, Library, Shape, is_canonical
from fracid_identification.discovery.equations import MOST_TERMS, Equation, Hypothesis
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.subsets import Subset, best_subsets
from fracid_identification.discovery.weak_form import Variant, WeakForm

ORDER_SPACING = 0.0025
"""An error in the order of half this is too small for a term to make up."""
_PRICES = (2, 1, 8)
"""Times that of a term in the extended BIC. Noise in the terms makes its errors look systematic."""
_UNEXPLAINED = 1e-5
"""A share of the squares that the quadrature leaves anyway."""
_MOST_VARIANTS = 40
"""Of one term. Those that best explain what the plain terms leave are kept."""
_OFF_THE_GRID = 1e-4
"""And one that a shape may leave before it is tuned."""
_TUNED, _ROUGH_ORDERS = 20, 25
"""The subsets whose shapes are tuned, and the orders among which those are found."""
_SHORTLISTED = 10
"""Terms of the families, for each equation that has every state's own series to go by."""

Shortlist = Mapping[str, Mapping[Candidate, Shape]]
"""By state: the candidates that are worth a test by the likelihood, at their likeliest shapes."""


class Proposals(NamedTuple):
    hypotheses: list[Hypothesis]
    shortlist: Shortlist


def propose(frame: Frame, check: Callable[[], None]) -> Proposals:
    """The best equations at each of the prices, with free orders and then with ordinary ones."""
    jobs, by_state, shortlist = frame.jobs, [], dict[str, Mapping[Candidate, Shape]]()
    for state, library in frame.libraries.items():
        check()
        optional, is_open = jobs.may_be_ordinary(state), len(set(jobs.order_bounds(state))) > 1
        if state in jobs.parents.values():
            given = Equation({}, frame.starts[f"order.{state}"], is_open)
            by_state.append(
                [*[given] * len(_PRICES), Equation({}, 1.0, False) if optional else given]
            )
            shortlist[state] = {}
            continue
        form = WeakForm(frame, state)
        free_order = Regression(form, library, order_grid(frame, state, ORDER_SPACING))
        held_order = free_order.at_order(1) if optional else free_order
        free = [replace(free_order.best(price), free_order=is_open) for price in _PRICES]
        by_state.append([*free, held_order.best() if optional else free[0]])
        shortlist[state] = free_order.shortlist(None if jobs.has_model else _SHORTLISTED)
    rows = (dict(zip(jobs.states, row, strict=True)) for row in zip(*by_state, strict=True))
    distinct = {each.form: each for each in map(Hypothesis, rows)}
    return Proposals(list(distinct.values()), shortlist)


def order_grid(frame: Frame, state: str, spacing: float) -> Floats:
    """One order alone, if the frame has chosen it."""
    if frame.jobs.parents and (chosen := frame.starts.get(f"order.{state}")):
        return np.array([chosen])
    lower, upper = frame.jobs.order_bounds(state)
    return np.linspace(lower, upper, 1 + math.ceil((upper - lower) / spacing))


class Regression:
    """The good subsets of one equation's candidates, over some orders."""

    def __init__(
        self, form: WeakForm, library: Library, orders: Floats, variants: Sequence[Variant] = ()
    ) -> None:
        self._form, self._library, self._orders = form, library, orders
        derivatives = form.derivatives(orders)
        self._sizes = np.linalg.norm(derivatives, axis=1) + TINY
        self._targets = derivatives / self._sizes[:, None]
        self._noise: tuple[Floats, Floats] | None = None
        self._variants = list(variants or self._tuned_variants())
        self._rows = form.terms(self._variants)
        self._subsets = self._search(self._targets)
        if form.copies:
            rows, moved = form.noise(self._variants, orders)
            self._noise = rows, moved / self._sizes[:, None]

    def at_order(self, order: float) -> "Regression":
        return Regression(self._form, self._library, np.array([order], float), self._variants)

    def best(self, price: float = _PRICES[0]) -> Equation:
        subset = min(self._subsets, key=partial(self._criterion, price))
        chosen = [self._variants[index] for index in subset.columns]
        values = (subset.coefficients * self._sizes[subset.target]).tolist()
        return Equation(
            {each.term: value for each, value in zip(chosen, values, strict=True)},
            order=float(self._orders[subset.target]),
            free_order=len(self._orders) > 1,
            shapes={each.term: each.shape for each in chosen if each.shape},
        )

    def criterion(self) -> float:
        """That of the best subset, for each unrelated value."""
        least = min(map(partial(self._criterion, _PRICES[0]), self._subsets))
        return least / self._form.independent

    def shortlist(self, most: int | None) -> dict[Candidate, Shape]:
        """Every candidate but for those of the families beyond the `most` promising."""
        library, ranked = self._library, dict[Candidate, Shape]()
        subsets = self._subsets
        if any(each.inner or each.is_of_a_family for each in library.candidates):
            best = min(subsets, key=partial(self._criterion, _PRICES[0])).columns
            subsets = [*subsets, *self._search(self._targets, best)]
        for subset in sorted(subsets, key=partial(self._criterion, 1)):
            for index in subset.columns:
                ranked.setdefault(*self._variants[index])
        rest = [
            each for each in dict.fromkeys([*ranked, *library.candidates]) if each.is_of_a_family
        ]
        left_out = set(rest[most:] if most else ()) - library.required
        return {
            each: ranked.get(each, each.usual_shape)
            for each in library.candidates
            if each not in left_out
        }

    def _criterion(self, price: float, subset: Subset, floor: float = _UNEXPLAINED) -> float:
        terms, count = [self._variants[i].term for i in subset.columns], self._form.independent
        if not is_canonical(terms):
            return math.inf
        misfit = count * math.log(max(1 - subset.explained, 0) + floor)
        if self._noise:
            # Of a hidden state, a low order and its own value would cancel much of the noise.
            rows, targets = self._noise
            left = targets[subset.target] - subset.coefficients @ rows[list(subset.columns)]
            misfit -= count * math.log(left @ left + floor)
        return misfit + price * sum(self._library.price(each, count) for each in terms)

    def _search(self, targets: Floats, beside: tuple[int, ...] | None = None) -> list[Subset]:
        """The beam's subsets; or else those that have one column more than `beside`."""
        terms, rows = [each.term for each in self._variants], self._rows
        places = {term: index for index, term in reversed(list(enumerate(terms)))}
        groups = np.array([places[term] for term in terms], np.int64)
        costs = [each.is_of_a_family + len(each.inner) for each in terms]
        search = partial(best_subsets, rows @ rows.T, rows @ targets.T, groups=groups, costs=costs)
        if beside is not None:
            return search(beside, len(beside) + 1, [beside])
        required = tuple(sorted(places[term] for term in self._library.required))
        return search(required, len(required) + min(MOST_TERMS, rows.shape[1] // 3))

    def _tuned_variants(self) -> list[Variant]:
        """Each plain term, and the shapes of the others that the best subsets call for."""
        form, candidates = self._form, self._library.candidates
        plain = [Variant(each, {}) for each in candidates if not each.inner]
        if len(plain) == len(candidates):
            return plain
        stride = 1 + len(self._orders) // _ROUGH_ORDERS
        rough = self._targets[::stride]
        basis = np.linalg.qr(form.terms(plain[: rough.shape[1] // 4]).T)[0]
        grids = [self._likeliest(form.grid(e), rough, basis) for e in candidates if e.inner]
        self._variants = [*plain, *(each for grid in grids for each in grid)]
        self._rows, tuned = form.terms(self._variants), list[Variant]()
        coarse = partial(self._criterion, 1, floor=_OFF_THE_GRID)
        shaped = (s for s in self._search(rough) if max(s.columns, default=0) >= len(plain))
        for columns, _, _, target in self._worth_tuning(sorted(shaped, key=coarse)):
            # The order may move too, along the difference between its neighbours.
            nearby = rough[max(target - 1, 0) : target + 2]
            beside = [*(self._rows[i] for i in columns if i < len(plain)), nearby[-1] - nearby[0]]
            variants = [self._variants[index] for index in columns if index >= len(plain)]
            tuned += form.tuned(variants, rough[target], np.array(beside))
        # A required term has its first variant, and a thinned grid serves those that had no turn.
        return [*plain, *tuned, *(each for grid in grids for each in grid[:: 1 + len(grid) // 6])]

    def _worth_tuning(self, ranked: Sequence[Subset]) -> list[Subset]:
        """The best; and the best of each simpler kind, which the grid may not have done justice."""

        def kind(subset: Subset) -> tuple[int, int]:
            return len(subset.columns), sum(len(self._variants[i].shape) for i in subset.columns)

        simpler = {kind(e): e for e in reversed(ranked) if sum(kind(e)) <= sum(kind(ranked[0]))}
        return list({each.columns: each for each in (*ranked[:_TUNED], *simpler.values())}.values())

    def _likeliest(self, grid: list[Variant], targets: Floats, basis: Floats) -> list[Variant]:
        if len(grid) <= _MOST_VARIANTS:
            return grid
        rows = self._form.terms(grid)
        rows -= rows @ basis @ basis.T
        gains = np.abs(rows @ targets.T).max(axis=1) / (np.linalg.norm(rows, axis=1) + TINY)
        return [grid[index] for index in np.argsort(-gains, kind="stable")[:_MOST_VARIANTS]]
