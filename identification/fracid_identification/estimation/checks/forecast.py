"""Judges a model by samples that it has not seen, running free.

The model is fitted again without the end of each record. A free run simply goes on. A model with
feedback is released at several moments, and must predict about one oscillation from each.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import fdtri

from fracid_identification.arrays import TINY, Floats
from fracid_identification.estimation.checks.closeness import with_bands
from fracid_identification.estimation.checks.fitted import (
    Fitted,
    warned,
)
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.residuals import CLOSE
from fracid_identification.estimation.optimization.refinement import FEW_ITERATIONS, refine
from fracid_identification.results.result import Forecast, Result, Trajectory

_HORIZON = 5
"""In timescales: about one oscillation, which even a chaotic model can predict."""
_MOST_RELEASES = 16
"""Enough to average over an attractor, in two tiles of the solver."""
_TOLERANCE = 0.1
"""A deviance: the refit is within a third of a standard error."""
_RELEASE = "release.time"
_LEAST_VALUES = 2
"""One held-out value has no spread to judge by."""
_ROUNDED_HORIZON = 1 + 1e-9
"""So that a sample exactly a horizon ahead is scored."""
_USEFUL = 0.8
"""A forecast is presumed to have at most this share of the baseline's error, until refuted."""
_NO_BETTER = 0.95
"""A smaller share than this is never warned of, however long the record."""
_AS_CLOSE = 1.5
"""Times the noise. A record at rest is forecast as well by its last value as by any model."""
_BASELINE_CONFIDENCE, _NOISE_CONFIDENCE = 0.95, 0.99
"""Of the two F tests. The second is the stricter, as real noise is seldom quite Gaussian."""


def add_forecast(fit: Fitted, result: Result, drawn: bool = True) -> Result:
    """There is none if the records are too short to spare their ends. Only one that is `drawn`
    has its trajectories.
    """
    run, problem, (objective, point, _) = fit.run, fit.problem, fit.polished.working
    run.tracker.stage = "checking the forecast"
    objective = with_bands(fit, objective)
    objective = replace(objective, measurements=objective.measurements.hiding(fit.outliers))
    training = replace(objective, share=1 - problem.fit.holdout)
    held_out = objective.counts.sum() - training.counts.sum()
    if held_out < _LEAST_VALUES or training.counts.sum() <= len(point):
        return result
    refit = refine(
        run, training, point, "diagnose", iterations=FEW_ITERATIONS, tolerance=_TOLERANCE
    )
    forecasts = _forecasts(objective, training, refit.best)
    counts, *sums = np.sum([each.score() for each in forecasts], axis=0)
    scored = np.flatnonzero(counts)
    model, last, mean = np.sqrt(np.array(sums)[:, scored] / counts[scored])
    names, baseline = [problem.outputs[output] for output in scored], np.minimum(last, mean)
    paths = tuple(each.trajectory() for each in forecasts if drawn)
    useful = min(map(_Forecasts.useful_horizon, forecasts, paths), default=np.inf)
    forecast = Forecast(
        horizon=max(each.horizon for each in forecasts),
        rmse={n: float(error) for n, error in zip(names, model, strict=True) if np.isfinite(error)},
        baseline_rmse=dict(zip(names, baseline.tolist(), strict=True)),
        trajectories=paths,
        useful_horizon=useful if useful < np.inf else None,
    )
    result = replace(result, forecast=forecast)
    if not len(scored):
        return result
    ratio = float(np.fmin(np.mean(model / (baseline + TINY)), np.inf))
    chance = np.sqrt(fdtri(counts.sum(), counts.sum(), _BASELINE_CONFIDENCE))
    if ratio < max(_NO_BETTER, _USEFUL * chance):
        return result
    if _within_noise(objective, training, point, refit.best, counts.sum()):
        return result
    outcome = f"its error is {ratio:.3g} times that of repeating the last value or the mean"
    return warned(
        result,
        "POOR_FORECAST",
        "The model does not predict the held-out end of the record: "
        f"{outcome if ratio < np.inf else 'it diverges'}. Do not trust the estimates; check the "
        "equations, the columns and the unit of time.",
    )


def _within_noise(
    objective: Objective, training: Objective, point: Floats, refit: Floats, count: float
) -> bool:
    """Chow's (1960) predictive test, which allows for the error of the estimates as well.

    It asks what the held-out values add to the sum of squares, when the fit may adapt to them.
    """
    residuals = training.residuals(refit)
    added = training.residuals(point).sums - residuals.sums
    for forecasts in _forecasts(objective, training, point):
        added += forecasts.scaled_squares()
    spare = residuals.counts.sum() - len(point)
    variances = residuals.sums / np.maximum(residuals.counts, 1) * residuals.counts.sum() / spare
    if residuals.unexplained > CLOSE and residuals.correlations():  # misfit must not pass for noise
        variances = np.minimum(variances, np.square(residuals.white_levels))
    statistic = (added / (variances + objective.measurements.rounding_variance)).sum() / count
    return bool(statistic <= max(_AS_CLOSE**2, fdtri(count, spare, _NOISE_CONFIDENCE)))


class _Forecasts:
    """Those of one record, of which the first `seen` samples were fitted."""

    def __init__(self, objective: Objective, index: int, point: Floats, seen: int) -> None:
        self._objective, self._index, self._seen = objective, index, seen
        self._record = objective.problem.records[index]
        self._measured, times = objective.measurements.values[index], self._record.times
        self._firsts, self.horizon = np.array([seen]), float(times[-1] - times[seen - 1])
        self._solver, self._points = objective.solvers[index], objective.space.values(point)[None]
        if objective.predictor.uses_feedback:
            self._release(max(objective.problem.timescale, self._record.interval))

    def _release(self, timescale: float) -> None:
        """A point for each of several moments, from which it runs free."""
        times, stretch = self._record.times, self.horizon
        self.horizon = min(stretch, _HORIZON * timescale)
        count = min(_MOST_RELEASES, int(stretch / self.horizon)) if stretch else 1
        moments = times[self._seen - 1] + np.linspace(0, stretch - self.horizon, count)
        self._firsts = firsts = np.unique(times[:-1].searchsorted(moments, side="right"))
        dynamics = self._objective.predictor.dynamics[self._index]
        dynamics = replace(dynamics, unknowns=(*dynamics.unknowns, _RELEASE), release=(_RELEASE,))
        releases = (times[firsts - 1] + times[firsts]) / 2
        self._points = np.column_stack([np.tile(self._points, (len(firsts), 1)), releases])
        self._solver = self._objective.solver(self._index, dynamics)

    def score(self) -> Floats:
        """By output: a count, and the squared errors of the model, the last value and the mean."""
        measured = self._measured
        sums = np.zeros((4, measured.shape[1]))
        naive = [self._naive(first) for first in self._firsts]
        for release, rows, predicted in self._predictions():
            known = ~np.isnan(measured[rows] + naive[release][0])
            sums[0] += known.sum(axis=0)
            for row, forecast in enumerate((predicted, *naive[release]), start=1):
                sums[row] += np.square(measured[rows] - forecast).sum(axis=0, where=known)
        return sums

    def scaled_squares(self) -> Floats:
        """The model's squared errors by output, scaled as the objective scales them."""
        sums = np.zeros(self._record.measured.shape[1])
        for _, rows, predicted in self._predictions():
            errors = self._objective.problem.observations.errors(self._measured[rows], predicted)
            weights = self._objective.weights[self._index][rows]
            sums += np.square(errors * weights).sum(axis=0, where=weights > 0)
        return sums

    def trajectory(self) -> Trajectory:
        """The first forecast, carried on to the end of the record."""
        times, seen = self._record.times, self._seen
        return self._objective.predictor.solve(self._solver, times, self._points[0], seen, seen)

    def useful_horizon(self, path: Trajectory) -> float:
        """How far ahead its band is as wide as the record varies; infinite if it never is."""
        bands = zip(path.output_deviations.values(), self._objective.problem.spreads, strict=False)
        lost = [path.times[band > spread].min(initial=np.inf) for band, spread in bands]
        return float(min(lost, default=np.inf) - self._record.times[self._seen - 1])

    def _predictions(self) -> Iterator[tuple[int, slice, Floats]]:
        """Runs of scored samples: the release, the rows, and the values by row and output."""
        times = self._record.times
        ends = times.searchsorted(
            times[self._firsts - 1] + self.horizon * _ROUNDED_HORIZON, side="right"
        )
        for run, predicted in self._solver.outputs(self._points):
            for release, (first, end) in enumerate(zip(self._firsts, ends, strict=True)):
                rows = slice(max(first, run.start), min(end, run.stop))
                if rows.start < rows.stop:
                    within = slice(rows.start - run.start, rows.stop - run.start)
                    yield release, rows, self._record.as_read(predicted[within, :, release], rows)

    def _naive(self, first: int) -> Floats:
        """Each output's last value and mean before sample `first`; NaN if it has none."""
        naive = np.full((2, self._record.measured.shape[1]), np.nan)
        for output, column in enumerate(self._measured[:first].T):
            if len(known := column[~np.isnan(column)]):
                naive[:, output] = known[-1], known.mean()
        return naive


def _forecasts(objective: Objective, training: Objective, point: Floats) -> list[_Forecasts]:
    return [
        _Forecasts(objective, index, point, len(seen.times))
        for index, seen in enumerate(training.samples)
        if len(seen.times) < len(objective.samples[index].times)
    ]
