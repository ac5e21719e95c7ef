"""The deviance near a fit, as a quadratic in unknowns that may each be left out."""

from collections.abc import Iterator, Sequence

import numpy as np

from fracid_identification.arrays import TINY, Floats, Integers
from fracid_identification.discovery.subsets import Columns

_RIDGE = 1e-13
"""Above the error of the finite differences, squared. It parts columns that say the same."""
_OWN_SHARE = 1e-8
"""Of a column's information. With less left, the unknowns that always stay can undo it."""
_FLAT = 1e-6
"""Likewise, beside the columns that are present too."""


class Quadratic:
    """Its columns are the `own` coordinates. The `others` always stay, and are at their best."""

    def __init__(
        self,
        information: Floats,
        gradient: Floats,
        offsets: Floats,
        own: Integers,
        others: Integers,
    ) -> None:
        """A column is left out by taking its offset off it."""
        self._norms = norms = np.sqrt(np.diag(information)) + TINY
        information, gradient = information / norms / norms[:, None], gradient / norms
        self._own, self._others, self._offsets = own, others, offsets * norms[own]
        inverse = np.linalg.pinv(information[np.ix_(others, others)], _RIDGE, hermitian=True)
        self._follow = -inverse @ information[np.ix_(others, own)]
        self._settle = -inverse @ gradient[others]
        self._gram = information[np.ix_(own, own)] + information[np.ix_(own, others)] @ self._follow
        self._slopes = gradient[own] + gradient[others] @ self._follow
        self.unsettled = float(-gradient[others] @ self._settle)
        """The deviance that the others alone would take off."""
        self.usable = np.diag(self._gram) > _OWN_SHARE

    def change(self, kept: Sequence[int]) -> tuple[float, Floats]:
        """That of the deviance with only these columns, and the step in all the coordinates."""
        move = self._move(kept)[0]
        step = np.zeros(len(self._norms))
        step[self._own], step[self._others] = move, self._settle + self._follow @ move
        return float(move @ (2 * self._slopes + self._gram @ move)), step / self._norms

    def regression(self, columns: Sequence[int], beside: Sequence[int]) -> tuple[Floats, Floats]:
        """The Gram matrix and the cross products of some columns, with others at their best."""
        gram, cross = self._gram, self._gram @ self._offsets - self._slopes
        own, rest = np.array(columns, np.int64), np.array(beside, np.int64)
        weights = gram[np.ix_(own, rest)] @ self._inverse(rest)
        reduced = gram[np.ix_(own, own)] - weights @ gram[np.ix_(rest, own)]
        return reduced, cross[own] - weights @ cross[rest]

    def restates(self, column: int, present: Sequence[int]) -> bool:
        """Whether those that are present can undo it, along a flat valley."""
        return bool(self.regression([column], present)[0][0, 0] < _FLAT)

    def exchanges(
        self, present: Sequence[int], added: int, prices: Floats, margin: float
    ) -> Iterator[Columns]:
        """With one more column, and without those that then do not earn their prices.

        Which of them goes first may decide which others can, so each has its turn.
        """
        rows = [*present, added]
        losses = self._losses(rows, prices)[:-1]
        for first in np.flatnonzero(losses < margin).tolist():
            left = rows[:first] + rows[first + 1 :]
            yield tuple(sorted(left))
            while (losses := self._losses(left, prices)[:-1]).min(initial=0) < 0:
                del left[int(losses.argmin())]
                yield tuple(sorted(left))

    def _losses(self, kept: Sequence[int], prices: Floats) -> Floats:
        """What leaving each out would add to the deviance, less its price."""
        move, inverse = self._move(kept)
        rows = list(kept)
        losses: Floats = np.square((self._offsets + move)[rows]) / np.abs(np.diag(inverse))
        return losses - prices[rows]

    def _move(self, kept: Sequence[int]) -> tuple[Floats, Floats]:
        rows, move = np.array(kept, np.int64), -self._offsets
        move[rows] = 0
        inverse = self._inverse(rows)
        move[rows] = -inverse @ (self._slopes[rows] + self._gram[rows] @ move)
        return move, inverse

    def _inverse(self, rows: Integers) -> Floats:
        ridge = _RIDGE * np.eye(len(rows))
        return np.asarray(np.linalg.inv(self._gram[np.ix_(rows, rows)] + ridge), np.float64)
