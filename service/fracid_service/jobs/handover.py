"""A job that is handed back leaves its best point in front of its checkpoint.

If it is cancelled while it waits, no worker is there to make a result. A release that does not
know the mark takes the whole for another version's checkpoint, and starts the job again.
"""

from fracid import messages
from fracid.messages import wire
from fracid.v1 import result_pb2
from fracid_service.jobs.storing import as_stored
from fracid_storage.records import StoredResult

_MARK = b"fracid: best point, then checkpoint\n"
_LENGTH_BYTES = 8


def with_result(result: StoredResult, stored: bytes) -> bytes:
    """In the place of any that is there."""
    length = len(result.full).to_bytes(_LENGTH_BYTES)
    return b"".join([_MARK, length, result.full, split(stored)[1]])


def split(stored: bytes) -> tuple[bytes | None, bytes]:
    """The serialised result, if there is one, and the checkpoint itself."""
    if not stored.startswith(_MARK):
        return None, stored
    first = len(_MARK) + _LENGTH_BYTES
    end = first + int.from_bytes(stored[len(_MARK) : first])
    return stored[first:end], stored[end:]


def result_in(stored: bytes) -> StoredResult | None:
    if (result := split(stored)[0]) is None:
        return None
    return as_stored(messages.result_from_message(wire.merge(result_pb2.Result(), result)))
