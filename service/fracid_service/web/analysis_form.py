"""The page that asks for an analysis: of a finished job, or of a model that is typed in."""

import secrets

from starlette.responses import RedirectResponse, Response

from fracid.messages import specification_from_message, specification_to_message
from fracid_identification.errors import FracidError, InputError
from fracid_service.api import conversion
from fracid_service.api.status import status_of
from fracid_service.web.form.analysis import AnalysisDraft, Earlier, entries_of
from fracid_service.web.form.fields import Form
from fracid_service.web.site import Call
from fracid_service.web.stored import status_of_job
from fracid_storage.errors import StorageError


def blank_form(call: Call) -> Response:
    entries = {"from": call.request.query_params.get("from", ""), "nonce": secrets.token_hex(8)}
    earlier = _earlier(call, entries["from"])
    form = Form(entries | (entries_of(earlier.analysis) if earlier and earlier.analysis else {}))
    return call.page("analyze.html", form=form, draft=AnalysisDraft(form, earlier))


def posted_form(call: Call) -> Response:
    """It is run, unless a script only asks for the form with these entries."""
    run = call.posted.get("action", "run") == "run"
    entries = {name: text for name, text in call.posted.items() if name != "action"}
    form = Form(entries | ({"tried": "yes"} if run else {}))
    draft = AnalysisDraft(form, _earlier(call, form.typed.get("from", "")))
    try:
        if run and form.is_sound:
            job = call.site.jobs.submit(
                call.owner, specification_to_message(draft.spec), form.request_id
            )
            return RedirectResponse(f"/jobs/{job.id}", 303)
    except InputError as error:
        draft.blame(error)
    except (FracidError, StorageError) as error:
        form.refuse("", status_of(error)[1])
    return call.page("analyze.html", 422 if run else 200, form=form, draft=draft)


def _earlier(call: Call, job_id: str) -> Earlier | None:
    if not job_id:
        return None
    job = status_of_job(call.site.jobs.get(call.owner, conversion.job_id(job_id)))
    if job.state == "SUCCEEDED" and job.result and not job.result.regime:
        return Earlier(job, None)
    message = conversion.job_message(call.site.jobs.get(call.owner, job.id, full=True))
    spec = specification_from_message(message.spec)
    return Earlier(job, spec if spec.analyze else None)
