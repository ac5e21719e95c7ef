"""The form for a new job. Every post returns it in full, with what was typed, until one is run."""

import io
import secrets
from collections.abc import Mapping
from typing import BinaryIO
from urllib.parse import urlencode

from starlette.responses import RedirectResponse, Response

from fracid.messages import specification_to_message
from fracid_identification.errors import FracidError, InputError, unknown_name
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.specification import Specification
from fracid_service.api import conversion
from fracid_service.api.status import status_of
from fracid_service.errors import UnknownJobError
from fracid_service.web.form import replacing
from fracid_service.web.form.draft import Draft, entries_of
from fracid_service.web.form.fields import Form
from fracid_service.web.form.sample import SAMPLE, propose_for, sample_file, sample_for
from fracid_service.web.form.spectrum import TEMPLATE
from fracid_service.web.guards import too_large
from fracid_service.web.site import Call
from fracid_service.web.stored import specifications_of
from fracid_storage.errors import StorageError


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
        _take_data(call, form, wants_sample=action == "sample")
    if action == "take-over":
        replacing.take_over(form)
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


def _take_data(call: Call, form: Form, wants_sample: bool) -> None:
    """A file that has come, or a sample that is asked for or no longer suits the template."""
    typed, uploads = form.typed, call.site.uploads
    if call.file and not wants_sample:
        typed.pop(SAMPLE, None)
        _upload(call, form, call.file.filename or "", call.file.file)
    elif wants_sample or SAMPLE in typed:
        for name in ("model.template", TEMPLATE) if wants_sample else ():
            if not typed.get(name):
                typed.pop(name, None)  # The sample then proposes its own.
        template = sample_for(form)
        if template != typed.get(SAMPLE) or not uploads.find(call.owner, typed.get("upload", "")):
            name, content = sample_file(template)
            _upload(call, form, name, io.BytesIO(content), is_sample=True)
        typed[SAMPLE] = template
        propose_for(form, template)


def _upload(call: Call, form: Form, name: str, content: BinaryIO, is_sample: bool = False) -> None:
    form.typed.pop("upload", None)
    form.typed["upload"] = key = call.site.uploads.add(call.owner, name, content)
    if file := call.site.uploads.find(call.owner, key):
        replacing.turn_to(form, file, is_sample)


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
        left_behind=replacing.left_behind(form),
        most_bytes=most_bytes,
        too_large=too_large(most_bytes),
    )
