"""The job file's words, such as `soft_l1`, to and from the numbers of an enum."""

from collections.abc import Iterable
from functools import cache

from google.protobuf.descriptor import EnumDescriptor

from fracid_identification.errors import InputError


@cache
def number(enum: EnumDescriptor, word: str) -> int:
    return int(enum.values_by_name[_prefix(enum) + _spelling(word)].number)


def word(enum: EnumDescriptor, number: int, words: Iterable[str], path: str) -> str | None:
    """Unspecified becomes None."""
    if number not in enum.values_by_number:
        known = ", ".join(value.name for value in enum.values if value.number)
        raise InputError(path, f"unknown enum number {number}; choose from {known}")
    name = enum.values_by_number[number].name.removeprefix(_prefix(enum))
    return next((w for w in words if _spelling(w) == name), name.lower()) if number else None


def _prefix(enum: EnumDescriptor) -> str:
    return str(enum.values_by_number[0].name).removesuffix("UNSPECIFIED")


def _spelling(word: str) -> str:
    return word.upper().replace("-", "_")
