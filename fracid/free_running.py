"""A result's model as a simulation, in its own conditions or in others."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fracid.finished_fit import FinishedFit
from fracid.fitted_job import fitted_job, with_changes
from fracid.jobs.job import Job, ModelSource, specification_to_simulate
from fracid.jobs.settings import read_settings
from fracid_identification.errors import InputError
from fracid_identification.job.specification import ExperimentSpec, Specification


def to_simulate(
    model: ModelSource | Job | FinishedFit, data: Any, settings: Mapping[str, Any]
) -> Specification:
    """Of a result, the first experiment; `data` and the settings replace its own."""
    if not isinstance(model, FinishedFit):
        return specification_to_simulate(model, data, settings)
    job = fitted_job(model)
    job = replace(job, data=(record_of(model, job, 0, data),))
    return with_changes(job, read_settings({}, settings))


def record_of(
    result: FinishedFit, job: Specification, index: int, inputs: Any, with_times: bool = False
) -> ExperimentSpec:
    """For the fitted `job`: with other `inputs`, or with the samples if it needs them."""
    own, wanders = job.data[0], any(each.drift == "wander" for each in job.instrument.values())
    if inputs is not None:
        return _read_inputs(job, inputs)
    if own.inputs or own.doses or wanders or own.frequency_unit or (with_times and own.outputs):
        sampled = result._job_with_samples().data[index]
        return replace(sampled, initial={}, initial_slope={}, parameters={})
    return replace(own, outputs={})


def _read_inputs(job: Specification, inputs: Any) -> ExperimentSpec:
    wanted, model = job.data[0].inputs, job.model
    if not (wanted or job.data[0].doses):
        raise InputError("inputs", "the model has none; leave them out")
    tables = {name: vars(curve) for name, curve in model.tables.items()}
    settings = {
        "outputs": model.outputs,
        "definitions": model.definitions,
        "tables": tables,
        "time_scale": model.time_scale,
        "parameters": job.parameters,
    }
    read = specification_to_simulate(model.template or model.equations, inputs, settings).data
    if len(read) != 1 or read[0].inputs.keys() != wanted.keys():
        columns = f"the times and {', '.join(wanted)}" if wanted else "the times and doses alone"
        raise InputError("inputs", f"give one table with {columns}")
    if job.data[0].doses and not read[0].doses:
        reason = "the record has doses; give an Experiment whose doses name the new ones"
        raise InputError("inputs", reason)
    [new], [old] = read, job.data
    at_rest = old.at_rest if new.at_rest is None and not new.steady_state else new.at_rest
    return replace(new, hold=new.hold or old.hold, at_rest=at_rest)
