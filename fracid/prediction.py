"""Solving a fitted model at other times, or in other conditions."""

from dataclasses import replace
from typing import Any

import numpy as np

from fracid.finished_fit import FinishedFit, Prediction
from fracid.fitted_job import fitted_job, read_experiment, with_changes
from fracid.free_running import record_of
from fracid.jobs import values
from fracid.jobs.settings import read_settings
from fracid.jobs.span import read_span
from fracid.kernels import load_kernels
from fracid.prediction_bands import around_filtered, around_simulation, errors_of
from fracid_identification.estimation.prediction import follow_record, uses_feedback
from fracid_identification.job.checking.forcing import check_inputs_reach
from fracid_identification.simulation.single import simulate

_USUAL_LEVEL = 0.95


def predict(
    result: FinishedFit,
    times: Any,
    until: Any,
    experiment: Any,
    initial: Any,
    inputs: Any,
    interval: Any = False,
    parameters: Any = None,
    orders: Any = None,
) -> Prediction:
    """See `Result.predict`."""
    index, level = read_experiment(result, experiment), _read_level(interval)
    job = fitted_job(result, index)
    record = record_of(result, job, index, inputs, times is None and until is None)
    changes = read_settings({}, {"initial": initial, "parameters": parameters, "orders": orders})
    job = with_changes(replace(job, data=(record,)), changes)
    [record] = job.data
    if times is None and until is None and len(record.times):
        times = np.unique(record.times)
    last, times = read_span(until, times, job)
    check_inputs_reach(record, (last or 0.0) if times is None else times[-1])

    load_kernels()
    validation = result.resolved.data[index].role == "validation"
    elsewhere = any(each is not None for each in (initial, inputs, parameters, orders))
    if not uses_feedback(result) or validation or elsewhere:
        path = simulate(job, until=last, times=times)
        if level:
            return around_simulation(result, index, job, changes, path, level)
    else:
        errors = errors_of(result) if level else None
        path = follow_record(result, result._job_with_samples(), index, last, times, errors)
        if level:
            return around_filtered(result, path, level)
    return Prediction(**vars(path))


def _read_level(interval: Any) -> float | None:
    if interval is None or isinstance(interval, bool):
        return _USUAL_LEVEL if interval else None
    if not (values.is_number(interval) and 0 < interval < 1):
        raise values.wrong_type(interval, "interval", "True, or a probability such as 0.95")
    return float(interval)
