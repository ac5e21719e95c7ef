"""Whether the equations themselves are wrong for the record, however closely they follow it.

Feedback makes almost any model predict the next sample. But a right one leaves errors that its own
state cannot predict, and behaves like the record when it runs free.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import TINY, Floats
from fracid_identification.estimation.checks.fitted import (
    Fitted,
)
from fracid_identification.estimation.likelihood.goodness import free_run_of
from fracid_identification.estimation.likelihood.residuals import ENOUGH_TO_JUDGE
from fracid_identification.estimation.likelihood.specification_error import (
    Symptom,
    predictable_errors,
)
from fracid_identification.job.scales import noise_estimates
from fracid_identification.results.result import Result

_MOST_SAMPLES = 20_000
"""More would find no fault that matters, and only take time."""
_UNLIKE = 2.0
"""The factor in amplitude by which a record must lie outside every free run."""
_LAG_GROWTH, _LAGS_IN_A_RECORD = 3, 8
"""Each lag looks at its own band of the spectrum, as long as the record holds it several times."""
_MOST_HIDDEN_NOISE = 5
"""Times the white noise that the samples show: correlation hides the rest."""


def check_model(fit: Fitted, result: Result) -> Result:
    """Note what was seen. It is warned of once the order test has had its say."""
    fit.run.tracker.stage = "checking the model"
    objective, residuals = fit.objective, fit.residuals
    if not residuals.are_negligible() and objective.counts.sum() >= ENOUGH_TO_JUDGE:
        fit.mismatch += predictable_errors(objective, result.fitted, residuals)
        fit.mismatch += map(Symptom, objective.predictor.implausible_noise(fit.values))
        fit.mismatch += _unlike_the_record(fit, result)
    fit.mismatch = fit.mismatch or list(fit.run.mismatch)
    return result


def _free_runs(fit: Fitted, index: int) -> Floats:
    """By sample, output and run, each with its own process noise; none that diverges."""
    share = min(1.0, _MOST_SAMPLES / len(fit.problem.records[index].times))
    objective, point, _ = fit.polished.working
    opening, values = replace(objective, share=share), objective.space.values(point)
    solver = opening.solver(index, opening.predictor.dynamics[index])
    if (runs := opening.predictor.surrogates(solver, values)) is None:
        free, own = free_run_of(opening, values)
        solver = replace(free, share=share).solver(index, free.predictor.dynamics[index])
        runs = np.concatenate([predicted for _, predicted in solver.outputs(own[None])])
    return runs[:, :, np.isfinite(np.square(runs).sum(axis=(0, 1)))]


def _unlike_the_record(fit: Fitted, result: Result) -> Iterator[Symptom]:
    """Compares the range, and the variogram, which is the spectrum in a few wide bands."""
    problem = fit.problem
    index = max(range(len(problem.records)), key=lambda each: len(problem.records[each].times))
    record, runs = problem.records[index], _free_runs(fit, index)
    if not runs.shape[2]:
        yield Symptom("running free, it diverges", gross=True)
        return
    whites = noise_estimates(problem.records)
    for output, name in enumerate(problem.outputs):
        measured = record.without(fit.outliers[index])[: len(runs), output]
        if record.sides is not None:
            below, above = (
                record.measured[record.sides[:, output] == side, output] for side in (-1, 1)
            )
            runs[:, output] = runs[:, output].clip(
                min(below, default=-np.inf), max(above, default=np.inf)
            )
        known = ~np.isnan(measured)
        if known.sum() < ENOUGH_TO_JUDGE:
            continue
        lags = [max(1, round(problem.timescale / record.interval / 2))]
        while _LAG_GROWTH * lags[-1] * _LAGS_IN_A_RECORD < known.sum():
            lags.append(_LAG_GROWTH * lags[-1])
        lags = [lag for lag in lags if lag < known.sum() / 2]
        real, model = (_variations(s, lags) for s in (measured[known, None], runs[known, output]))
        # A robust loss has set the outliers aside, but they are in the record's variance.
        level = min(result.rmse.get(name, 0.0), _MOST_HIDDEN_NOISE * whites[output])
        nearest = np.clip(real[:, 0], model.min(axis=1), np.hypot(model.max(axis=1), level))
        ratios = (nearest + TINY) / (real[:, 0] + TINY)
        worst = int(np.abs(np.log(ratios)).argmax())
        if not 1 / _UNLIKE < ratios[0] < _UNLIKE:
            clause = f"running free, its {name} has {ratios[0]:.2g} times the record's range"
            yield Symptom(clause, gross=True)
        elif not 1 / _UNLIKE < ratios[worst] < _UNLIKE:
            span = lags[worst - 1] * record.interval
            yield Symptom(
                f"running free, its {name} changes {ratios[worst]:.2g} times as much as the "
                f"record does in a time of {span:.2g}"
            )


def _variations(series: Floats, lags: list[int]) -> Floats:
    """By lag and column, after the standard deviation, which is that of an infinite lag."""
    changes = [np.sqrt(np.square(series[lag:] - series[:-lag]).mean(axis=0) / 2) for lag in lags]
    return np.array([series.std(axis=0), *changes])
