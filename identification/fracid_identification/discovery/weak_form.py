"""One equation as a linear regression: the averages of its terms, and of its derivative."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, orth
from scipy.optimize import least_squares

from fracid_identification.arrays import TINY, Floats
from fracid_identification.discovery.candidates import Candidate, Shape, spaced
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.library import known_terms
from fracid_identification.discovery.windows import Windows
from fracid_identification.estimation.predictors.space import Space
from fracid_identification.job.unknowns import Unknown
from fracid_identification.models.expression import TIME

_MOST_SAMPLES = 100_000
"""Of one record. A proposal gains nothing from more."""
_ANGLE = 0.25
"""In radians, between a term at neighbouring points of its grid: least squares does the rest."""
_LEAST_POINTS, _MOST_POINTS = 4, 4_000
"""Of the grid of one unknown, and of a whole term's."""
_ABSORBED = 1e-6
"""With less of its size left beside what is known, a term is only rounding."""
_EVALUATIONS = 12
"""Of the residuals, in tuning. Each start is within a step of its grid."""


class Variant(NamedTuple):
    """A candidate with values for the unknowns inside it."""

    term: Candidate
    shape: Shape


class WeakForm:
    """Whatever the equation is known to hold has been projected out of every row."""

    def __init__(self, frame: Frame, state: str) -> None:
        self._state, derived = state, bool(frame.jobs.parents)
        self._scopes = [{n: v[:_MOST_SAMPLES] for n, v in each.items()} for each in frame.scopes]
        self._windows = [
            Windows(record, scope[TIME], frame.problem.timescale, derived)
            for record, scope in zip(frame.problem.records, self._scopes, strict=True)
        ]
        self.independent = max(sum(each.independent for each in self._windows), 2)
        """How many unrelated values a row is worth."""
        known = self._averages(
            [Variant(t, {}) for t in known_terms(frame.jobs, state, frame.joined)]
        )
        if state in frame.jobs.parents:
            known = np.vstack([known, block_diag(*(each.memories() for each in self._windows))])
        known = known / (np.linalg.norm(known, axis=1, keepdims=True) + TINY)
        self._known = orth(known.T) if len(known) else known.T
        self.copies = [
            WeakForm(replace(frame, scopes=each, noisier=()), state) for each in frame.noisier
        ]

    def noise(self, variants: Sequence[Variant], orders: Floats) -> tuple[Floats, Floats]:
        """What as much noise again adds to the terms and to the derivatives, over all copies."""
        terms, derivatives = self.terms(variants), self.derivatives(orders)
        share = 1 / math.sqrt(len(self.copies))
        return (
            share * np.hstack([each.terms(variants) - terms for each in self.copies]),
            share * np.hstack([each.derivatives(orders) - derivatives for each in self.copies]),
        )

    def terms(self, variants: Sequence[Variant]) -> Floats:
        """By variant and window."""
        whole = self._averages(variants)
        rows = self._beside_the_known(whole)
        left = np.linalg.norm(rows, axis=1) > _ABSORBED * np.linalg.norm(whole, axis=1)
        return np.asarray(rows * left[:, None], np.float64)

    def derivatives(self, orders: Floats) -> Floats:
        """By order and window."""
        pairs = zip(self._windows, self._scopes, strict=True)
        rows = np.hstack([each.derivatives(scope[self._state], orders) for each, scope in pairs])
        return self._beside_the_known(rows)

    def grid(self, term: Candidate) -> list[Variant]:
        """Shapes so close together that any other is much like one of them."""
        counts = np.array([self._points_along(term, name) for name in term.inner])
        counts = counts * min(1, _MOST_POINTS / counts.prod()) ** (1 / len(counts))
        axes = [spaced(b, max(int(n), 1)) for b, n in zip(term.inner.values(), counts, strict=True)]
        shapes = (dict(zip(term.inner, map(float, each), strict=True)) for each in product(*axes))
        return [Variant(term, shape) for shape in (term.usual_shape, *shapes)]

    def tuned(self, variants: Sequence[Variant], target: Floats, beside: Floats) -> list[Variant]:
        """With the shapes that explain most of `target` together with the rows `beside` them."""
        bounds = {
            f"{index}.{name}": Unknown("parameter", each.lower, each.upper, each.scale, shape[name])
            for index, (term, shape) in enumerate(variants)
            for name, each in term.inner.items()
        }
        space = Space(bounds, {})

        def at(point: Floats) -> list[Variant]:
            values = iter(space.values(point).tolist())
            return [Variant(term, {n: next(values) for n in term.inner}) for term, _ in variants]

        def residuals(point: Floats) -> Floats:
            rows = np.vstack([self.terms(at(point)), beside])
            rows /= np.linalg.norm(rows, axis=1, keepdims=True) + TINY
            return np.asarray(target - np.linalg.lstsq(rows.T, target)[0] @ rows, np.float64)

        start, limits = space.guess.clip(space.lower, space.upper), (space.lower, space.upper)
        fit = least_squares(
            residuals, start, bounds=limits, x_scale="jac", ftol=1e-3, max_nfev=_EVALUATIONS
        )
        return at(fit.x)

    def _points_along(self, term: Candidate, name: str) -> float:
        """From how fast the term turns with that unknown, where it does so fastest."""
        fine = spaced(term.inner[name], 100_001)
        places = [(fine[at], fine[at + 1]) for at in range(0, len(fine) - 1, 11_111)]
        shapes = [{**term.usual_shape, name: value} for pair in places for value in pair]
        rows = self._averages([Variant(term, shape) for shape in shapes])
        rows -= rows.mean(axis=1, keepdims=True)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True) + TINY
        fastest = np.linalg.norm(rows[1::2] - rows[::2], axis=1).max() * (len(fine) - 1)
        return float(min(_LEAST_POINTS + math.ceil(fastest / _ANGLE), _MOST_POINTS))

    def _averages(self, variants: Iterable[Variant]) -> Floats:
        """Zero for a term that is not finite throughout."""
        rows = np.hstack(
            [
                windows.averages(term.values(scope, shape) for term, shape in variants)
                for windows, scope in zip(self._windows, self._scopes, strict=True)
            ]
        )
        return np.where(np.isfinite(np.square(rows).sum(axis=1, keepdims=True)), rows, 0.0)

    def _beside_the_known(self, rows: Floats) -> Floats:
        return np.asarray(rows - rows @ self._known @ self._known.T, np.float64)
