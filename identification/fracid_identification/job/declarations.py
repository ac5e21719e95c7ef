"""What a dataclass's type hints say of its fields.

The readers of a job, its range checks, the messages, the JSON and the report all follow these
hints, so a key or a result field is declared once. A mark goes in the field's `Annotated`.
"""

from collections.abc import Mapping
from dataclasses import MISSING, Field, dataclass, fields, is_dataclass, replace
from functools import reduce
from operator import or_
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin, get_type_hints

_Value = TypeVar("_Value")

Bulky = Annotated[_Value, "bulky"]
"""Grows with the record, so it is left out of a result's basic view and of its JSON."""

Varying = Annotated[_Value, "varying"]
"""Differs between runs of one job, so it stays out of a result's message and of its figures."""


class Array:
    """Stands for `Floats` in a hint, so that reading one needs no NumPy."""


@dataclass(frozen=True)
class Within:
    """A closed range for a key's numbers, and how an error asks for one."""

    lower: float
    upper: float
    wanted: str


@dataclass(frozen=True)
class Positive:
    """A key's numbers are finite and above zero."""


@dataclass(frozen=True)
class Bits:
    """The width of a whole number's field in its message, if that is not 64."""

    count: int


@dataclass(frozen=True)
class StandIn:
    """A word that a released enum lacks, and the word that released clients see in its place.

    They refuse an unknown enum number, so the true word travels in the string `<field>_name`.
    """

    word: str
    released: str


@dataclass(frozen=True)
class Declaration:
    """One field of a dataclass."""

    name: str
    hint: Any
    """Without None and without the marks."""
    optional: bool
    marks: tuple[object, ...]
    field: Field[Any]

    @property
    def required(self) -> bool:
        return self.field.default is MISSING and self.field.default_factory is MISSING

    @property
    def bulky(self) -> bool:
        return "bulky" in self.marks

    @property
    def varying(self) -> bool:
        return "varying" in self.marks

    @property
    def holds_arrays(self) -> bool:
        return Array in (self.hint, *get_args(self.hint))

    def default(self) -> Any:
        make = self.field.default_factory
        return self.field.default if make is MISSING else make()

    def marked(self, kind: type[_Value]) -> list[_Value]:
        return [mark for mark in self.marks if isinstance(mark, kind)]


_KNOWN: dict[type, tuple[Declaration, ...]] = {}


def declarations(owner: type) -> tuple[Declaration, ...]:
    """The fields of a dataclass, in order."""
    if owner not in _KNOWN:
        hints = get_type_hints(owner, localns={"Floats": Array}, include_extras=True)
        _KNOWN[owner] = tuple(_declare(field, hints[field.name]) for field in fields(owner))
    return _KNOWN[owner]


def without_bulk(value: Any) -> Any:
    """`value` with every bulky field, at any depth, back at its default."""
    if is_dataclass(value) and not isinstance(value, type):
        lean = {
            each.name: each.default() if each.bulky else without_bulk(getattr(value, each.name))
            for each in declarations(type(value))
        }
        return replace(value, **lean)
    if isinstance(value, Mapping):
        return {key: without_bulk(entry) for key, entry in value.items()}
    return tuple(map(without_bulk, value)) if isinstance(value, tuple) else value


def without_arrays(value: Any) -> Any:
    """`value` with every array, at any depth, cut off before its first number."""
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{n: without_arrays(getattr(value, n)) for n in vars(value)})
    if isinstance(value, Mapping):
        return {key: without_arrays(entry) for key, entry in value.items()}
    if isinstance(value, tuple):
        return tuple(map(without_arrays, value))
    return value[:0] if getattr(value, "ndim", 0) else value


def alternatives(hint: Any) -> tuple[Any, ...]:
    """The members of a union, or else the hint alone."""
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def alternative_for(value: Any, hint: Any) -> Any:
    """The member of a union that a value is meant as; a number, if it is nothing else."""
    if getattr(value, "ndim", None) == 0:  # One of NumPy's scalars.
        value = value.item()
    for member in alternatives(hint):
        kind = get_origin(member) or member
        if not isinstance(kind, type):  # A Literal: its words are checked later.
            kind = str
        if isinstance(value, kind):
            return member
    return float


def is_table(hint: Any) -> bool:
    return get_origin(hint) is Mapping


def _declare(field: Field[Any], hint: Any) -> Declaration:
    members, marks, pending = [], [], [hint]
    while pending:
        member = pending.pop(0)
        if get_origin(member) is Annotated:
            marks += member.__metadata__
            pending.insert(0, member.__origin__)
        elif len(alternatives(member)) > 1:
            pending[:0] = alternatives(member)
        else:
            members.append(member)
    bare = reduce(or_, (member for member in members if member is not NoneType))
    return Declaration(field.name, bare, NoneType in members, tuple(marks), field)
