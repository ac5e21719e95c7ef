"""Parts of an algorithm, and the options through which a user changes them.

A part is a frozen dataclass. A field declared with `number` or `choice` is an option under the
field's own name, and a field that holds another part brings in that part's options too.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import TypeVar

from fracid_identification.errors import InputError, quote, unknown_name

OptionValue = float | str


@dataclass(frozen=True)
class Option:
    """A setting of an algorithm. The description ends with the values allowed."""

    name: str
    description: str
    default: OptionValue


@dataclass(frozen=True)
class Part:
    """A piece of an algorithm. It holds settings only: what changes in a run is in the Swarm."""


P = TypeVar("P", bound=Part)


@dataclass(frozen=True)
class Interval:
    """The finite numbers from `lower` to `upper`."""

    lower: float = -math.inf
    upper: float = math.inf
    lower_included: bool = True
    whole: bool = False

    def __contains__(self, value: float) -> bool:
        above = value >= self.lower if self.lower_included else value > self.lower
        within = above and value <= self.upper and math.isfinite(value)
        return within and (value.is_integer() or not self.whole)

    def __str__(self) -> str:
        ends = []
        if math.isfinite(self.lower):
            ends.append(f"{'of at least' if self.lower_included else 'above'} {self.lower:g}")
        if math.isfinite(self.upper):
            ends.append(f"at most {self.upper:g}")
        return f"a {'whole' if self.whole else 'finite'} number {' and '.join(ends)}".rstrip()


FINITE = Interval()
POSITIVE = Interval(0, lower_included=False)
NON_NEGATIVE = Interval(0)
PROBABILITY = Interval(0, 1)


@dataclass(frozen=True)
class _Number:
    meaning: str
    allowed: Interval

    def describe(self, name: str, value: float) -> Option:
        return Option(name, f"{self.meaning}; {self.allowed}.", float(value))

    def read(self, name: str, stated: object, current: float) -> float:
        if isinstance(stated, Real) and not isinstance(stated, bool):
            try:
                value = float(stated)
            except OverflowError:
                value = math.inf
            if value in self.allowed:
                return value
        raise InputError(
            option_field(name),
            f"{shown(stated)} is not allowed; give {self.allowed}, or leave it out for {current:g}",
        )


@dataclass(frozen=True)
class _Choice:
    meaning: str
    kinds: Mapping[str, Callable[[], Part]]

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(self.kinds)

    def describe(self, name: str, value: Part) -> Option:
        chosen = next(key for key, kind in self.kinds.items() if kind is type(value))
        return Option(name, f"{self.meaning}; {self.allowed}.", chosen)

    def read(self, name: str, stated: object, current: Part) -> Part:
        if not isinstance(stated, str):
            reason = f"{shown(stated)} is not a name; give {self.allowed}"
            raise InputError(option_field(name), reason)
        if stated not in self.kinds:
            raise unknown_name(option_field(name), name.replace("_", " "), stated, self.kinds)
        # Naming the part that is there already keeps the algorithm's own constants for it.
        return current if self.kinds[stated] is type(current) else self.kinds[stated]()


def number(default: float, meaning: str, allowed: Interval) -> float:
    """Declare a field of a part as a numeric option."""
    return field(default=default, metadata={"option": _Number(meaning, allowed)})


def choice(default: str, meaning: str, kinds: Mapping[str, Callable[[], P]]) -> P:
    """Declare a field of a part as an option that picks another part by name."""
    return field(default=kinds[default](), metadata={"option": _Choice(meaning, kinds)})


def option_field(name: str) -> str:
    """The job-file path of an option."""
    plain = name.isidentifier() and quote(name) == f"'{name}'"
    return f"search.options.{name if plain else quote(name)}"


def require_order(stem: str, least: float, greatest: float) -> None:
    """Raise InputError unless the option `stem`_min is at most `stem`_max."""
    if least > greatest:
        reason = f"{least} is above {stem}_max, {greatest}; lower it or raise {stem}_max"
        raise InputError(option_field(f"{stem}_min"), reason)


def shown(value: object) -> str:
    """A user's value of any type, short and safe enough for a message."""
    if isinstance(value, str):
        return f"the text {quote(value)}"
    if isinstance(value, int) and value.bit_length() > 64:
        return "a number of that size"
    if isinstance(value, Real) or value is None:
        return str(value)
    return f"a value of type {type(value).__name__}"


def list_options(part: Part) -> Iterator[Option]:
    """The options of a part and of those within it, with its present values as the defaults."""
    for slot in fields(part):
        value = getattr(part, slot.name)
        if "option" in slot.metadata:
            yield slot.metadata["option"].describe(slot.name, value)
        if isinstance(value, Part):
            yield from list_options(value)


def apply_options(part: P, stated: Mapping[str, OptionValue]) -> P:
    """A copy of `part` with a user's options checked and set."""
    if not stated:
        return part
    changed = _changed(part, stated)
    known = [option.name for option in list_options(changed)]
    for name in stated:
        if name in known:
            continue
        if choices := list(_choices_that_offer(changed, name)):
            reason = f"applies only with {' or '.join(choices)}; set that too, or remove it"
            raise InputError(option_field(name), reason)
        raise unknown_name(option_field(str(name)), "option", str(name), known)
    return changed


def _changed(part: P, stated: Mapping[str, OptionValue]) -> P:
    values = {}
    for slot in fields(part):
        value = getattr(part, slot.name)
        if "option" in slot.metadata and slot.name in stated:
            value = slot.metadata["option"].read(slot.name, stated[slot.name], value)
        values[slot.name] = _changed(value, stated) if isinstance(value, Part) else value
    return replace(part, **values)


def _choices_that_offer(part: Part, name: str) -> Iterator[str]:
    for slot in fields(part):
        if isinstance(declared := slot.metadata.get("option"), _Choice):
            for key, kind in declared.kinds.items():
                if any(option.name == name for option in list_options(kind())):
                    yield f'{slot.name} = "{key}"'
        if isinstance(inner := getattr(part, slot.name), Part):
            yield from _choices_that_offer(inner, name)
