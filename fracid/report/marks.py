"""The samples that are no plain measurements: outliers, and those known only by a limit."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracid.display.text import ABSENT, digits_to_resolve, figure
from fracid.finished_fit import FinishedFit
from fracid_identification.arrays import Flags, Floats
from fracid_identification.job.instrument.samples import as_read
from fracid_identification.job.specification import ExperimentSpec

MOST_OUTLIERS = 30
"""Those that the report's table lists."""
_SIGNS = {-1: "<", 1: ">"}


class Marks(NamedTuple):
    """Which samples of one series are of each sort. None is of two, and a missing one of none."""

    plain: Flags
    outliers: Flags
    below: Flags
    above: Flags


def record_as_read(result: FinishedFit, experiment: int) -> ExperimentSpec:
    """With its angles unwrapped and its samples at a limit censored, as the fit had it."""
    record = result._job_with_samples().data[experiment]
    outputs, censored = dict(record.outputs), dict(record.censored)
    for name, instrument in result.resolved.instrument.items():
        if name in outputs and (instrument.limits or instrument.wrap):
            sides = censored.get(name, np.zeros(len(record.times)))
            outputs[name], censored[name] = as_read(outputs[name], sides, instrument)
    return replace(record, outputs=outputs, censored=censored)


def marks_of(result: FinishedFit, experiment: int, output: str) -> Marks:
    record = record_as_read(result, experiment)
    known = ~np.isnan(record.outputs[output])
    if output in record.weights:
        known &= record.weights[output] != 0
    outliers = np.zeros_like(known)
    sides = record.censored.get(output, 0)
    times = [
        each.time
        for each in result.outliers
        if (each.experiment, each.output) == (experiment, output)
    ]
    distances = np.where(known, _distances(result, experiment, output), -1) if times else known
    for time, count in Counter(times).items():
        # An outlier is known by its time, so among replicates it is the one furthest off.
        first, end = record.times.searchsorted(time), record.times.searchsorted(time, "right")
        outliers[first + np.argsort(-distances[first:end], kind="stable")[:count]] = True
    others = known & ~outliers
    below, above = others & (sides == -1), others & (sides == 1)
    return Marks(others & ~below & ~above, known & outliers, below, above)


def outlier_headings(result: FinishedFit) -> tuple[str, ...]:
    spectra = {
        bool(result.resolved.data[each.experiment].frequency_unit) for each in result.outliers
    }
    where = " or ".join("frequency" if each else "time" for each in sorted(spectra))
    return "experiment", "output", where, "measured", "model"


def outlier_rows(result: FinishedFit) -> Iterator[tuple[str, ...]]:
    """The cells under those, for the first MOST_OUTLIERS."""
    rows = dict[tuple[int, str], list[int]]()
    for each in result.outliers[:MOST_OUTLIERS]:
        record, key = record_as_read(result, each.experiment), (each.experiment, each.output)
        if key not in rows:
            rows[key] = np.flatnonzero(marks_of(result, *key).outliers).tolist()
        row = next((at for at in rows[key] if record.times[at] == each.time), None)
        measured = model = ABSENT
        if row is not None:
            rows[key].remove(row)
            value, fitted = record.outputs[each.output][row], _fitted(result, *key)
            sides = record.censored.get(each.output)
            digits = digits_to_resolve(value, None if fitted is None else value - fitted[row])
            measured = ("" if sides is None else _SIGNS.get(sides[row], "")) + figure(value, digits)
            model = ABSENT if fitted is None else figure(fitted[row], digits)
        name = f"{each.experiment + 1}: {record.name}" if record.name else f"{each.experiment + 1}"
        yield name, each.output, f"{each.time:.12g}", measured, model


def noise_of(result: FinishedFit, output: str) -> str:
    fit = result.resolved.fit
    return fit.noise_by_output.get(output, fit.noise)


def _fitted(result: FinishedFit, experiment: int, output: str) -> Floats | None:
    return result.fitted[experiment].outputs[output] if experiment < len(result.fitted) else None


@np.errstate(all="ignore")
def _distances(result: FinishedFit, experiment: int, output: str) -> Floats:
    """Of each sample from the model, on the scale of its noise."""
    record = record_as_read(result, experiment)
    measured, fitted = record.outputs[output], _fitted(result, experiment, output)
    if fitted is None:
        return np.zeros_like(measured)
    lognormal = noise_of(result, output) == "lognormal"
    gaps = np.log(measured / fitted) if lognormal else measured - fitted
    gaps *= np.sqrt(record.weights.get(output, 1.0)) / record.sigma.get(output, 1.0)
    # A limit is no distance from a model that lies beyond it.
    return np.asarray(np.where(gaps * record.censored.get(output, 0) < 0, 0, np.abs(gaps)))
