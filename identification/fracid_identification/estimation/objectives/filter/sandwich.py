"""The filter's covariance: Fisher's, widened where the scores scatter more than that allows."""

import numpy as np
from scipy.special import chdtri

from fracid_identification.arrays import TINY, Floats, Integers
from fracid_identification.estimation.objectives.normal_equations import NormalEquations
from fracid_identification.estimation.objectives.objective import Objective
from fracid_identification.estimation.objectives.uncertainty import (
    Uncertainty,
    pseudo_inverse,
    quantile,
)

_BLOCK_TIMESCALES = 6
"""A period: the scores of different ones are nearly independent, whatever the noise."""
_LEAST_BLOCKS, _MOST_BLOCKS = 4, 64
"""Fewer say nothing of the scatter; more would gain little, and see less of slow noise."""
_CHANCE = 0.1
"""That of widening an error which the curvature had right."""
GROUPS = 16 * _MOST_BLOCKS
"""The scores are kept in about this many parts, so that blocks of them come out even."""


def assess(
    objective: Objective, point: Floats, free: Integers, equations: NormalEquations, scores: Floats
) -> Uncertainty:
    """`scores` are consecutive parts of the gradient; the problem's own unknowns come first."""
    problem, own = objective.problem, slice(objective.space.estimated)
    information = np.where(np.isfinite(equations.deviance[0]), equations.information[0], 0.0)
    inverse, flat_directions = pseudo_inverse(information, objective.space.sizes(point)[free])
    covariance = inverse[own, own]
    naive = np.sqrt(np.abs(np.diag(covariance)))
    shares = objective.priors.shares(point, covariance)

    length = sum(record.span for record in problem.records) / problem.timescale
    blocks = min(int(length / _BLOCK_TIMESCALES), _MOST_BLOCKS, scores.shape[1])
    if blocks >= _LEAST_BLOCKS:
        firsts = np.linspace(0, scores.shape[1], blocks, endpoint=False).astype(int)
        shifts = inverse[own] @ np.nan_to_num(np.add.reduceat(scores, firsts, axis=1))
        scatter = np.sqrt(np.square(shifts).sum(axis=1) * blocks / (blocks - 1))
        if shares is not None:
            # At the estimate the scores add up to the priors' pull, which is no scatter.
            centred = (shifts - shifts.mean(axis=1, keepdims=True)) ** 2
            scatter = np.sqrt(centred.sum(axis=1) * blocks / (blocks - 1) + shares * naive**2)
        excess = scatter / (naive + TINY)
        shown = excess**2 > chdtri(blocks - 1, _CHANCE) / (blocks - 1)
        # The scatter of few blocks is itself uncertain, which Student's t allows for.
        factors = np.where(shown, excess * quantile(blocks - 1) / quantile(np.inf), 1.0)
        covariance = covariance * factors[:, None] * factors
    count = objective.counts.sum()
    spare = count - objective.fitted.sum()
    return Uncertainty(
        deviance=float(equations.deviance[0]),
        covariance=covariance * (count / spare if spare > 0 else np.nan),
        naive_errors=naive,
        flat_directions=flat_directions[:, own],
        quantile=quantile(spare),
        prior_shares=shares,
    )
