"""Whether the spectra are those of a steady linear system, and the model right for them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import experiment_field
from fracid_identification.estimation.checks.fitted import Fitted, warned
from fracid_identification.estimation.checks.spectra.ladders import FEWEST, Judgement, Sweep, judge
from fracid_identification.estimation.likelihood.specification_error import (
    Symptom,
    predictable_errors,
)
from fracid_identification.models.transfers import part_names, responses_in
from fracid_identification.results.result import KramersKronig, Misfit, Result

_GROSS = 0.1
"""A share of the modulus."""
_REVERSED = 3.0
"""The factor by which the opposite sign of the imaginary part must fit a ladder better."""


def check_spectra(fit: Fitted, result: Result) -> Result:
    """The misfit is only noted here; it is warned of once the intervals have allowed for it."""
    fit.run.tracker.stage = "checking the spectra"
    judged = [(index, name, each, judge(each)) for index, name, each in _sweeps(fit, result)]
    if fit.problem.has_times and not fit.residuals.are_negligible():
        fit.mismatch += predictable_errors(fit.objective, result.fitted, fit.residuals)
    misfit = Misfit(None, False, 1.0) if fit.mismatch else None
    if not judged:
        return replace(result, misfit=misfit)
    _, name, _, worst = max(judged, key=lambda each: each[3].misfit)
    if worst.misfit:
        clause = f"it misses {name} by {_percent(worst.misfit)} of the modulus, beyond the noise"
        fit.mismatch.insert(0, Symptom(clause, worst.misfit_deviance))
        misfit = Misfit(worst.misfit, worst.misfit > _GROSS, 1.0)
    index, name, sweep, worst = max(
        judged, key=lambda each: (not each[3].consistent, each[3].largest_residual)
    )
    check = KramersKronig(worst.consistent, worst.largest_residual)
    result = replace(result, kramers_kronig=check, misfit=misfit)
    if worst.consistent:
        return result
    count = sum(not each.consistent for *_, each in judged)
    others = f" (and {count - 1:,} more)" * (count > 1)
    place = f" of {experiment_field(index)}{others}" * (len(fit.problem.records) > 1)
    return warned(result, "SPECTRUM_INCONSISTENT", _why(fit, index, name + place, sweep, worst))


def _why(fit: Fitted, index: int, name: str, sweep: Sweep, found: Judgement) -> str:
    frequency = found.at / (fit.problem.records[index].radians or 1)
    unit = fit.problem.resolved.data[index].frequency_unit
    seen = (
        f"{name} fails the Kramers-Kronig test, by up to {_percent(found.largest_residual)} of "
        f"its modulus at {frequency:.3g} {unit}."
    )
    mirrored = judge(sweep._replace(measured=sweep.measured.conj()))
    if _REVERSED * mirrored.largest_residual < found.largest_residual:
        return (
            f"{seen} It would do far better with the opposite sign of the imaginary part, so "
            "exchange imag and minus_imag in columns. Do not use these estimates."
        )
    return (
        f"{seen} No steady linear system has such a spectrum: the sample probably drifted during "
        "the sweep, or the instrument was out of its range. That biases the estimates. Leave those "
        "frequencies out with a window, or measure again once the sample has settled."
    )


def _sweeps(fit: Fitted, result: Result) -> Iterator[tuple[int, str, Sweep]]:
    """Without their outliers."""
    problem = fit.problem
    for index in problem.spectra:
        record, path = problem.records[index], result.fitted[index]
        for name in responses_in(problem.resolved.data[index].outputs):
            columns = list(map(problem.outputs.index, part_names(name)))
            weights = (fit.objective.weights[index] * ~fit.outliers[index])[:, columns]
            fitted = np.column_stack([path.outputs[part] for part in part_names(name)])
            rows = (weights > 0).all(axis=1) & np.isfinite(fitted).all(axis=1)
            if len(np.unique(rates := (record.radians or 0) * record.times[rows])) >= FEWEST:
                tables: list[Floats] = [record.measured[rows][:, columns], fitted[rows]]
                measured, model = (each @ np.array([1, 1j]) for each in tables)
                yield index, name, Sweep(rates, measured, model, weights[rows].T)


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if share < 0.995 else f"{math.ceil(100 * min(share, 1e6)):,}%"
