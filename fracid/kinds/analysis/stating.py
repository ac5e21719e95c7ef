"""An analysis, from the arguments of a call or the flags of the command."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fracid.finished_fit import FinishedFit
from fracid.jobs import values
from fracid.jobs.analysis_keys import AnalysisKeys, read_analysis
from fracid.jobs.file import parse_job_file
from fracid.jobs.job import Job, ModelSource, specification_to_simulate
from fracid.jobs.settings import SECTION_OF, read_settings
from fracid.status import JobStatus
from fracid_identification.errors import InputError
from fracid_identification.job.specification import Origin, Specification


def specification_to_analyze(
    model: ModelSource | Job | FinishedFit | JobStatus, data: Any, keywords: Mapping[str, Any]
) -> Specification:
    """The keys of [analyze] among the `keywords` replace those that a Job has."""
    settings = {key: value for key, value in keywords.items() if value is not None}
    experiment = settings.pop("experiment", None)
    keys = dict(_keys_of(model)) | values.table(settings.pop("analyze", {}), "analyze")
    keys |= {key: settings.pop(key) for key in AnalysisKeys.__annotations__ if key in settings}
    if experiment is not None:
        keys["fit"] = {**keys.get("fit", {}), "experiment": experiment}
    values.check_keys(settings, "", [*SECTION_OF, *AnalysisKeys.__annotations__])
    options = read_analysis(keys, "analyze")
    if not isinstance(model, FinishedFit | JobStatus):
        if experiment is not None:
            raise InputError("analyze.fit.experiment", "picks one of a result; fit the job first")
        return replace(specification_to_simulate(model, data, settings), analyze=options)
    if data is not None:
        raise InputError("data", "is not read beside a result; give an input's level in inputs")
    origin = replace(options.fit or Origin(), job=model.id or "")
    stated = replace(read_settings({}, settings), analyze=replace(options, fit=origin))
    if isinstance(model, JobStatus):
        return stated

    from fracid.kinds.analysis.from_fit import analysis_of

    return analysis_of(model, stated)


def keys_of_flags(flags: Mapping[str, Any], model: Job | FinishedFit) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if path := flags.get("keys"):
        if "analyze" not in (tables := parse_job_file(path)):
            raise InputError("--keys", f"{str(path)!r} has no [analyze]; add one")
        keys = values.table(tables["analyze"], "analyze")
    if flags.get("sweep"):
        name, *ends = flags["sweep"]
        stated = values.table({**_keys_of(model), **keys}.get("sweep", {}), "analyze.sweep")
        kept = {key: stated[key] for key in ("points", "output") if key in stated}
        keys["sweep"] = {**kept, "parameter": name, "range": ends}
    if flags.get("section"):
        keys["section"] = dict(zip(("state", "level"), flags["section"], strict=True))
    return {"analyze": keys, "until": flags.get("until")}


def _keys_of(model: object) -> Mapping[str, Any]:
    return (model._settings.get("analyze") or {}) if isinstance(model, Job) else {}
