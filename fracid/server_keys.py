"""Refuses a key that the server does not know. Protobuf would drop it, and another job would run.

Every release describes its own messages by gRPC's reflection.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from google.protobuf.descriptor_pb2 import FileDescriptorProto
from google.protobuf.message import Message

from fracid import messages
from fracid.connection import Connection
from fracid.errors import ServerError
from fracid.v1.specification_pb2 import DESCRIPTOR
from fracid_identification.errors import InputError
from fracid_identification.job.declarations import without_arrays
from fracid_identification.job.specification import FitOptions, Model, Specification

_Known = Mapping[str, set[int]]
"""The numbers of each message's fields."""
_SWITCHED_OFF = FitOptions(order_test=False, outliers=False, instrument="off")
_LABELS = ("time_label",)
"""They change no estimate, and are sent without being asked for."""
_NO_REFLECTION = ("UNIMPLEMENTED", "PERMISSION_DENIED", "UNAUTHENTICATED")


class ServerKeys:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._known: _Known | None = None

    def check(self, spec: Specification) -> None:
        """Raises InputError. A proxy that withholds reflection leaves the job unchecked."""
        job = messages.specification_to_message(without_arrays(spec))
        if self._known is None or any(_unknown(job, self._known)):  # It may have been upgraded.
            self._known = self._ask()
        for key in _unknown(job, self._known) if self._known else ():
            raise InputError(
                key,
                f"the server at {self._connection.address} is of an older release, which does not "
                "know this key and would ignore it; upgrade the server, or run the job here",
            )

    def _ask(self) -> _Known:
        from grpc_reflection.v1alpha import reflection_pb2

        request = reflection_pb2.ServerReflectionRequest(file_by_filename=DESCRIPTOR.name)
        try:
            response = self._connection.call(self._connection.reflect, request.SerializeToString())
        except ServerError as error:
            if error.code in _NO_REFLECTION:
                return {}
            raise
        files = reflection_pb2.ServerReflectionResponse.FromString(response)
        return {
            message.name: {field.number for field in message.field}
            for file in files.file_descriptor_response.file_descriptor_proto
            for message in FileDescriptorProto.FromString(file).message_type
        }


def _unknown(job: Message, known: _Known) -> Iterator[str]:
    """A key at its default, or one that switches off what the server lacks, changes nothing."""
    plain = Specification(Model())
    jobs = map(messages.specification_to_message, (plain, replace(plain, fit=_SWITCHED_OFF)))
    harmless = {
        (field.full_name, str(value)) for each in jobs for _, field, value in _fields(each, "")
    }
    for path, field, value in _fields(job, ""):
        numbers = known.get(field.containing_type.name)
        if (
            numbers
            and field.number not in numbers
            and field.name not in _LABELS
            and (field.full_name, str(value)) not in harmless
        ):
            yield path.removeprefix(".").removesuffix("_name")


def _fields(message: Any, path: str) -> Iterator[tuple[str, Any, Any]]:
    """All that are set, at any depth, each after its path in a job file."""
    for field, value in message.ListFields():
        yield (here := f"{path}.{field.name}"), field, value
        inner = {here: value}
        if field.message_type and field.is_repeated:
            keyed = isinstance(value, Mapping)
            pairs = value.items() if keyed else enumerate(value)
            inner = {f"{here}.{key}" if keyed else f"{here}[{key}]": entry for key, entry in pairs}
        for place, entry in inner.items():
            if isinstance(entry, Message):
                yield from _fields(entry, place.removesuffix(".range"))
