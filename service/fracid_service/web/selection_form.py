"""The page that ranks the models of finished fits, as a selection of their own."""

import secrets
from dataclasses import replace

from starlette.responses import RedirectResponse, Response

from fracid.messages import specification_to_message
from fracid_identification.errors import InputError
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.specification import Model, Specification
from fracid_service.api import conversion
from fracid_service.web.form.fields import Form
from fracid_service.web.site import Call
from fracid_service.web.stored import fit_behind, status_of_job
from fracid_storage.records import State

_OFFERED = 50


def blank_form(call: Call) -> Response:
    first = call.request.query_params.get("from")
    chosen = {f"job.{conversion.job_id(first)}": "on"} if first else {}
    return _respond(call, Form(chosen | {"nonce": secrets.token_hex(8)}))


def posted_form(call: Call) -> Response:
    form, jobs = Form(call.posted), call.site.jobs
    try:
        if len(ids := _chosen(form)) < 2:
            raise InputError("", "choose at least two fits of the same samples")
        fits, size = [], 0
        for each in ids:
            fits.append(fit_behind(jobs, call.owner, each))
            size += specification_to_message(fits[-1]).ByteSize()
            at_most(size, call.site.settings.max_message_bytes, "", "bytes of samples")
        spec = Specification(
            Model(),
            name=form.typed.get("name", "").strip() or f"ranking of {len(fits)} models",
            candidates=tuple(replace(each, analyze=None) for each in fits),
        )
        job = jobs.submit(call.owner, specification_to_message(spec), form.request_id)
    except InputError as error:
        form.refuse("", error.reason)
        return _respond(call, form, 422)
    return RedirectResponse(f"/jobs/{job.id}", 303)


def _chosen(form: Form) -> list[str]:
    names = (name for name, on in form.typed.items() if on and name.startswith("job."))
    return [conversion.job_id(name.removeprefix("job.")) for name in names]


def _respond(call: Call, form: Form, status: int = 200) -> Response:
    jobs = call.site.jobs
    offered = {job.id: job for job in jobs.page(call.owner, _OFFERED, State.SUCCEEDED, None)[0]}
    offered |= {each: jobs.get(call.owner, each) for each in _chosen(form) if each not in offered}
    rows = [(status_of_job(job), form.add(f"job.{job.id}", job.name)) for job in offered.values()]
    form.add("name", "Name", hint="ranking")
    return call.page("select.html", status, form=form, rows=rows)
