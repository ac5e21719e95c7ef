"""Equivalent circuits in the notation of impedance.py, such as `R0-p(R1,CPE1)-W1`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fracid_identification.errors import InputError, quote
from fracid_identification.limits import Limits

FIELD, IMPEDANCE = "model.circuit", "Z"
Dimension = Literal["R", "C", "L", "Q", "W", "tau", "n"]


class Kind(NamedTuple):
    impedance: str
    """With each value as its dimension in braces."""
    values: tuple[Dimension, ...]


KINDS: Mapping[str, Kind] = {
    "R": Kind("{R}", ("R",)),
    "C": Kind("1/({C}*s)", ("C",)),
    "L": Kind("{L}*s", ("L",)),
    "CPE": Kind("1/({Q}*s^{n})", ("Q", "n")),
    "W": Kind("{W}*sqrt(2/s)", ("W",)),
    "Wo": Kind("{R}/(sqrt({tau})*sqrt(s)*tanh(sqrt({tau})*sqrt(s)))", ("R", "tau")),
    "Ws": Kind("{R}*tanh(sqrt({tau})*sqrt(s))/(sqrt({tau})*sqrt(s))", ("R", "tau")),
    "G": Kind("{R}/sqrt(1 + {tau}*s)", ("R", "tau")),
    "Zarc": Kind("{R}/(1 + {tau}^{n}*s^{n})", ("R", "tau", "n")),
}
_ELEMENT = re.compile(r"([A-Za-z]+)([0-9]{0,12}(?:_[A-Za-z0-9]{1,24})?)")
_TOKEN = re.compile(r"p\s*\(|\w+|\S")
_DEEPEST = 12


@dataclass(frozen=True)
class Element:
    kind: str
    name: str

    @property
    def values(self) -> dict[Dimension, str]:
        """The parameter that holds each."""
        own = KINDS[self.kind].values
        return {each: f"{self.name}_{each}" if len(own) > 1 else self.name for each in own}


@dataclass(frozen=True)
class Group:
    parallel: bool
    parts: tuple["Part", ...]


Part = Element | Group


def parse_circuit(text: str, limits: Limits = Limits()) -> Part:
    """Raises InputError."""
    if len(text) > limits.expression_length:
        raise InputError(FIELD, f"it has over {limits.expression_length:,} characters; shorten it")
    tokens = ["", *reversed(_TOKEN.findall(text))]
    circuit = _series(tokens, 0)
    if tokens[-1]:
        raise _unexpected(tokens[-1], "a - between parts in series")
    names = [element.name for element in elements(circuit)]
    if len(names) > limits.states:
        raise InputError(FIELD, f"it has {len(names):,} elements and the limit is {limits.states}")
    for listed in (names, parameters(circuit)):
        if twice := [name for name in listed if listed.count(name) > 1]:
            raise InputError(FIELD, f"{quote(twice[0])} is there twice; number the elements apart")
    return circuit


def looks_like_a_circuit(text: str) -> bool:
    """Templates have names in small letters."""
    first = _ELEMENT.match(text)
    return bool(re.match(r"\s*p\s*\(", text) or (first and first[1] in KINDS))


def parts_of(part: Part) -> Iterator[Part]:
    """Itself, after all that is within it."""
    for each in part.parts if isinstance(part, Group) else ():
        yield from parts_of(each)
    yield part


def elements(part: Part) -> list[Element]:
    return [each for each in parts_of(part) if isinstance(each, Element)]


def parameters(part: Part) -> list[str]:
    return [name for element in elements(part) for name in element.values.values()]


def impedance(part: Part) -> str:
    """As an expression of `s`."""
    if isinstance(part, Element):
        return KINDS[part.kind].impedance.format(**part.values)
    if not part.parallel:
        return " + ".join(map(impedance, part.parts))
    return f"1/({' + '.join(map(_admittance, part.parts))})"


def time_constants(part: Part) -> dict[str, str]:
    """By capacitive element beside a resistor, or a branch that has one: an expression of it."""
    found = {}
    for group in parts_of(part):
        if not isinstance(group, Group) or len(group.parts) != 2:
            continue
        for store, other in (group.parts, group.parts[::-1]):
            branch = other.parts if isinstance(other, Group) and not other.parallel else (other,)
            resistors = [e.name for e in branch if isinstance(e, Element) and e.kind == "R"]
            if isinstance(store, Element) and len(resistors) == 1:
                if store.kind == "C":
                    found[store.name] = f"{resistors[0]}*{store.name}"
                elif store.kind == "CPE":
                    found[store.name] = "({}*{Q})^(1/{n})".format(*resistors, **store.values)
    return found


def like_parts(circuit: Part) -> Iterator[list[tuple[str, list[str]]]]:
    """Sets of parts that could swap places: each one's time constant, and its parameters."""
    for group in parts_of(circuit):
        alike: dict[str, list[tuple[str, list[str]]]] = {}
        for part in map(_sorted, group.parts if isinstance(group, Group) else ()):
            own = (e.values["tau"] for e in elements(part) if "tau" in e.values)
            if times := [*time_constants(part).values(), *own]:
                alike.setdefault(_shape(part), []).append((times[0], parameters(part)))
        yield from (each for each in alike.values() if len(each) > 1)


def _sorted(part: Part) -> Part:
    """So that p(R1,C1) and p(C2,R2) are seen to be alike."""
    if isinstance(part, Element):
        return part
    return Group(part.parallel, tuple(sorted(map(_sorted, part.parts), key=_shape)))


def _shape(part: Part) -> str:
    if isinstance(part, Element):
        return part.kind
    return f"{'p' * part.parallel}({','.join(map(_shape, part.parts))})"


def _admittance(part: Part) -> str:
    text = impedance(part)
    if isinstance(part, Element) and part.kind in ("R", "C", "CPE"):
        return f"1/{text}" if part.kind == "R" else text[3:-1]
    return f"1/({text})"


def _series(tokens: list[str], depth: int) -> Part:
    parts = [_part(tokens, depth)]
    while tokens[-1] == "-":
        tokens.pop()
        parts.append(_part(tokens, depth))
    return Group(False, tuple(parts)) if len(parts) > 1 else parts[0]


def _part(tokens: list[str], depth: int) -> Part:
    token = tokens[-1] and tokens.pop()
    if token.startswith("p") and token.endswith("("):
        if depth >= _DEEPEST:
            raise InputError(FIELD, f"it nests deeper than {_DEEPEST}; flatten it")
        branches = [_series(tokens, depth + 1)]
        while (token := tokens[-1] and tokens.pop()) == ",":
            branches.append(_series(tokens, depth + 1))
        if token != ")" or len(branches) < 2:
            raise _unexpected(token, "two or more branches, as in p(R1,C1),")
        return Group(True, tuple(branches))
    if (match := _ELEMENT.fullmatch(token)) and match[1] in KINDS:
        return Element(match[1], token)
    raise _unexpected(token, f"one of {', '.join(KINDS)} and a label, as R1 or R_ct,")


def _unexpected(token: str, wanted: str) -> InputError:
    return InputError(FIELD, f"expected {wanted} but found {quote(token) if token else 'the end'}")
