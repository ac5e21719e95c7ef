"""The list of jobs, and one job's page with its buttons."""

from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlencode

from starlette.responses import RedirectResponse, Response

from fracid.display.standing import Standing
from fracid.fitted_job import has_fit
from fracid.messages import specification_to_message
from fracid.status import JobStatus
from fracid_identification.errors import InputError, unknown_name
from fracid_identification.job.specification import DiscoverOptions, Specification
from fracid_identification.models.system import as_written
from fracid_identification.results.result import LOOK_FOR_TERMS
from fracid_service.api import conversion
from fracid_service.errors import UnknownJobError
from fracid_service.web.site import Call
from fracid_service.web.stored import fit_behind, status_of_job
from fracid_storage.records import JobRecord, State

_PAGE, _LONGEST_NAME, _SHORTEST_ID = 25, 200, 6
_MOST_SEARCHED = 2_000
"""No index finds a part of a name, so one page of a search looks at no more jobs than these."""
_STATES = {state.lower(): state for state in State}


def job_list(call: Call) -> Response:
    query = call.request.query_params
    state, name = query.get("state", ""), query.get("name", "").strip()
    if state and state not in _STATES:
        raise unknown_name("state", "state", state, _STATES)
    before = conversion.page_cursor(query.get("before", ""))
    jobs, last = _page(call, _STATES.get(state), name, before)

    def link(**changes: str) -> str:
        stated = {"state": state, "name": name} | changes
        return f"/?{urlencode({key: text for key, text in stated.items() if text})}".rstrip("?")

    return call.page(
        "jobs.html",
        jobs=[(status_of_job(job), _standing(call, job)) for job in jobs],
        listed=_filters(call),
        backlog=call.site.jobs.backlog(),
        state=state,
        name=name,
        state_links={each: link(state=each) for each in ("", *_STATES)},
        newest=before is not None and link(),
        older=last and link(before=conversion.page_token(last)),
    )


def _page(
    call: Call, state: State | None, name: str, before: int | None
) -> tuple[list[JobRecord], JobRecord | None]:
    """The jobs to show, and the one after which the next page starts, if there is one."""
    with suppress(UnknownJobError, InputError):
        job = call.site.jobs.get(call.owner, conversion.job_id(name))
        return [job], None
    seen, more = call.site.jobs.page(call.owner, _MOST_SEARCHED if name else _PAGE, state, before)
    text = name.casefold()
    start = text.removeprefix("job ")  # As a job with no name is shown.
    found = [
        job
        for job in seen
        if text in job.name.casefold() or (len(start) >= _SHORTEST_ID and job.id.startswith(start))
    ]
    if len(found) > _PAGE:
        return found[:_PAGE], found[_PAGE - 1]
    return found, seen[-1] if more else None


def job_page(call: Call) -> Response:
    job = status_of_job(record := call.site.jobs.get(call.owner, call.job_id))
    result = job.result if job.state == "SUCCEEDED" else None
    return call.page(
        "job.html",
        job=job,
        standing=_standing(call, record),
        has_fit=result and has_fit(result),
        has_dynamics=result and as_written(result.resolved.model).equations,
        may_lack_terms=_may_lack_terms(job),
        has_effects=_has_effects(job),
        listed=_filters(call),
    )


def _standing(call: Call, job: JobRecord) -> Standing | None:
    return call.site.standing(call.owner, job.id) if job.state == State.SUCCEEDED else None


def _filters(call: Call) -> str:
    """The list's own query. A job's address carries it, so that the way back does too."""
    query = call.request.query_params
    stated = {key: query[key] for key in ("state", "name", "before") if query.get(key)}
    return f"?{urlencode(stated)}" if stated else ""


def _has_effects(job: JobStatus) -> bool:
    test = job.result.instrument_test if job.result and job.state == "SUCCEEDED" else None
    return bool(test and test.effects and not test.adopted)


def adopt(call: Call) -> Response:
    """The same fit, with the effects of the instrument that it finds."""
    fit = fit_behind(call.site.jobs, call.owner, call.job_id)
    name = f"{fit.name}, with its instrument"[:_LONGEST_NAME] if fit.name else ""
    spec = replace(fit, name=name, fit=replace(fit.fit, instrument="adopt"))
    return _start(call, spec, "adopt")


def _start(call: Call, spec: Specification, purpose: str) -> Response:
    """A second click finds the job of the first."""
    message = specification_to_message(spec)
    started = call.site.jobs.submit(call.owner, message, f"{purpose} {call.job_id}")
    return RedirectResponse(f"/jobs/{started.id}", 303)


def _may_lack_terms(job: JobStatus) -> bool:
    warnings = job.result.warnings if job.result and job.state == "SUCCEEDED" else ()
    return any(each.message.endswith(LOOK_FOR_TERMS) for each in warnings)


def complete(call: Call) -> Response:
    """The same job as a discovery beside its model; of a selection, the best candidate's."""
    jobs = call.site.jobs
    if not _may_lack_terms(status_of_job(jobs.get(call.owner, call.job_id))):
        raise InputError("", "this job has no fit whose model was found to be wrong")
    fit = fit_behind(jobs, call.owner, call.job_id)
    name = f"terms missing from {fit.name}"[:_LONGEST_NAME] if fit.name else ""
    # A discovery compares equations by their refined likelihoods.
    options = replace(fit.fit, objective="auto") if fit.fit.objective == "synchronized" else fit.fit
    search = replace(fit.search, refine=True)
    spec = replace(
        fit, name=name, fit=options, search=search, discover=DiscoverOptions(), analyze=None
    )
    return _start(call, spec, "complete")


def cancel(call: Call) -> Response:
    call.site.jobs.cancel(call.owner, call.job_id)
    return RedirectResponse(f"/jobs/{call.job_id}{_filters(call)}", 303)


def delete(call: Call) -> Response:
    site, job = call.site, (call.owner, call.job_id)
    try:
        site.jobs.get(*job)
        site.deleted.append(job)
        site.jobs.delete(*job)
    except UnknownJobError:
        if job not in site.deleted:
            raise
    site.report.cache_clear()
    return RedirectResponse(f"/{_filters(call)}", 303)
