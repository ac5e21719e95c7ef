"""Between the fields of requests and responses, and the store's records."""

from uuid import UUID

from fracid.messages import wire
from fracid.v1 import service_pb2 as api
from fracid_identification.errors import InputError, quote
from fracid_service.errors import UnknownJobError
from fracid_storage.bulky import RESULT, SPECIFICATION, Bulky
from fracid_storage.records import JobRecord, State

_DEFAULT_PAGE = 50
_LARGEST_PAGE = 1_000
_LONGEST_REQUEST_ID = 128
_LONGEST_PAGE_TOKEN = 18
"""So many digits always fit into the 64 bits of a job's number."""
_STATE_PREFIX = "JOB_STATE_"
_BULKY_FIELDS = {api.JOB_FIELD_SPEC: SPECIFICATION, api.JOB_FIELD_RESULT: RESULT}


def job_message(record: JobRecord) -> api.Job:
    return wire.merge(api.Job(), b"".join(_job_to_wire(record)))


def job_response(record: JobRecord) -> bytes:
    """A serialised GetJobResponse, made without decoding the stored samples."""
    left_out = api.GetJobResponse(
        spec_pieces=record.specification_pieces, result_pieces=record.result_pieces
    )
    job = wire.nested(api.GetJobResponse, "job", _job_to_wire(record))
    return b"".join([left_out.SerializeToString(), *job])


def _job_to_wire(record: JobRecord) -> wire.Pieces:
    """A job with whichever parts the record was read with."""
    job = api.Job(
        id=record.id,
        name=record.name,
        state=api.JobState.Value(_STATE_PREFIX + record.state),
        error=record.error,
    )
    for timestamp, time in (
        (job.create_time, record.created_at),
        (job.start_time, record.started_at),
        (job.finish_time, record.finished_at),
    ):
        if time is not None:
            timestamp.FromDatetime(time)
    pieces: wire.Pieces = [job.SerializeToString()]
    parts = {"progress": record.progress, "result": record.result, "spec": record.specification}
    for field, stored in parts.items():
        if stored is not None:
            pieces += wire.nested(api.Job, field, [stored])
    return pieces


def job_id(text: str) -> str:
    """The id as it is stored; text of any other shape never reaches the database."""
    if not text:
        raise InputError("id", "it is empty; give the id that the job got when it was submitted")
    try:
        return str(UUID(text))
    except ValueError:
        raise UnknownJobError(text) from None


def request_id(text: str) -> str | None:
    if len(text) > _LONGEST_REQUEST_ID or not text.isprintable():
        remedy = f"give up to {_LONGEST_REQUEST_ID} printable characters, such as a UUID"
        raise InputError("request_id", f"cannot use {quote(text)}; {remedy}")
    return text or None


def is_full(view: int) -> bool:
    if view not in api.JobView.values():
        raise InputError("view", f"{view} is not a JobView; use JOB_VIEW_BASIC or JOB_VIEW_FULL")
    return view == api.JOB_VIEW_FULL


def bulky_field(field: api.JobField.ValueType) -> Bulky:
    if field not in _BULKY_FIELDS:
        raise InputError("field", f"cannot use {field}; give JOB_FIELD_SPEC or JOB_FIELD_RESULT")
    return _BULKY_FIELDS[field]


def state_filter(state: api.JobState.ValueType) -> State | None:
    if state not in api.JobState.values():
        raise InputError("state", f"{state} is not a JobState; leave it out to list every job")
    return State(api.JobState.Name(state).removeprefix(_STATE_PREFIX)) if state else None


def page_size(size: int) -> int:
    return min(size or _DEFAULT_PAGE, _LARGEST_PAGE)


def page_token(last: JobRecord) -> str:
    """The token of the page that follows this job."""
    return str(last.number)


def page_cursor(token: str) -> int | None:
    if not token:
        return None
    if not (token.isascii() and token.isdigit() and len(token) <= _LONGEST_PAGE_TOKEN):
        remedy = "give the next_page_token of the page before"
        raise InputError("page_token", f"cannot use {quote(token)}; {remedy}")
    return int(token)
