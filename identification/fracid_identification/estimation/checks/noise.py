"""The noise that a fit allowed for, its outliers, and doubts about how the job states it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import experiment_field
from fracid_identification.estimation.checks.fitted import Fitted, listed
from fracid_identification.estimation.intervals.scatter import scatter_ratios
from fracid_identification.estimation.likelihood.scoring import Squares
from fracid_identification.job.scales import FEWEST_FOR_OUTLIERS
from fracid_identification.models.transfers import response_of
from fracid_identification.results.result import FitWarning, Noise, Outlier, Result

_FAR_SMALLER = 1 / 3
"""Deviations that were stated with some margin are not worth a warning."""
_MOST_LISTED = 50_000
"""Outliers. They take a megabyte of a result."""
_UNEVEN = 2.0
"""The ratio of the noise at the largest counts to that at the least, at which it misleads."""


def add_noise(fit: Fitted, result: Result) -> Result:
    problem, outliers = fit.problem, fit.objective.measurements.outliers
    fields = {"measurement": dict(zip(problem.outputs, _levels(fit).tolist(), strict=True))}
    noise = Noise(
        **{**fields, **fit.objective.predictor.disturbances(fit.values)},
        outlier_share={name: each.share for name, each in outliers.items()},
        outlier_scale={name: each.scale for name, each in outliers.items()},
    )
    found = tuple(
        Outlier(index, problem.outputs[output], float(record.times[row]))
        for index, (record, flags) in enumerate(zip(problem.records, fit.outliers, strict=True))
        for row, output in zip(*np.nonzero(flags), strict=True)
    )
    if outliers:
        asked = problem.fit.outliers is True
        reason = (
            "the job asks for that" if asked else "the residuals have isolated, far heavier tails"
        )
        fit.run.decide(f"Outliers were allowed for in {listed(tuple(outliers))}: {reason}.")
    warnings = (*_dropped_limits(fit), *_wrong_scatter(fit), *_count_data(fit, result))
    return replace(
        result, noise=noise, outliers=found[:_MOST_LISTED], warnings=(*result.warnings, *warnings)
    )


def _levels(fit: Fitted) -> Floats:
    objective, measurements = fit.objective, fit.objective.measurements
    if (stated := objective.levels(fit.point[None])) is not None:
        levels = stated[:, 0]
    elif measurements.robust:
        levels = fit.residuals.noise_levels(fit.problem.observations.pooled) * measurements.scales
    else:
        variances = Squares(measurements, objective.counts).variances(fit.residuals.sums[None])
        levels = np.sqrt(variances[0]) * measurements.scales
    if not objective.in_blocks:
        return levels
    # So many unknowns absorb a share of the noise, which is put back.
    count = objective.counts.sum()
    absorbed = np.sqrt(count / max(count - objective.space.estimated, 1))
    return np.where(measurements.stated, levels, levels * absorbed)


def _dropped_limits(fit: Fitted) -> Iterator[FitWarning]:
    counts = [record.dropped_limits for record in fit.problem.records]
    if any(counts):
        field = experiment_field(int(np.flatnonzero(counts)[0]))
        yield FitWarning(
            "CENSORED_DROPPED",
            f"{sum(counts):,} samples beyond a limit were left out as missing. That keeps only "
            "those which the noise moved within it, and biases the estimates. Take cells such as "
            f"<3 out of {field}.missing, and they are fitted as what they say.",
        )


def _wrong_scatter(fit: Fitted) -> Iterator[FitWarning]:
    problem, ratios = fit.problem, scatter_ratios(fit.objective, fit.residuals)
    if larger := {name: ratio for name, ratio in ratios.items() if ratio > 1}:
        counted = problem.observations.counted[
            [problem.outputs.index(name) for name in larger]
        ].all()
        what = "Poisson's" if counted else "the stated"
        cause = (
            'Set noise = "negative-binomial", unless'
            if counted
            else "Either those leave out some noise, or"
        )
        yield FitWarning(
            "SIGMA_TOO_SMALL",
            f"The residuals of {listed(tuple(larger))} are up to {max(larger.values()):.2g} times "
            f"{what} standard deviations, so the standard errors were widened to suit. {cause} "
            "the model misses something.",
        )
    smaller = {name: ratio for name, ratio in ratios.items() if ratio < _FAR_SMALLER}
    if smaller and not fit.residuals.are_negligible():
        yield FitWarning(
            "SIGMA_TOO_LARGE",
            f"The residuals of {listed(tuple(smaller))} are as little as "
            f"{min(smaller.values()):.2g} times the stated standard deviations, on which the "
            "standard errors rest. If those only say how the samples compare, give their inverse "
            "squares as weights in [[data]] instead, and the scale is estimated.",
        )


def _count_data(fit: Fitted, result: Result) -> Iterator[FitWarning]:
    """Whole numbers may as well be a converter's steps, whose noise does not grow with them."""
    problem, names = fit.problem, []
    for output, name in enumerate(problem.outputs):
        residuals = fit.residuals.by_output[output]
        plain = problem.observations.additive[output] and np.isnan(problem.sigmas[output])
        if (
            not plain
            or response_of(name)
            or len(residuals) < FEWEST_FOR_OUTLIERS
            or fit.residuals.are_negligible()
        ):
            continue
        scored = [weights[:, output] > 0 for weights in fit.objective.weights]
        values = np.concatenate(
            [r.measured[rows, output] for r, rows in zip(problem.records, scored, strict=True)]
        )
        if values.min() >= 0 and not (values % 1).any():
            signal = [p.outputs[name][rows] for p, rows in zip(result.fitted, scored, strict=True)]
            low, *_, high = np.array_split(residuals[np.concatenate(signal).argsort()], 4)
            if high.std() > _UNEVEN * low.std():
                names.append(name)
    if names:
        yield FitWarning(
            "COUNT_DATA",
            f"The samples of {listed(names)} are whole numbers whose noise grows with their size, "
            "as that of counts does. They were weighed as if it did not, so the intervals are not "
            'to be trusted. Set noise = "poisson", or "negative-binomial" if they scatter more.',
        )
