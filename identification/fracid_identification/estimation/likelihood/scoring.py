"""From errors to the sums that a quadratic model needs: by least squares, or by Fisher scoring.

Both give bordered matrices by point and channel. The corner of each holds a sum, the rest of its
first row half the gradient, and the remainder the information. A channel whose variance is unknown
is divided by the likeliest one.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import TINY, Floats
from fracid_identification.estimation.likelihood.measurements import Measurements
from fracid_identification.solver import densities
from fracid_identification.solver.densities import Terms

_FEW_COUNTS = 0.1
"""A smaller mean would make one count outweigh all the other residuals."""
_LEAST_VARIANCE = 1e-8
"""A share of the pooled one, so that an output which fits exactly does not silence the rest."""


class Innovations(NamedTuple):
    """A run of one record's samples."""

    record: int
    rows: slice
    errors: Floats
    """By sample, output and candidate."""
    variances: Floats | None
    """Likewise, unless least squares takes them as unknown multiples of the weights."""
    weights: Floats
    """By sample and output; zero where nothing is scored."""


class Standardised(NamedTuple):
    """One candidate's samples, by sample and output."""

    scores: Floats
    """Each has a mean of zero if the model is right. Beyond a limit it is the expected one."""
    deviations: Floats
    """The residual for a score of 1."""
    outlying: Floats


@dataclass(frozen=True, eq=False)
class Scoring(ABC):
    measurements: Measurements
    counts: Floats
    """Of each output's scored samples."""

    @property
    @abstractmethod
    def channels(self) -> int: ...

    @abstractmethod
    def matrices(self, run: Innovations, points: int, size: int) -> Floats:
        """Each point is followed by `size - 1` neighbours, and by as many again if central."""

    @abstractmethod
    def combine(self, sums: Floats, matrices: Floats) -> tuple[Floats, Floats, Floats]:
        """Deviances, losses, and the channels' sum. `matrices` have a second axis for blocks."""

    @abstractmethod
    def standardised(self, run: Innovations) -> Standardised:
        """Of the first candidate."""

    def one_sided(self, run: Innovations) -> Floats:
        """The errors, with none where a prediction lies beyond a censored sample's limit."""
        sides = self.measurements.problem.records[run.record].sides
        if sides is None:
            return run.errors
        return np.where(sides[run.rows, :, None] * run.errors < 0, 0.0, run.errors)

    def weighted(self, run: Innovations) -> Floats:
        """Those as residuals; zero where nothing is scored."""
        residuals = self.one_sided(run) * run.weights[:, :, None]
        if np.count_nonzero(run.weights) < run.weights.size:
            residuals[run.weights == 0] = 0
        return residuals


@dataclass(frozen=True, eq=False)
class Squares(Scoring):
    """Gaussian errors of a signal with no variance. It stands in for any other in a search."""

    @property
    def channels(self) -> int:
        return len(self.counts)

    def residuals(self, run: Innovations) -> Floats:
        """Their squares add up to the loss."""
        residuals, robust = self.weighted(run), self.measurements.robust
        return robust.root(residuals) if robust else residuals

    def matrices(self, run: Innovations, points: int, size: int) -> Floats:
        residuals = self.residuals(run)
        by_point = residuals.reshape(*residuals.shape[:2], points, -1)
        rows = _differenced(np.ascontiguousarray(by_point.transpose(2, 1, 3, 0)), size)
        return rows @ rows.swapaxes(2, 3)

    def combine(self, sums: Floats, matrices: Floats) -> tuple[Floats, Floats, Floats]:
        """The deviance is less the number of values, which the squares come to at best."""
        variances, stated = self.variances(sums), self.measurements.stated
        deviances = (self.counts * np.log(variances)).sum(axis=1)
        if np.count_nonzero(stated):
            deviances += (sums - self.counts)[:, stated].sum(axis=1)
        weighted = (matrices * (1 / variances)[:, None, :, None, None]).sum(axis=2)
        return deviances, sums.sum(axis=1), weighted

    def standardised(self, run: Innovations) -> Standardised:
        residuals = self.weighted(run)[:, :, 0]
        return Standardised(residuals, np.ones_like(residuals), np.zeros_like(residuals))

    def variances(self, sums: Floats) -> Floats:
        """Each output's likeliest one, from sums of squares by point and output."""
        stated, rounding = self.measurements.stated, self.measurements.rounding_variance
        likeliest = sums[:, ~stated].sum(axis=1, keepdims=True) / self._unstated + rounding
        if self.measurements.separate:
            likeliest = sums / np.maximum(self.counts, 1) + _LEAST_VARIANCE * likeliest + rounding
        return np.where(stated, 1.0, likeliest)

    @cached_property
    def _unstated(self) -> float:
        return max(float(self.counts[~self.measurements.stated].sum()), 1.0)


@dataclass(frozen=True, eq=False)
class Densities(Scoring):
    """Each sample by its own density, whose variance may depend on the point."""

    channels = 1

    group: int = 0
    gradients: list[Floats] = field(default_factory=list)
    """With a `group`: the first point's differences, by coordinate, summed over so many samples."""

    def terms(self, run: Innovations, output: int, shift: float = 0.0) -> Floats:
        """The first candidate's, by field and scored sample, with a `shift` in deviations."""
        assert run.variances is not None
        scored, record = run.weights[:, output] > 0, self.measurements.problem.records[run.record]
        variances = run.variances[scored, output, :1]
        if self.measurements.problem.observations.counted[output]:  # Poisson's may have none.
            variances = np.maximum(variances, TINY)
        errors = run.errors[scored, output, :1] + shift * np.sqrt(variances)
        measured = record.measured[run.rows][scored, output]
        sides = 0 * measured if record.sides is None else record.sides[run.rows][scored, output]
        shapes, table = self.measurements.shapes, np.empty((len(Terms._fields), *errors.shape))
        shape = np.zeros(densities.SHAPE) if shapes is None else shapes[output]
        errors, variances = np.ascontiguousarray(errors), np.ascontiguousarray(variances)
        densities.tabulate(errors, variances, measured, sides, shape, table)
        return table[:, :, 0]

    def matrices(self, run: Innovations, points: int, size: int) -> Floats:
        assert run.variances is not None
        record, shapes = self.measurements.problem.records[run.record], self.measurements.shapes
        matrices, deviances = np.zeros((points, 1, size, size)), np.zeros(points)
        slopes = np.zeros((points, len(run.errors), size - 1))
        for output, weights in enumerate(run.weights.T):
            rows = np.flatnonzero(weights > 0)
            roots = np.empty((points, 2 * len(rows), size - 1))
            measured = record.measured[run.rows, output].copy()
            sides = 0 * measured if record.sides is None else record.sides[run.rows, output]
            densities.differentiate(
                np.ascontiguousarray(run.errors[:, output]),
                np.ascontiguousarray(run.variances[:, output]),
                measured,
                np.array(sides, np.float64),
                np.zeros(densities.SHAPE) if shapes is None else shapes[output],
                rows,
                deviances,
                slopes,
                roots,
            )
            deviances += 2 * np.log(weights[rows]).sum()
            matrices[:, 0, 1:, 1:] += roots.swapaxes(1, 2) @ roots
        matrices[:, 0, 0, 0], matrices[:, 0, 0, 1:] = deviances, np.ones(slopes.shape[1]) @ slopes
        if self.group:
            firsts = np.arange(0, len(run.errors), self.group)
            self.gradients.append(np.add.reduceat(slopes[0], firsts).T)
        return matrices

    def combine(self, sums: Floats, matrices: Floats) -> tuple[Floats, Floats, Floats]:
        return self._as_least_squares(sums[:, 0] - self.counts.sum(), matrices[:, :, 0])

    def standardised(self, run: Innovations) -> Standardised:
        assert run.variances is not None
        found = Standardised(*np.zeros((3, *run.weights.shape)))
        record, variances = (
            self.measurements.problem.records[run.record],
            self._whole_variances(run),
        )
        for output, counted in enumerate(self.measurements.problem.observations.counted):
            scored, terms = run.weights[:, output] > 0, Terms(*self.terms(run, output))
            deviations = np.sqrt(variances[scored, output, 0])
            scores = terms.by_error * deviations
            if counted:  # Pearson's: the slope also holds that of the dispersion.
                exact = (
                    True if record.sides is None else record.sides[run.rows][scored, output] == 0
                )
                pearson = run.errors[scored, output, 0] / deviations * (1 - terms.outlying)
                scores = np.where(exact, pearson, scores)
            found.scores[scored, output], found.outlying[scored, output] = scores, terms.outlying
            found.deviations[scored, output] = deviations * run.weights[scored, output]
        return found

    def _whole_variances(self, run: Innovations) -> Floats:
        """With Poisson's part of a count's, which is kept off zero."""
        assert run.variances is not None
        problem = self.measurements.problem
        if not problem.observations.counted.any():
            return run.variances
        means = problem.records[run.record].measured[run.rows, :, None] - run.errors
        return run.variances + problem.observations.counted[:, None] * np.hypot(means, _FEW_COUNTS)

    def _as_least_squares(
        self, deviances: Floats, matrices: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The loss is the sum of squares that would give the deviance there."""
        count = max(self.counts.sum(), 1)
        return deviances, count * np.exp(deviances / count), matrices


@dataclass(frozen=True, eq=False)
class ScaledGaussians(Densities):
    """For a search: Gaussian errors, with a common factor on their variances at its best value.

    The first channel holds what that factor divides, and the second the logarithms.
    """

    channels = 2

    def matrices(self, run: Innovations, points: int, size: int) -> Floats:
        scored, matrices = run.weights > 0, np.zeros((points, 2, size, size))
        if not scored.any():
            return matrices
        parts = (self.one_sided(run), self._whole_variances(run))
        de, ds = (_by_point(each[scored], points, size) for each in parts)
        de /= np.sqrt(ds[:, :1])
        ds[:, 1:] /= ds[:, :1]
        logarithms, ds[:, 0] = np.log(ds[:, 0]).sum(axis=1), np.square(de[:, 0])
        errors, spreads = de @ de.swapaxes(1, 2), ds @ ds.swapaxes(1, 2) / 2
        errors[:, 0, 1:] -= spreads[:, 0, 1:]
        spreads[:, 0, 0] = logarithms + 2 * np.log(run.weights[scored]).sum()
        spreads[:, 0, 1:] = ds[:, 1:].sum(axis=2) / 2
        matrices[:, 0], matrices[:, 1] = errors, spreads
        return matrices

    def combine(self, sums: Floats, matrices: Floats) -> tuple[Floats, Floats, Floats]:
        count = max(self.counts.sum(), 1)
        factors, slopes = sums[:, 0] / count, matrices[:, :, 1, 0, 1:]
        combined = matrices[:, :, 0] / factors[:, None, None, None] + matrices[:, :, 1]
        combined[..., 1:, 1:] -= 2 * slopes[..., None] * slopes[..., None, :] / count
        return self._as_least_squares(sums[:, 1] + count * np.log(factors), combined)

    def standardised(self, run: Innovations) -> Standardised:
        deviations = np.sqrt(self._whole_variances(run)[:, :, 0]) * run.weights
        return Standardised(self.weighted(run)[:, :, 0] / deviations, deviations, 0 * run.weights)


def _by_point(table: Floats, points: int, size: int) -> Floats:
    """From a table by sample and candidate, to one by point, difference and sample."""
    return _differenced(table.T.reshape(points, -1, len(table)).copy(), size)


def _differenced(rows: Floats, size: int) -> Floats:
    """The last axis but one is a point and its neighbours, which become differences in place."""
    rows[..., 1:size, :] -= rows[..., size:, :] if rows.shape[-2] > size else rows[..., :1, :]
    return rows[..., :size, :]
