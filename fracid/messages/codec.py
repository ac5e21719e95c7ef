"""Any dataclass to and from its message, by the names of their fields.

| The hint | In the message |
|---|---|
| A dataclass | A message with fields of the same names |
| A Literal | An enum, or a string |
| `Floats`, `tuple[X, ...]` | A repeated field |
| A Mapping | A map; or, to keep its order, entries whose first fields are the key |
| A union | A message that is one `oneof`, with a field of each type |
| A pair | A message of two fields |

Where protobuf cannot nest a list or a map, a message of that one field wraps it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from functools import cache
from math import isfinite
from typing import Any, TypeVar, cast, get_args, get_origin

from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message

from fracid.messages import enums, wire
from fracid.v1 import specification_pb2
from fracid_identification.errors import InputError, quote
from fracid_identification.job.declarations import (
    Array,
    Declaration,
    StandIn,
    alternative_for,
    alternatives,
    declarations,
    is_table,
)

_Value = TypeVar("_Value")
_Message = TypeVar("_Message", bound=Message)
_SCALARS = {
    FieldDescriptor.TYPE_DOUBLE: 0.0,
    FieldDescriptor.TYPE_BOOL: False,
    FieldDescriptor.TYPE_STRING: "",
    FieldDescriptor.TYPE_ENUM: "",
}
"""A value of each type of field; the others hold whole numbers."""


def to_wire(value: object, hint: Any, message: type[Message]) -> wire.Pieces:
    """`value`, of the type `hint`, as a serialised `message`."""
    descriptor: Any = message.DESCRIPTOR
    return wire.serialise(descriptor, _write_message(value, hint, descriptor))


def to_message(value: object, hint: Any, message: type[_Message]) -> _Message:
    return message.FromString(b"".join(to_wire(value, hint, message)))


def from_message(message: Message, hint: type[_Value]) -> _Value:
    """Raises InputError for what only a message can get wrong, naming its job-file path."""
    return cast(_Value, _read_message(message, hint, ""))


def _write_message(value: Any, hint: Any, message: Descriptor, keys: int = 0) -> dict[str, Any]:
    """The keywords of a message's constructor, but for its first `keys` fields."""
    if names := _plain_numbers(hint):
        return {name: getattr(value, name) for name in names}
    if is_dataclass(hint):
        written: dict[str, Any] = {}
        for each in _sent(hint):
            entry, field = getattr(value, each.name), message.fields_by_name[each.name]
            if entry is None or _is_absent_figure(entry, field):
                continue
            for stand_in in each.marked(StandIn):
                if entry == stand_in.word:
                    written[f"{each.name}_name"], entry = entry, stand_in.released
            written[each.name] = _write_field(entry, each.hint, field)
        return written
    fields = list(message.fields)[keys:]
    if len(alternatives(hint)) > 1 and len(fields) > 1:
        member = alternative_for(value, hint)
        field = next(field for field in fields if _member(hint, field) == member)
        return {field.name: _write_field(value, member, field)}
    if len(fields) == 1:
        return {fields[0].name: _write_field(value, hint, fields[0])}
    parts = zip(value, get_args(hint), fields, strict=True)
    return {field.name: _write_field(part, kind, field) for part, kind, field in parts}


def _write_field(value: Any, hint: Any, field: FieldDescriptor) -> Any:
    if hint is Array:
        return value
    if not field.is_repeated:
        return _write_one(value, hint, field)
    if not is_table(hint):
        return [_write_one(entry, get_args(hint)[0], field) for entry in value]
    entries: Any = field.message_type
    if wire.is_map(field):
        values = entries.fields_by_name["value"]
        return {key: _write_one(entry, get_args(hint)[1], values) for key, entry in value.items()}
    names, kind = _key_names(hint, entries), get_args(hint)[1]
    return [
        dict(zip(names, key if len(names) > 1 else [key], strict=True))
        | _write_message(entry, kind, entries, len(names))
        for key, entry in value.items()
    ]


def _write_one(value: Any, hint: Any, field: FieldDescriptor) -> Any:
    if field.message_type:
        return _write_message(value, hint, field.message_type)
    if field.enum_type:
        return enums.number(field.enum_type, value)
    # A comparison of arrays yields NumPy's bool, which protobuf refuses.
    return bool(value) if hint is bool else value


def _is_absent_figure(value: Any, field: Any) -> bool:
    """A result leaves NaN unset, where a job must carry it to the check that refuses it."""
    optional = field.type == field.TYPE_DOUBLE and field.has_presence
    return bool(optional) and not isfinite(value) and field.file is not specification_pb2.DESCRIPTOR


def _read_message(message: Any, hint: Any, path: str, keys: int = 0) -> Any:
    if names := _plain_numbers(hint):
        return hint(**{name: getattr(message, name) for name in names})
    if is_dataclass(hint):
        return hint(**_read_declared(message, hint, path))  # type: ignore[operator]
    fields = list(message.DESCRIPTOR.fields)[keys:]
    if len(alternatives(hint)) > 1 and len(fields) > 1:
        for field in fields:
            if message.HasField(field.name):
                return _read_field(message, _member(hint, field), field, path)
        *others, last = (field.name for field in fields)
        raise InputError(path, f"has no value; set {', '.join(others)} or {last}")
    if len(fields) == 1:
        return _read_field(message, hint, fields[0], path)
    parts = zip(get_args(hint), fields, strict=True)
    return tuple(_read_field(message, kind, field, path) for kind, field in parts)


def _read_declared(message: Any, owner: Any, path: str) -> dict[str, Any]:
    """The fields that are set; the dataclass has the defaults of the others."""
    read, fields = {}, message.DESCRIPTOR.fields_by_name
    for each in _sent(owner):
        name, field = each.name, fields[each.name]
        if field.enum_type and (word := getattr(message, f"{name}_name", "")):
            read[name] = word
        elif _is_set(message, field) or (each.required and not each.optional):
            read[name] = _read_field(message, each.hint, field, f"{path}.{name}" if path else name)
        elif each.required:
            read[name] = None
    return read


def _sent(owner: Any) -> Iterator[Declaration]:
    return (each for each in declarations(owner) if not each.varying)


def _is_set(message: Message, field: FieldDescriptor) -> bool:
    if field.has_presence:
        return message.HasField(field.name)
    # Zero is a value, but no text and an unspecified enum are not.
    is_word = field.type in (field.TYPE_STRING, field.TYPE_ENUM)
    return not is_word or bool(getattr(message, field.name))


def _read_field(message: Message, hint: Any, field: FieldDescriptor, path: str) -> Any:
    value = getattr(message, field.name)
    if hint is Array:
        return wire.read_doubles(value)
    if not field.is_repeated:
        return _read_one(value, hint, field, path)
    if not is_table(hint):
        kind = get_args(hint)[0]
        return tuple(_read_one(entry, kind, field, f"{path}[{i}]") for i, entry in enumerate(value))
    entries: Any = field.message_type
    kind = get_args(hint)[1]
    if wire.is_map(field):
        values = entries.fields_by_name["value"]
        # A protobuf map's order differs between processes, and a result must not.
        return {key: _read_one(value[key], kind, values, f"{path}.{key}") for key in sorted(value)}
    names, table = _key_names(hint, entries), dict[Any, Any]()
    for entry in value:
        parts = tuple(getattr(entry, name) for name in names)
        if (key := parts if len(parts) > 1 else parts[0]) in table:
            raise InputError(path, f"{quote(', '.join(parts))} is given twice; keep one")
        table[key] = _read_message(entry, kind, f"{path}.{key}", len(names))
    return table


def _read_one(value: Any, hint: Any, field: FieldDescriptor, path: str) -> Any:
    if field.message_type:
        return _read_message(value, hint, path)
    return enums.word(field.enum_type, value, get_args(hint), path) if field.enum_type else value


@cache
def _plain_numbers(hint: Any) -> Sequence[str]:
    """The fields of a dataclass of nothing else, such as each of a history's many points."""
    declared = declarations(cast(type, hint)) if is_dataclass(hint) else ()
    plain = all(
        each.hint in (int, float) and each.required and not each.optional for each in declared
    )
    return [each.name for each in declared] if plain else ()


@cache
def _key_names(table: Any, entries: Descriptor) -> Sequence[str]:
    count = len(get_args(get_args(table)[0])) or 1
    return [field.name for field in list(entries.fields)[:count]]


@cache
def _member(union: Any, form: FieldDescriptor) -> Any:
    """The member of a union that one field of a `oneof` holds."""
    if not form.message_type:
        return alternative_for(_SCALARS.get(form.type, 0), union)
    wraps = len(form.message_type.fields) == 1
    return next(
        member
        for member in alternatives(union)
        if (get_origin(member) in (Mapping, tuple) if wraps else is_dataclass(member))
    )
