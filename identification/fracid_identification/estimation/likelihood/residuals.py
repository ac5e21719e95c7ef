"""The residuals of one point, and what their pattern says."""

import math
from collections.abc import Iterable

import numpy as np

from fracid_identification.arrays import TINY, Flags, Floats
from fracid_identification.job.problem import Problem
from fracid_identification.job.scales import noise_estimates

MAD_TO_DEVIATION = 1.4826
_LEAST_NOISE = 1e-10
"""As a share of the signal's spread: an exact fit must still have a scale."""

# Unexplained shares of the measurements' variance.
_EXACT = 1e-16
"""Only rounding leaves this little."""
_NEARLY_EXACT = 1e-8
"""Only the step's error leaves this little."""
CLOSE = 0.1
"""Below this, the model follows the record."""
POOR = 0.25
"""Above this, even white residuals may be a fast signal that the model misses."""

_LEAST_CORRELATION = 0.15
"""A weaker one changes the standard errors by less than a sixth."""
_BEYOND_CHANCE = 2.5
"""In standard errors of a correlation: white noise passes it once in 160 times."""
_RINGING_LAGS = 4
_NEAR_NOISE = 1.5
"""Times the noise's variance: what a good one-step prediction leaves."""
ENOUGH_TO_JUDGE = 100
"""Fewer residuals can look white by chance."""
_WINDOW_GROWTH, _WINDOWS_IN_A_RECORD = 4, 8
"""A residual is set against the sums of 1, 4, 16 ... before it, which shows slow drifts too."""
_LEAST_INDEPENDENT = 10
"""However smooth the residuals, a record holds about this many independent ones."""


class Residuals:
    """Each has the weight that the likelihood gives it, and all of an output have one variance."""

    def __init__(
        self,
        problem: Problem,
        runs: Iterable[tuple[Floats, Floats, Flags]],
        signal_variances: Floats,
    ) -> None:
        """`runs` are scores and their deviations by sample and output, and which are scored."""
        self._problem, self._signal_variances = problem, signal_variances
        parts: list[list[Floats]] = [[] for _ in problem.outputs]
        powers = np.zeros(len(parts))
        for scores, deviations, scored in runs:
            powers += np.square(scores * deviations).sum(axis=0, where=scored)
            for output, part in enumerate(parts):
                part.append(scores[scored[:, output], output])
        self.by_output = [np.concatenate(part) for part in parts]
        """The scored residuals of each output, one record after another."""
        self.units = np.sqrt(powers / [each @ each + TINY for each in self.by_output])
        """By output: the residual for a score of 1."""
        for residuals, unit in zip(self.by_output, self.units, strict=True):
            residuals *= unit
        self.counts: Floats = np.array([len(r) for r in self.by_output], dtype=np.float64)
        self.sums: Floats = np.fmin([np.square(r).sum() for r in self.by_output], np.inf)

    @property
    def unexplained(self) -> float:
        """The share of the measurements' variance that is left."""
        total = (self.counts * self._signal_variances).sum()
        return float(self.sums.sum() / total) if total else math.inf

    @property
    def white_levels(self) -> Floats:
        """The white noise that each output's samples show, whatever the model."""
        shares = noise_estimates(self._problem.records) / self._problem.spreads
        levels: Floats = shares * np.sqrt(self._signal_variances)
        return levels

    @property
    def beyond_white(self) -> float:
        """How many of them are not that noise, as a deviance."""
        white = self.counts * np.square(self.white_levels) / self.sums
        return float(self.counts @ np.fmax(1 - white, 0))

    def noise_levels(self, pooled: bool) -> Floats:
        """Each output's noise, unmoved by outliers. `pooled` outputs share one scale."""
        sizes = [np.abs(residuals) for residuals in self.by_output]
        if pooled:
            sizes = [np.concatenate(sizes)] * len(sizes)
        levels = MAD_TO_DEVIATION * np.array([np.median(s) if len(s) else 0.0 for s in sizes])
        floors = _LEAST_NOISE * np.sqrt(self._signal_variances)
        return np.where(levels > floors, levels, floors)

    def correlations(self) -> dict[int, float]:
        """The outputs whose neighbouring residuals correlate beyond chance and enough to matter."""
        if not _EXACT < self.unexplained < math.inf:
            return {}
        found = {}
        for output, residuals in enumerate(self.by_output):
            if self.sums[output] > 0:
                correlation = float((residuals[1:] * residuals[:-1]).sum() / self.sums[output])
                if correlation > max(
                    _LEAST_CORRELATION, _BEYOND_CHANCE / math.sqrt(len(residuals))
                ):
                    found[output] = correlation
        return found

    def ring(self) -> bool:
        """Whether they correlate either way, and enough to matter, within a few samples."""
        return not self.are_negligible() and any(
            abs(each[lag:] @ each[:-lag])
            > max(_LEAST_CORRELATION, _BEYOND_CHANCE / math.sqrt(len(each))) * (each @ each)
            for each in self.by_output
            for lag in range(1, min(_RINGING_LAGS + 1, len(each)))
        )

    def have_pattern(self) -> bool:
        """Whether earlier residuals predict later ones at all, even too weakly to warn of."""
        if self.are_negligible():
            return False
        for residuals in self.by_output:
            totals, window = np.append(0, np.cumsum(residuals)), 1
            while _WINDOWS_IN_A_RECORD * window < len(residuals):
                products = residuals[window:] * (totals[window:-1] - totals[: -window - 1])
                if products.sum() > _BEYOND_CHANCE * math.sqrt(products @ products):
                    return True
                window *= _WINDOW_GROWTH
        return False

    @property
    def redundancy(self) -> float:
        """How many residuals carry the information of one independent one."""
        correlation = max(self.correlations().values(), default=0.0)
        most = max(1.0, self.counts.max() / _LEAST_INDEPENDENT)
        return float(min((1 + correlation) / (1 - correlation), most))

    def are_negligible(self) -> bool:
        """Whether they are the solver's own error."""
        return self.unexplained < _NEARLY_EXACT

    def near_noise(self) -> bool:
        """Whether little is left beyond the white noise that the record itself shows."""
        white = (self.counts * np.square(self.white_levels)).sum()
        return bool(self.unexplained < CLOSE and self.sums.sum() < _NEAR_NOISE * white)

    def leave_nothing_to_explain(self) -> bool:
        """Whether a free-running fit is too close, or its error too like noise, to be beaten."""
        if self.counts.sum() < ENOUGH_TO_JUDGE:
            return self.unexplained < _EXACT
        return self.unexplained < (_NEARLY_EXACT if self.correlations() else POOR)
