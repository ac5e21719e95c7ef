"""The form for a new job. Every post returns it in full, with what was typed, until one is run."""

import io
import secrets
from collections.abc import Mapping
from urllib.parse import urlencode

from starlette.responses import RedirectResponse, Response

from fracid.messages import specification_to_message
from fracid.starter import starter_files
from fracid_identification.errors import FracidError, InputError, unknown_name
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.specification import Specification
from fracid_identification.models.catalogue import TEMPLATES
from fracid_service.api import conversion
from fracid_service.api.status import status_of
from fracid_service.errors import UnknownJobError
from fracid_service.web.form.draft import Draft, entries_of
from fracid_service.web.form.fields import Form
from fracid_service.web.form.spectrum import SPECTRUM
from fracid_service.web.guards import too_large
from fracid_service.web.site import Call
from fracid_service.web.stored import specifications_of
from fracid_storage.errors import StorageError

_SAMPLE, _SAMPLE_SPECTRUM = "lotka-volterra", "randles"


def blank_form(call: Call) -> Response:
    """Or, with `from`, one that states an earlier job."""
    query = call.request.query_params
    entries = {key: query[key] for key in ("from", "part") if key in query}
    parts, earlier = _earlier(call, entries)
    if earlier and earlier.analyze:
        return RedirectResponse(f"/analyze?{urlencode({'from': entries['from']})}", 303)
    entries |= entries_of(earlier) if earlier else {}
    return _respond(call, Form(entries | {"nonce": secrets.token_hex(8)}), parts, earlier)


def posted_form(call: Call) -> Response:
    action = call.posted.get("action")
    form = Form({name: text for name, text in call.posted.items() if name != "action"})
    parts: list[str] = []
    earlier = None
    try:
        parts, earlier = _earlier(call, form.typed)
    except UnknownJobError:
        del form.typed["from"]
        form.refuse("data.file", "the earlier job has been deleted, with its data; choose a file")
    with form.checking():
        if action == "sample":
            _add_sample(call, form)
        elif call.file:
            form.typed.pop("upload", None)
            form.typed["upload"] = call.site.uploads.add(
                call.owner, call.file.filename or "", call.file.file
            )
    if action == "run":
        form.typed["tried"] = "yes"
    return _respond(call, form, parts, earlier, run=action == "run")


def _earlier(call: Call, entries: Mapping[str, str]) -> tuple[list[str], Specification | None]:
    """The labels of the parts of the job that the form starts from, and the chosen part."""
    if not entries.get("from"):
        return [], None
    specs = specifications_of(call.site.jobs, call.owner, conversion.job_id(entries["from"]))
    if (part := entries.get("part", next(iter(specs)))) not in specs:
        raise unknown_name("part", "part", part, specs)
    return list(specs), specs[part]


def _add_sample(call: Call, form: Form) -> None:
    template = form.typed.get("model.template") or _SAMPLE
    if form.typed.get("kind") == SPECTRUM and not (
        template in TEMPLATES and TEMPLATES[template].band
    ):
        template = _SAMPLE_SPECTRUM
    name, text = list(starter_files(template).items())[-1]
    if not form.typed.get("model.circuit"):
        form.typed["model.template"] = template
    if TEMPLATES[template].inputs:
        form.typed["data.hold"] = "previous"  # The sample's input is a pulse.
    form.typed["upload"] = call.site.uploads.add(call.owner, name, io.BytesIO(text.encode()))


def _respond(
    call: Call, form: Form, parts: list[str], earlier: Specification | None, run: bool = False
) -> Response:
    site, most_bytes = call.site, call.site.settings.max_message_bytes
    file = site.uploads.find(call.owner, form.typed.get("upload", ""))
    if lost := file is None and bool(form.typed.get("upload")):
        form.refuse("data.file", "the server no longer has the file; choose it again")
    draft = Draft(form, file, earlier, site.settings.limits)
    try:
        if spec := draft.specification():
            message = specification_to_message(spec)
            at_most(message.ByteSize(), most_bytes, "data", "bytes of samples", "fit a window")
            if run:
                job = site.jobs.submit(call.owner, message, form.request_id)
                return RedirectResponse(f"/jobs/{job.id}", 303)
            site.jobs.validate(call.owner, message)
    except InputError as error:
        form.blame(error)
    except (FracidError, StorageError) as error:
        form.refuse("", status_of(error)[1])
    return call.page(
        "new.html",
        422 if run else 200,
        form=form,
        draft=draft,
        parts=parts,
        lost=lost,
        most_bytes=most_bytes,
        too_large=too_large(most_bytes),
    )
