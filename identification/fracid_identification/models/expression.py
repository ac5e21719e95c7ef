"""The expression language: text in, postfix terms out. Nothing here runs the text."""

import math
import re
from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from fracid_identification.errors import InputError, quote, unknown_name
from fracid_identification.limits import Limits

FUNCTIONS = {
    **dict.fromkeys(("sin", "cos", "tan", "exp", "log", "sqrt", "abs", "sign", "tanh"), 1),
    **dict.fromkeys(("min", "max"), 2),
}
"""Each function with its number of arguments."""
UNRESERVED_FUNCTIONS = {
    **dict.fromkeys(("ln", "log10", "sinh", "cosh", "asin", "acos", "atan"), 1),
    **dict.fromkeys(("erf", "gamma", "floor"), 1),
    **{"atan2": 2, "mod": 2, "delay": 2, "if": 3},
}
"""These names are functions only before a bracket, since released jobs use them for parameters."""
COMPARISONS = ("<", "<=", ">", ">=")
_NOT_SMOOTH = frozenset({"abs", "sign", "min", "max", "if", "floor", "mod", "table", *COMPARISONS})

TIME = "t"
RESERVED = frozenset({TIME, "pi", *FUNCTIONS})

_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{_NAME})"
    r"|\*\*|[<>]=|\S"
)
_LONGEST_NAME = 64
_TYPESET = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}", "-")
    | dict.fromkeys("\N{MIDDLE DOT}\N{DOT OPERATOR}\N{MULTIPLICATION SIGN}", "*")
    | {"\N{LESS-THAN OR EQUAL TO}": "<=", "\N{GREATER-THAN OR EQUAL TO}": ">="}
)
_SUPERSCRIPTS, _SUPERSCRIPT_MINUS = "⁰¹²³⁴⁵⁶⁷⁸⁹", "⁻"


@dataclass(frozen=True)
class Apply:
    """An operator or function, applied to the values before it."""

    operator: str
    arity: int


@dataclass(frozen=True)
class Curve:
    """Measured points, joined by straight lines; beyond its ends it is constant."""

    x: tuple[float, ...]
    y: tuple[float, ...]


@dataclass(frozen=True)
class LookUp(Apply):
    """The operator "table", with its points in the order of x."""

    curve: Curve


@dataclass(frozen=True)
class Vocabulary:
    """What a job adds to the language."""

    names: Container[str] | None = frozenset()
    """Those that it defines, in which a closing superscript is no power; None for any name."""
    tables: Mapping[str, Curve] = field(default_factory=dict)


Term = float | str | Apply
Expression = tuple[Term, ...]
"""Numbers, names and operators in postfix order, so that no reader needs recursion."""


def parse(
    text: str, field: str, limits: Limits = Limits(), words: Vocabulary = Vocabulary()
) -> Expression:
    """Parse `text`, blaming `field` for whatever is wrong with it."""
    if len(text) > limits.expression_length:
        raise InputError(
            field,
            f"the expression has {len(text):,} characters and the limit is "
            f"{limits.expression_length:,}; shorten it",
        )
    return _Parser(text.translate(_TYPESET), field, limits.expression_depth, words).parse()


def names_in(expression: Expression) -> list[str]:
    """The names that an expression uses, in order of appearance."""
    return list(dict.fromkeys(term for term in expression if isinstance(term, str)))


def substitute(expression: Expression, meanings: Mapping[str, Expression]) -> Expression:
    """With an expression in the place of each of some names."""
    parts = (
        meanings.get(term, (term,)) if isinstance(term, str) else (term,) for term in expression
    )
    return tuple(term for part in parts for term in part)


def calls(
    expression: Expression, operators: Collection[str]
) -> Iterator[tuple[slice, list[Expression]]]:
    """Each use of these operators, innermost first: where it lies, and its arguments."""
    starts: list[int] = []
    for index, term in enumerate(expression):
        if not isinstance(term, Apply):
            starts.append(index)
            continue
        ends = [*starts[-term.arity :], index]
        if term.operator in operators:
            yield slice(ends[0], index + 1), [expression[a:b] for a, b in pairwise(ends)]
        starts[-term.arity :] = ends[:1]


def summands(text: str) -> tuple[str, ...]:
    """The terms of a text that parses, each with its minus if it has one."""
    text = " ".join(text.translate(_TYPESET).split())
    cuts, depth, after_a_value = [0], 0, False
    for token in _TOKEN.finditer(text):
        depth += (token[0] == "(") - (token[0] == ")")
        if not depth and token[0] in COMPARISONS:
            return (f"({text})",)
        if not depth and after_a_value and token[0] in ("+", "-"):
            cuts.append(token.start())
        after_a_value = bool(token.lastgroup) or token[0] == ")"
    parts = (text[start:end].strip() for start, end in pairwise([*cuts, len(text)]))
    return tuple(re.sub(r"^(?:\+|(-)) *", r"\1", part) for part in parts)


def rewritten(text: str, meanings: Mapping[str, str]) -> str:
    """With other text in the place of each of some names, unless that is called."""

    def meaning(token: re.Match[str]) -> str:
        called = text[token.end() :].lstrip().startswith("(")
        return token[0] if called else meanings.get(token[0], token[0])

    return _TOKEN.sub(meaning, text) if meanings else text


def is_smooth(expression: Expression) -> bool:
    """Whether it has no kink and no jump."""
    return not any(isinstance(term, Apply) and term.operator in _NOT_SMOOTH for term in expression)


def check_name(name: str, field: str) -> None:
    """Refuse a name that an expression could not refer to."""
    if len(name) > _LONGEST_NAME or not re.fullmatch(_NAME, name):
        raise InputError(
            field,
            f"{quote(name)} is not a name; use up to {_LONGEST_NAME} letters, digits and "
            "underscores, starting with a letter",
        )
    if name in RESERVED:
        raise InputError(field, f"{quote(name)} has a meaning in expressions; choose another name")


class _Parser:
    """Recursive descent, one method per level of precedence."""

    def __init__(self, text: str, field: str, deepest: int, words: Vocabulary) -> None:
        self._words = words
        self._tokens = _TOKEN.finditer(text)
        self._token = next(self._tokens, None)
        self._field = field
        self._deepest = deepest
        self._depth = 0
        self._terms: list[Term] = []

    def parse(self) -> Expression:
        self._comparison()
        if self._token:
            raise self._unexpected("an operator such as *")
        return tuple(self._terms)

    def _comparison(self) -> None:
        self._sum()
        if operator := self._take(*COMPARISONS):
            self._sum()
            self._terms.append(Apply(operator, 2))
            if self._take(*COMPARISONS):
                raise InputError(
                    self._field, "comparisons do not chain; write a < t < b as (a < t)*(t < b)"
                )

    def _sum(self) -> None:
        self._product()
        while operator := self._take("+", "-"):
            self._product()
            self._terms.append(Apply(operator, 2))

    def _product(self) -> None:
        self._factor()
        while operator := self._take("*", "/"):
            self._factor()
            self._terms.append(Apply(operator, 2))

    def _factor(self) -> None:
        self._depth += 1
        if self._depth > self._deepest:
            raise InputError(
                self._field, f"the expression nests deeper than {self._deepest}; flatten it"
            )
        if sign := self._take("+", "-"):
            self._factor()
            if sign == "-":
                self._terms.append(Apply("negate", 1))
        else:
            self._atom()
            self._superscript()
            if self._take("^", "**"):
                self._factor()
                self._terms.append(Apply("^", 2))
        self._depth -= 1

    def _superscript(self) -> None:
        sign = -1 if self._take(_SUPERSCRIPT_MINUS) else 1
        if self._token and not self._token[0].strip(_SUPERSCRIPTS):
            self._raise_to(self._token[0], sign)
            self._take(self._token[0])
        elif sign < 0:
            raise self._unexpected("a superscript digit")

    def _raise_to(self, digits: str, sign: int = 1) -> None:
        self._terms.append(float("".join(str(_SUPERSCRIPTS.index(digit)) for digit in digits)))
        self._terms += [Apply("negate", 1)] * (sign < 0) + [Apply("^", 2)]

    def _atom(self) -> None:
        token = self._token
        if self._take("("):
            self._comparison()
            self._expect(")")
        elif token and token["number"]:
            self._take(token[0])
            if math.isinf(float(token[0])):
                raise InputError(self._field, f"the number {quote(token[0])} is too large; rescale")
            self._terms.append(float(token[0]))
        elif token and token["name"]:
            self._take(token[0])
            self._name(token[0])
        else:
            raise self._unexpected("a number, a name or '('")

    def _name(self, name: str) -> None:
        tables, defined, base = self._words.tables, self._words.names, name.rstrip(_SUPERSCRIPTS)
        arities = FUNCTIONS | UNRESERVED_FUNCTIONS | dict.fromkeys(tables, 1)
        called = self._token and self._token[0] == "("
        if name in FUNCTIONS or (called and name in arities):
            self._expect("(")
            for argument in range(arities[name]):
                if argument:
                    self._expect(",")
                self._comparison()
            self._expect(")")
            operator = Apply("log" if name == "ln" else name, arities[name])
            self._terms.append(LookUp("table", 1, tables[name]) if name in tables else operator)
        elif called:
            error = unknown_name(self._field, "function", name, arities)
            raise InputError(self._field, f"{error.reason} (a product needs its *)")
        elif base not in (name, "") and defined is not None and name not in defined:
            self._name(base)
            self._raise_to(name[len(base) :])
        elif name in RESERVED:
            self._terms.append(math.pi if name == "pi" else name)
        else:
            check_name(name, self._field)
            self._terms.append(name)

    def _take(self, *texts: str) -> str | None:
        token = self._token
        if token is None or token[0] not in texts:
            return None
        self._token = next(self._tokens, None)
        return token[0]

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise self._unexpected(repr(text))

    def _unexpected(self, wanted: str) -> InputError:
        token = self._token
        found = f"{quote(token[0])} at character {token.start() + 1}" if token else "the end"
        return InputError(self._field, f"expected {wanted} but found {found}")
