"""Intervals and correlations from samples of the posterior, and their diagnostics."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.checks.estimates import differs_from_one
from fracid_identification.estimation.checks.fitted import (
    Fitted,
    warned,
)
from fracid_identification.estimation.intervals.scatter import scatter_ratios
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.optimization.polish import Polished
from fracid_identification.estimation.optimization.weighing import with_levels
from fracid_identification.estimation.sampling.density import Density
from fracid_identification.estimation.sampling.ensemble import AGREED, Chains, sample
from fracid_identification.results.result import Posterior, Result

_FEWEST = 400
"""Effective samples. With fewer, the ends of an interval are uncertain by over 7%."""
_STORED = 4_000
"""Draws that a result keeps. The intervals use all of them."""
_TAIL = 0.025
_TOO_NARROW = 2.0
"""A ratio of standard errors that is beyond the chance of the filter's own check."""


def add_posterior(fit: Fitted, curvature: Result) -> Result:
    """What the `curvature` gave, with the samples' figures in its place. The values stay."""
    run, polished = fit.run, fit.polished
    if reason := _why_not_sampled(polished):
        return _not_sampled(curvature, reason)
    run.tracker.stage = "sampling the posterior"
    density = Density(*_for_sampling(fit))
    if (chains := sample(run, density)) is None:
        return _not_sampled(curvature, "the model diverges beside the estimate. Narrow the bounds")
    space, (_, walkers, size) = density.objective.space, chains.positions.shape
    points = density.points(chains.positions.reshape(-1, size))
    values = space.values(points)
    draws = dict(zip(space.names[: space.estimated], values.T, strict=False))

    estimates, unmixed = dict(curvature.estimates), list(_unmixed(density, chains))
    for index, (name, estimate) in enumerate(curvature.estimates.items()):
        if unmixed and not estimate.identifiable:  # The walkers have seen only part of its ridge.
            continue
        low, high = _interval(draws[name], estimate.value, *space.value_bounds[:, index].tolist())
        estimate = replace(estimate, std_error=float(draws[name].std()), interval=(low, high))
        if estimate.differs_from_one is not None:
            differs = differs_from_one(polished, index, low, high)
            estimate = replace(estimate, differs_from_one=differs)
        estimates[name] = estimate
    correlations = {
        (first, second): float(np.nan_to_num(np.corrcoef(draws[first], draws[second])[0, 1]))
        for first, second in curvature.correlations
    }
    rows = np.linspace(0, len(values) - 1, min(_STORED, len(values))).astype(int)
    stored = {name: series[rows] for name, series in draws.items()}
    sizes, r_hats = chains.convergence
    posterior = Posterior(
        effective_samples=float(sizes.min()),
        r_hat=float(r_hats.max()) if np.isfinite(r_hats).all() else None,
        walkers=walkers,
        steps=chains.steps,
        samples=stored | density.objective.predictor.noise_samples(values[rows]),
    )
    result = replace(curvature, estimates=estimates, correlations=correlations, posterior=posterior)
    return warned(result, "POOR_SAMPLING", *unmixed, *_too_narrow(polished, points))


def _for_sampling(fit: Fitted) -> tuple[Objective, Floats]:
    """With no weight held at that of the estimate. Its information is dense."""
    objective, measurements = replace(fit.objective, in_blocks=False), fit.objective.measurements
    if measurements.magnitudes[0] is not None or objective.predictor.noise_levels is not None:
        return with_levels(replace(objective, exact=True), fit.point)
    # A stated sigma that the residuals refute is widened, as it is for the covariance.
    ratios = scatter_ratios(objective, fit.residuals)
    scales = measurements.scales * [max(ratios.get(name, 1), 1) for name in fit.problem.outputs]
    return replace(objective, measurements=replace(measurements, held_scales=scales)), fit.point


def _interval(draws: Floats, value: float, lower: float, upper: float) -> tuple[float, float]:
    """With equal tails, but on to the estimate, and to a bound where the density has not halved.

    Equal tails never reach a bound, so they would tell every order from 1.
    """
    shares = [_TAIL, 5 * _TAIL, 1 - 5 * _TAIL, 1 - _TAIL]
    low, above, below, high = np.quantile(draws, shares).tolist()
    return (
        lower if low - lower < (above - low) / 2 else min(low, value),
        upper if upper - high < (high - below) / 2 else max(high, value),
    )


def _why_not_sampled(polished: Polished) -> str:
    objective, uncertainty = polished.objective, polished.uncertainty
    if np.isnan(uncertainty.quantile):
        return "no sample is left to measure the noise by. State fit.sigma, or add data"
    open_ended = uncertainty.flat | ~objective.fitted[: objective.space.estimated]
    # The filter's noise is scaled to the states, so it would pin what the data leave open.
    if objective.predictor.uses_feedback and open_ended.any():
        names = ", ".join(objective.space.names[index] for index in np.flatnonzero(open_ended))
        return f"the filter cannot weigh {names}, which the data leave open. Fix one of them"
    return ""


def _not_sampled(curvature: Result, reason: str) -> Result:
    message = f"The posterior was not sampled, so any intervals are the covariance's: {reason}."
    return warned(curvature, "POOR_SAMPLING", message)


def _unmixed(density: Density, chains: Chains) -> Iterator[str]:
    sizes, r_hats = chains.convergence
    if sizes.min() < _FEWEST or r_hats.max() > AGREED:
        worst = r_hats.argmax() if r_hats.max() > AGREED else sizes.argmin()
        yield (
            f"The walkers have not mixed: their samples of "
            f"{density.objective.space.names[density.free[worst]]} are worth {sizes[worst]:,.0f} "
            f"independent ones, with an R-hat of {r_hats[worst]:.2f}, where {_FEWEST} and at most "
            f"{AGREED} are needed. The intervals may be far too narrow. Fix or give priors to "
            "unknowns that trade with each other, or raise fit.effective_samples for a longer run."
        )


def _too_narrow(polished: Polished, points: Floats) -> Iterator[str]:
    """The covariance allows for a likelihood that is only roughly right."""
    space, uncertainty = polished.objective.space, polished.uncertainty
    own = slice(space.estimated)
    room = np.minimum(polished.point - space.lower, space.upper - polished.point)[own]
    ratios = np.where(uncertainty.reaches < room, uncertainty.errors / points.std(axis=0)[own], 0)
    corrected = polished.objective.predictor.uses_feedback or uncertainty.widening > 1
    if corrected and ratios.max() > _TOO_NARROW:
        yield (
            f"The posterior of {space.names[ratios.argmax()]} is {ratios.max():.2g} times narrower "
            "than the scatter along the record allows, so the likelihood claims too much "
            'here. Use intervals = "covariance", which allows for that.'
        )
