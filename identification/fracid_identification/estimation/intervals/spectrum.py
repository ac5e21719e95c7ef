"""A free run's covariance, widened where its residuals are correlated.

The cosine transform turns stationary noise into nearly independent terms of unequal variance. So
the sandwich covariance holds there, with the residuals' spectrum for its middle. The spectrum is
averaged over bands, and corrected for what the fit itself has absorbed in each.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from fracid_identification.arrays import TINY, Floats
from fracid_identification.estimation.intervals.covariance import Curvature
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.normal_equations import difference_stencil
from fracid_identification.estimation.likelihood.residuals import ENOUGH_TO_JUDGE
from fracid_identification.estimation.likelihood.uncertainty import (
    CONFIDENCE,
    Uncertainty,
    pseudo_inverse,
)

_FEWEST = 30
"""Residuals. Fewer have no spectrum to speak of."""
_BAND_FREEDOM, _BAND_WIDTH = 4.0, 0.5
"""The least of each: in terms that the fit leaves free, and as a share of the band's frequency."""
_MOST_VALUES = 8_000_000
"""Of the Jacobian. The opening of a longer record gives the factors for the whole."""


class ResidualSpectrum(Curvature):
    def finished(
        self, objective: Objective, point: Floats, uncertainty: Uncertainty, bias: Floats
    ) -> tuple[Floats, Uncertainty]:
        count, residuals = objective.counts.sum(), objective.residuals(point)
        correlated = residuals.correlations() or (
            count >= ENOUGH_TO_JUDGE and residuals.have_pattern()
        )
        if count < _FEWEST or not correlated or not uncertainty.quantile > 0:
            return point, uncertainty
        if objective.in_blocks:
            ratios = np.full(objective.space.estimated, residuals.redundancy)
        else:
            ratios = _variance_ratios(objective, point, uncertainty.quantile)
        if objective.measurements.stated.all():  # The errors may rest on more noise than there is.
            ratios *= min(residuals.sums.sum() / count, 1)
        shares = 0.0 if uncertainty.prior_shares is None else uncertainty.prior_shares
        factors = np.sqrt(1 + (1 - shares) * np.fmax(ratios - 1, 0))
        widest = float(factors.max(initial=1, where=~uncertainty.flat))
        return point, replace(uncertainty.widened(factors), widening=widest)


def _variance_ratios(objective: Objective, point: Floats, quantile: float) -> Floats:
    """By unknown: its squared interval under the residuals' spectrum, over that for a flat one."""
    from scipy.fft import dct  # which takes longer to import than a small fit to run

    own = objective.space.estimated
    values = sum(weights.size for weights in objective.weights) * (own + 1)
    series, shares = with_slopes(replace(objective, share=min(1.0, _MOST_VALUES / values)), point)
    terms = np.asarray(dct(series, axis=0, norm="ortho", overwrite_x=True), np.float64)
    residuals, slopes = terms[:, :, 0], terms[:, :, 1:]
    flat = slopes.reshape(-1, own)
    inverse = pseudo_inverse(flat.T @ flat, objective.space.sizes(point)[:own])[0]
    effects = slopes @ inverse
    freedom = np.maximum(shares - (effects * slopes).sum(axis=2), 0)
    white = np.square(residuals).sum(axis=0) / (freedom.sum(axis=0) + TINY)
    parts, squares = np.zeros((2, own))
    for band in _bands(freedom.sum(axis=1) / shares.sum()):
        scaled = residuals[band] / np.sqrt(freedom[band].sum(axis=0) + TINY)
        part = np.einsum(
            "foj,op,fpj->j", effects[band], scaled.T @ scaled, effects[band], optimize=True
        )
        parts += part
        squares += np.square(part) / (freedom[band].sum() / shares.sum())
    # Few terms leave the spectrum itself uncertain (Satterthwaite, 1946).
    student = stdtrit(np.square(parts) / (squares + TINY), (1 + CONFIDENCE) / 2) / quantile
    ratios: Floats = parts / (white @ np.square(effects).sum(axis=0) + TINY) * np.square(student)
    return ratios


def with_slopes(objective: Objective, point: Floats) -> tuple[Floats, Floats]:
    """By sample and output: the residual, then its slopes. And each output's share of the rows."""
    free = np.arange(objective.space.estimated)
    stencil, widths = difference_stencil(objective.predictor, point[None], free, central=False)
    parts = []
    for run in objective.innovations(stencil[0]):
        found, scored = objective.scoring.standardised(run), run.weights > 0
        rows = (run.errors - run.errors[:, :, :1]) / np.append(1, widths)
        rows *= (run.weights / found.deviations * (1 - found.outlying))[:, :, None]
        rows[:, :, 0] = found.scores
        parts.append(
            np.where(scored[:, :, None] & np.isfinite(rows), rows, 0.0)[scored.any(axis=1)]
        )
    series = np.concatenate(parts)
    levels = np.sqrt(np.square(series[:, :, 0]).sum(axis=0) / np.maximum(objective.counts, 1))
    measurements = objective.measurements
    if measurements.separate and objective.predictor.noise_levels is None:
        series /= np.where(measurements.stated, 1, levels + TINY)[:, None]
    return series, objective.counts / len(series)


def _bands(freedom: Floats) -> Iterator[slice]:
    totals, first = np.append(0, np.cumsum(freedom)), 0
    while first < len(freedom):
        end = max(
            int(totals.searchsorted(totals[first] + _BAND_FREEDOM)),
            math.ceil(first * (1 + _BAND_WIDTH)),
        )
        if end >= len(freedom) or totals[-1] - totals[end] < _BAND_FREEDOM:
            end = len(freedom)
        yield slice(first, end)
        first = end
