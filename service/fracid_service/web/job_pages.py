"""The list of jobs, and one job's page with its buttons."""

from dataclasses import replace
from urllib.parse import urlencode

from starlette.responses import RedirectResponse, Response

from fracid.messages import specification_to_message
from fracid.status import JobStatus, status_from_message
from fracid_identification.errors import InputError, unknown_name
from fracid_identification.job.specification import DiscoverOptions
from fracid_identification.results.result import LOOK_FOR_TERMS
from fracid_service.api import conversion
from fracid_service.web.site import Call
from fracid_service.web.stored import status_of_job
from fracid_storage.records import JobRecord, State

_PAGE, _LONGEST_NAME = 25, 200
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
        jobs=list(map(status_of_job, jobs)),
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
    seen, more = call.site.jobs.page(call.owner, _MOST_SEARCHED if name else _PAGE, state, before)
    text = name.casefold()
    found = [job for job in seen if text in job.name.casefold()]
    if len(found) > _PAGE:
        return found[:_PAGE], found[_PAGE - 1]
    return found, seen[-1] if more else None


def job_page(call: Call) -> Response:
    job = status_of_job(call.site.jobs.get(call.owner, call.job_id))
    return call.page("job.html", job=job, may_lack_terms=_may_lack_terms(job))


def _may_lack_terms(job: JobStatus) -> bool:
    warnings = job.result.warnings if job.result and job.state == "SUCCEEDED" else ()
    return any(each.message.endswith(LOOK_FOR_TERMS) for each in warnings)


def complete(call: Call) -> Response:
    """The same job as a discovery beside its model; of a selection, the best candidate's."""
    jobs = call.site.jobs
    job = status_from_message(conversion.job_message(jobs.get(call.owner, call.job_id, full=True)))
    fit = job.result._job_with_samples() if job.result and _may_lack_terms(job) else None
    if fit is None:
        raise InputError("", "this job has no fit whose model was found to be wrong")
    name = f"terms missing from {job.name}"[:_LONGEST_NAME] if job.name else ""
    # A discovery compares equations by their refined likelihoods.
    options = replace(fit.fit, objective="auto") if fit.fit.objective == "synchronized" else fit.fit
    search = replace(fit.search, refine=True)
    spec = replace(
        fit, name=name, fit=options, search=search, discover=DiscoverOptions(), analyze=None
    )
    # A second click finds the job of the first.
    started = jobs.submit(call.owner, specification_to_message(spec), f"complete {job.id}")
    return RedirectResponse(f"/jobs/{started.id}", 303)


def cancel(call: Call) -> Response:
    call.site.jobs.cancel(call.owner, call.job_id)
    return RedirectResponse(f"/jobs/{call.job_id}", 303)


def delete(call: Call) -> Response:
    call.site.jobs.delete(call.owner, call.job_id)
    call.site.report.cache_clear()
    return RedirectResponse("/", 303)
