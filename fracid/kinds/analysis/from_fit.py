"""The analysis of a result's model, as a job that stands on its own."""

from dataclasses import replace

from fracid.estimate_errors import draws_of
from fracid.finished_fit import FinishedFit
from fracid.fitted_job import (
    PREFIXES,
    fitted_job,
    has_fit,
    open_quantities,
    read_experiment,
    with_changes,
)
from fracid.free_running import record_of
from fracid_identification.analysis.isolation import without_records
from fracid_identification.errors import InputError
from fracid_identification.job.specification import (
    AnalyzeOptions,
    Origin,
    SolverOptions,
    Specification,
    Uncertain,
)
from fracid_identification.limits import Limits


def analysis_of(result: FinishedFit, stated: Specification) -> Specification:
    """`stated` has no model: only its [analyze], and what is to differ from the result's."""
    if result.state != "SUCCEEDED":
        reason = "was stopped, and has only its best point so far; let a fit finish"
        raise InputError("analyze.fit", reason)
    options = stated.analyze or AnalyzeOptions()
    origin = options.fit or Origin()
    index = read_experiment(result, origin.experiment or 0)
    job = fitted_job(result, index)
    # The step that suited a record says nothing of other values, or of longer times.
    job = replace(job, data=(record_of(result, job, index, None),), solver=SolverOptions())
    if has_fit(result):
        codes = tuple(dict.fromkeys(each.code for each in result.warnings))
        origin = replace(origin, estimates=_uncertain(result, index, stated), warnings=codes)
        options = replace(options, fit=origin)
    else:
        options = _following(result, options, stated)
        parameters = {n: each for n, each in job.parameters.items() if n not in options.inputs}
        job = replace(job, parameters=parameters)
    name = stated.name or result.resolved.name
    job = replace(with_changes(job, stated), name=name, analyze=options)
    return without_records(job, Limits())[0]


def _uncertain(result: FinishedFit, index: int, stated: Specification) -> dict[str, Uncertain]:
    """The parameters of the instrument are no part of the system."""
    unknowns = {
        PREFIXES[table] + key: (name, bounds)
        for table, key, name, bounds in open_quantities(result, index, stated)
        if table in ("parameters", "orders") and "." not in key
    }
    draws = draws_of(result, dict(unknowns.values()))
    return {
        own: Uncertain(
            std_error=result.estimates[name].std_error,
            interval=result.estimates[name].interval,
            draws=tuple(draws[name].tolist()) if name in draws else (),
        )
        for own, (name, _) in unknowns.items()
    }


def _following(
    earlier: FinishedFit, options: AnalyzeOptions, stated: Specification
) -> AnalyzeOptions:
    """An earlier analysis hands on the fit behind it, and the levels of the inputs."""
    own = earlier.resolved.analyze or AnalyzeOptions()
    fit = own.fit and (earlier._job_with_samples().analyze or own).fit
    if fit:
        changed = {PREFIXES[table] + key for table in PREFIXES for key in getattr(stated, table)}
        fit = replace(fit, estimates={n: e for n, e in fit.estimates.items() if n not in changed})
    return replace(options, fit=fit, inputs={**own.inputs, **options.inputs})
