"""The one place where errors become gRPC statuses."""

import logging

import grpc
from google.rpc import error_details_pb2, status_pb2

from fracid_identification.errors import FitError, InputError
from fracid_service.errors import (
    BusyError,
    TooLargeError,
    UnauthenticatedError,
    UnfinishedJobError,
    UnknownJobError,
)
from fracid_storage.errors import (
    DiskFullError,
    EncodingError,
    QueueFullError,
    ReadOnlyError,
    UnavailableError,
)

Code = grpc.StatusCode
Trailers = tuple[tuple[str, bytes], ...]

# Clients drop a call whose trailers pass 8 kB, and the text is sent three times, once escaped.
_LONGEST_TEXT_BYTES = 1_000
_STATUSES: tuple[tuple[type[Exception], Code, str], ...] = (
    (InputError, Code.INVALID_ARGUMENT, "{}"),
    (UnauthenticatedError, Code.UNAUTHENTICATED, "{}"),
    (UnknownJobError, Code.NOT_FOUND, "{}"),
    (UnfinishedJobError, Code.FAILED_PRECONDITION, "{}"),
    (FitError, Code.FAILED_PRECONDITION, "{}"),
    (EncodingError, Code.FAILED_PRECONDITION, "the server's database is not in UTF8: {}"),
    (BusyError, Code.RESOURCE_EXHAUSTED, "{}"),
    (TooLargeError, Code.RESOURCE_EXHAUSTED, "{}"),
    (QueueFullError, Code.RESOURCE_EXHAUSTED, "{}; try later, or raise FRACID_MAX_QUEUED_JOBS"),
    (
        DiskFullError,
        Code.RESOURCE_EXHAUSTED,
        "the database's disk is full or refuses writes; nothing was stored. "
        "Delete finished jobs, or make room on that disk",
    ),
    (ReadOnlyError, Code.UNAVAILABLE, "the server's database is read-only or a standby; try again"),
    (UnavailableError, Code.UNAVAILABLE, "the server cannot reach its database; try again"),
)
log = logging.getLogger(__name__)


def status_of(error: Exception) -> tuple[Code, str, Trailers]:
    """How a call that raised `error` ends."""
    code, text = _describe(error)
    return code, _shortened(text), _bad_request(error) if isinstance(error, InputError) else ()


def _describe(error: Exception) -> tuple[Code, str]:
    for kind, code, wording in _STATUSES:
        if isinstance(error, kind):
            return code, wording.format(error)
    log.error("a call failed unexpectedly", exc_info=error)
    return Code.INTERNAL, "a fault in fracid; the server's log has the details"


def _bad_request(error: InputError) -> Trailers:
    details = error_details_pb2.BadRequest()
    details.field_violations.add(
        field=_shortened(error.field), description=_shortened(error.reason)
    )
    status = status_pb2.Status(code=Code.INVALID_ARGUMENT.value[0], message=_shortened(str(error)))
    status.details.add().Pack(details)
    return (("grpc-status-details-bin", status.SerializeToString()),)


def _shortened(text: str) -> str:
    return text.encode(errors="replace")[:_LONGEST_TEXT_BYTES].decode(errors="ignore")
