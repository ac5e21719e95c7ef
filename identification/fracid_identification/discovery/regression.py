"""Proposes equations by sparse regression in weak form, with no model solved."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from fracid_identification.arrays import TINY, Floats
from fracid_identification.discovery.equations import MOST_TERMS, Equation, Equations
from fracid_identification.discovery.resolve import Discovery
from fracid_identification.discovery.subsets import Subset, best_subsets
from fracid_identification.discovery.windows import Windows
from fracid_identification.models.expression import TIME

_ORDER_SPACING = 0.0025
"""An error in the order of half this is too small for a term to make up."""
_MOST_SAMPLES = 100_000
"""Of one record. A proposal gains nothing from more."""
_PRICES = (2, 1, 8)
"""Times that of a term in the extended BIC. Noise in the terms makes its errors look systematic."""
_UNEXPLAINED = 1e-5
"""A share of the squares that the quadrature leaves anyway."""


def propose(discovery: Discovery, check: Callable[[], None]) -> list[Equations]:
    """The best equations at each of the prices, with free orders and then with ordinary ones."""
    jobs, by_state = discovery.jobs, []
    for state in discovery.libraries:
        check()
        lower, upper = jobs.order_bounds(state)
        orders = np.linspace(lower, upper, 1 + math.ceil((upper - lower) / _ORDER_SPACING))
        free = _proposals(discovery, state, orders)
        held = _proposals(discovery, state, np.ones(1)) if jobs.may_be_ordinary(state) else free
        by_state.append([*free, held[0]])
    distinct = {tuple(each.form for each in row): row for row in zip(*by_state, strict=True)}
    return [dict(zip(discovery.libraries, row, strict=True)) for row in distinct.values()]


def _proposals(discovery: Discovery, state: str, orders: Floats) -> list[Equation]:
    library = discovery.libraries[state]
    terms, derivatives, independent = _weak_form(discovery, state, orders)
    sizes = np.linalg.norm(derivatives, axis=1) + TINY
    candidates = library.candidates
    required = tuple(index for index, each in enumerate(candidates) if each in library.required)

    def criterion(price: float, subset: Subset) -> float:
        misfit = independent * math.log(max(1 - subset.explained, 0) + _UNEXPLAINED)
        chosen = [candidates[index] for index in subset.columns]
        return misfit + price * sum(math.log(independent) + library.rarity(each) for each in chosen)

    most = len(required) + min(MOST_TERMS, terms.shape[1] // 3)
    subsets = best_subsets(terms @ terms.T, terms @ derivatives.T / sizes, required, most)
    return [
        Equation(
            {
                candidates[index]: float(value * sizes[subset.target])
                for index, value in zip(subset.columns, subset.coefficients, strict=True)
            },
            order=float(orders[subset.target]),
            free_order=len(orders) > 1,
        )
        for subset in (min(subsets, key=partial(criterion, price)) for price in _PRICES)
    ]


def _weak_form(discovery: Discovery, state: str, orders: Floats) -> tuple[Floats, Floats, float]:
    """The terms by candidate and window, the derivatives by order, and the windows' worth."""
    terms, derivatives, independent = [], [], 0.0
    for record, whole in zip(discovery.problem.records, discovery.scopes, strict=True):
        scope = {name: values[:_MOST_SAMPLES] for name, values in whole.items()}
        windows = Windows(record, scope[TIME], discovery.problem.timescale)
        candidates = discovery.libraries[state].candidates
        terms.append(windows.averages(each.values(scope) for each in candidates))
        derivatives.append(windows.derivatives(scope[state], orders))
        independent += windows.independent
    return np.hstack(terms), np.hstack(derivatives), max(independent, 2)
