"""The list of jobs, and one job's page with its buttons."""

from urllib.parse import urlencode

from starlette.responses import RedirectResponse, Response

from fracid_identification.errors import unknown_name
from fracid_service.api import conversion
from fracid_service.web.site import Call
from fracid_service.web.stored import status_of_job
from fracid_storage.records import JobRecord, State

_PAGE = 25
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
    return call.page("job.html", job=status_of_job(call.site.jobs.get(call.owner, call.job_id)))


def cancel(call: Call) -> Response:
    call.site.jobs.cancel(call.owner, call.job_id)
    return RedirectResponse(f"/jobs/{call.job_id}", 303)


def delete(call: Call) -> Response:
    call.site.jobs.delete(call.owner, call.job_id)
    call.site.report.cache_clear()
    return RedirectResponse("/", 303)
