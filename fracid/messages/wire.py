"""Protobuf's wire form, for the messages that hold samples.

Filling a message and serialising it takes four times the size of its arrays. Here a message is a
list of pieces that only point at them, and joining the pieces makes the one copy.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, cast

from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

if TYPE_CHECKING:
    from fracid_identification.arrays import Floats

Pieces = list[bytes | memoryview]
"""Pieces in any order add up to one message, and each use of a repeated field adds an entry."""

_LARGEST_BYTES = 2**30
"""A multiple of 8, well under the 2 GiB at which protobuf stops."""
_VARINT, _LENGTH_DELIMITED = 0, 2
_FIXED_BYTES = {1: 8, 5: 4}
_Message = TypeVar("_Message", bound=Message)


def serialise(descriptor: Descriptor, fields: Mapping[str, Any]) -> Pieces:
    """A message from its constructor's keywords, among which arrays may lie at any depth."""
    parent, small, pieces = GetMessageClass(descriptor), {}, []
    for name, value in fields.items():
        field = descriptor.fields_by_name[name]
        if field.is_repeated and hasattr(value, "astype"):
            pieces += doubles(parent, name, value)
        elif field.message_type and not is_map(field) and _holds_doubles(field.message_type):
            for entry in value if field.is_repeated else [value]:
                pieces += nested(parent, name, serialise(field.message_type, entry))
        else:
            small[name] = value
    return [parent(**small).SerializeToString(), *pieces]


def merge(message: _Message, encoded: bytes | memoryview) -> _Message:
    """Add its wire form to a message and return that. Unlike protobuf's own, of any size."""
    if len(encoded) <= _LARGEST_BYTES:
        message.MergeFromString(encoded)  # type: ignore[arg-type]
        return message
    for number, whole, content in _fields(memoryview(encoded)):
        field: Any = message.DESCRIPTOR.fields_by_number.get(number)
        if field and field.message_type and not is_map(field):
            inner = getattr(message, field.name)
            merge(inner.add() if field.is_repeated else inner, content)
        elif field and field.is_repeated and field.type == field.TYPE_DOUBLE:
            for start in range(0, len(content), _LARGEST_BYTES):
                values = content[start : start + _LARGEST_BYTES]
                message.MergeFromString(b"".join(nested(type(message), field.name, [values])))
        else:
            message.MergeFromString(bytes(whole))
    return message


@cache
def is_map(field: FieldDescriptor) -> bool:
    return field.message_type is not None and field.message_type.GetOptions().map_entry


def nested(parent: type[Message], field: str, content: Pieces) -> Pieces:
    """A field of `parent` that holds the message, or the packed numbers, in `content`."""
    tag = parent.DESCRIPTOR.fields_by_name[field].number << 3 | _LENGTH_DELIMITED
    return [_varint(tag) + _varint(sum(map(len, content))), *content]


def doubles(parent: type[Message], field: str, values: Floats) -> Pieces:
    if not len(values):
        return []
    packed = values.astype("<f8", order="C", copy=False)
    return nested(parent, field, [packed.data.cast("B")])


def write_doubles(message: Message, field: str, values: Floats) -> None:
    """Fill a repeated double from its wire form, as `extend` would box every value first."""
    message.MergeFromString(b"".join(doubles(type(message), field, values)))


def read_doubles(values: Sequence[float]) -> Floats:
    """Copy a repeated double; protobuf hands NumPy its buffer, so nothing is boxed."""
    if not values:
        # A job's status has only empty ones, and NumPy would double the time to print it.
        return cast("Floats", ())
    import numpy as np

    return np.asarray(values, dtype=np.float64)


@cache
def _holds_doubles(message: Descriptor, *outer: Descriptor) -> bool:
    """Whether a repeated double lies at any depth; a message may hold its own kind."""
    return message not in outer and any(
        _holds_doubles(field.message_type, message, *outer)
        if field.message_type
        else field.is_repeated and field.type == field.TYPE_DOUBLE
        for field in message.fields
    )


def _varint(number: int) -> bytes:
    encoded = bytearray()
    while number > 0x7F:
        encoded.append(number & 0x7F | 0x80)
        number >>= 7
    encoded.append(number)
    return bytes(encoded)


def _fields(rest: memoryview) -> Iterator[tuple[int, memoryview, memoryview]]:
    """Each field's number, all of its bytes, and those of its content."""
    while rest:
        tag, start = _read_varint(rest, 0)
        if tag & 7 == _VARINT:
            _, end = _read_varint(rest, start)
        elif tag & 7 == _LENGTH_DELIMITED:
            length, start = _read_varint(rest, start)
            end = start + length
        else:
            end = start + _FIXED_BYTES[tag & 7]
        yield tag >> 3, rest[:end], rest[start:end]
        rest = rest[end:]


def _read_varint(encoded: memoryview, start: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number, end = 0, start
    while True:
        number |= (encoded[end] & 0x7F) << 7 * (end - start)
        end += 1
        if encoded[end - 1] < 0x80:
            return number, end
