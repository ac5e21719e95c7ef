"""Proposes equations by regression in weak form, with no model solved.

Both sides of `D^q x = sum of c_j term_j` are averaged under a sliding bump. The derivative then
falls on the bump, so that no noise is differentiated, and the terms' averages serve every order.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
from scipy import fft

from fracid_identification.arrays import TINY, Flags, Floats
from fracid_identification.discovery.equations import MOST_TERMS, Equation, Equations
from fracid_identification.discovery.resolve import Discovery
from fracid_identification.discovery.subsets import Subset, best_subsets
from fracid_identification.estimation.problem import Record
from fracid_identification.models.expression import TIME

_WIDTH = 4.0
"""Of the bump, in timescales: it passes the oscillation and little of the noise."""
_LEAST_REACH, _LEAST_WIDTHS = 2, 3
"""Samples on each side of the bump's centre, and bumps that fit in a record end to end."""
_SMOOTHNESS = 4
"""The bump is (1 - s^2) to this power."""
_ROWS, _INDEPENDENT_ROWS = 8, 3
"""In the width of one bump."""
_ORDER_SPACING = 0.0025
"""An error in the order of half this is too small for a term to make up."""
_MOST_SAMPLES = 100_000
"""Of one record. A proposal gains nothing from more."""
_PRICES = (2, 1, 8)
"""Times that of a term in the extended BIC. Noise in the terms makes its errors look systematic."""
_UNEXPLAINED = 1e-5
"""A share of the squares that the quadrature leaves anyway."""


def propose(discovery: Discovery, check: Callable[[], None]) -> list[Equations]:
    """The best equations at each of the prices, if they differ."""
    by_state = []
    for state in discovery.libraries:
        check()
        by_state.append(_proposals(discovery, state))
    distinct = {tuple(each.form for each in row): row for row in zip(*by_state, strict=True)}
    return [dict(zip(discovery.libraries, row, strict=True)) for row in distinct.values()]


def _proposals(discovery: Discovery, state: str) -> list[Equation]:
    library, jobs = discovery.libraries[state], discovery.jobs
    lower, upper = jobs.order_bounds(state)
    orders = np.linspace(lower, upper, 1 + math.ceil((upper - lower) / _ORDER_SPACING))
    parts = zip(*_averages(discovery, state, orders), strict=True)
    terms, derivatives = (np.hstack(part) for part in parts)
    sizes = np.linalg.norm(derivatives, axis=1) + TINY
    candidates = library.candidates
    required = tuple(index for index, each in enumerate(candidates) if each in library.required)
    independent = max(2, terms.shape[1] * _INDEPENDENT_ROWS / _ROWS)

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
            free_order=lower < upper,
        )
        for subset in (min(subsets, key=partial(criterion, price)) for price in _PRICES)
    ]


def _averages(discovery: Discovery, state: str, orders: Floats) -> Iterator[tuple[Floats, Floats]]:
    """For each record: the terms by candidate and window, and the derivatives by order."""
    for record, whole in zip(discovery.problem.records, discovery.scopes, strict=True):
        scope = {name: values[:_MOST_SAMPLES] for name, values in whole.items()}
        yield _averages_of(discovery, state, orders, record, scope)


def _averages_of(
    discovery: Discovery, state: str, orders: Floats, record: Record, scope: Mapping[str, Floats]
) -> tuple[Floats, Floats]:
    times = scope[TIME]
    spacing = times[1] - times[0]
    reach = min(_WIDTH * discovery.problem.timescale / spacing, len(times) / _LEAST_WIDTHS) / 2
    reach = max(_LEAST_REACH, round(reach))
    bump = (1 - np.linspace(-1, 1, 2 * reach + 3)[1:-1] ** 2) ** _SMOOTHNESS
    ends = np.arange(2 * reach, len(times), max(1, 2 * reach // _ROWS))
    ends = ends[_are_measured(record, times[ends - 2 * reach], times[ends])]

    length = fft.next_fast_len(2 * len(times), real=True)
    window = fft.rfft(bump / bump.sum(), length)
    rates = 2j * np.pi * fft.rfftfreq(length, spacing)
    moved = fft.rfft(scope[state] - scope[state][0], length) * window
    terms = [
        fft.irfft(fft.rfft(each.values(scope), length) * window, length)[ends]
        for each in discovery.libraries[state].candidates
    ]
    derivatives = [fft.irfft(moved * rates**order, length)[ends] for order in orders]
    return np.reshape(terms, (len(terms), len(ends))), np.array(derivatives)


def _are_measured(record: Record, starts: Floats, ends: Floats) -> Flags:
    """Whether no state has a gap of over a quarter of each window; all, if none is so."""
    sound = np.ones(len(ends), bool)
    for column in record.measured.T:
        times = record.times[~np.isnan(column)]
        times = np.concatenate([record.times[:1], times, record.times[-1:]])
        long = np.flatnonzero(np.diff(times) > (ends[0] - starts[0]) / 4)
        sound &= times[long].searchsorted(ends) == times[long + 1].searchsorted(starts, "right")
    return sound | ~sound.any()
