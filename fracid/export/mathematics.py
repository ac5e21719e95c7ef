"""Names, numbers and expressions in LaTeX. Nothing that a user typed becomes a command."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fracid.display.text import printable
from fracid_identification.models.expression import TIME, Apply, Curve, Expression, LookUp

_SMALL_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK = {*_SMALL_GREEK.split(), *"Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split()}  # noqa: SIM905
_ESCAPES = {
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\ensuremath{<}", ">": r"\ensuremath{>}", "|": r"\ensuremath{|}"},
    # After a row's end, these would be read as its options.
    **{"[": "{[}", "]": "{]}", "*": "{*}", "\N{PLUS-MINUS SIGN}": r"\ensuremath{\pm}"},
}
_NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?)(?:e([-+]?\d+))?(i?)(?![\w.])")
_UNSEEN, _LINE = re.compile(r"\\(left|right|math..|operatorname|text|frac|,)|[{}_^ ]"), 55
"""What takes no room, and about how many of the other characters fit a line."""
_RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_RELATIONS = {"<": "<", ">": ">", "<=": r"\le", ">=": r"\ge"}
_FUNCTIONS = {
    **{
        name: f"\\{name}"
        for name in ("sin", "cos", "tan", "exp", "sinh", "cosh", "tanh", "min", "max")
    },
    **{"asin": r"\arcsin", "acos": r"\arccos", "atan": r"\arctan", "gamma": r"\Gamma"},
    **{"log": r"\ln", "log10": r"\log_{10}", "sign": r"\operatorname{sgn}"},
}


class _Piece(NamedTuple):
    text: str
    binding: int
    terms: tuple[str, ...] = ()
    """Of a sum, with their signs: a line may end after any."""

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else rf"\left({self.text}\right)"


def text(words: str) -> str:
    """As they stand, but for control characters, which are spelt out."""
    return "".join(
        rf"\ensuremath{{\{name}}}" if (name := _greek(mark)) else _ESCAPES.get(mark, mark)
        for mark in printable(words)
    )


def cell(words: str) -> str:
    """Text whose numbers have true minus signs and powers of ten."""
    pieces, done = [], 0
    for match in _NUMBER.finditer(words):
        pieces += [
            text(words[done : match.start()]),
            f"${_scientific(*match.group(1, 2))}{match[3]}$",
        ]
        done = match.end()
    return "".join(pieces) + text(words[done:])


def symbol(name: str) -> str:
    """In math mode: Greek by its name, and closing digits or what follows `_` as a subscript."""
    match = re.fullmatch(r"([^\W\d_]+?)(?:_(\w+)|([0-9]+))", name)
    if match:
        return f"{symbol(match[1])}_{{{match[3] or _word(match[2], 'mathrm')}}}"
    return _word(name, "mathit")


def quantity(name: str) -> str:
    """That of an estimate, as text."""
    table, _, rest = name.partition(".")
    state, _, experiment = rest.partition(".")
    if table.isidentifier() and (not rest or rest.isdigit()):
        return f"${symbol(table)}$" + f" ({rest})" * bool(rest)
    forms = {"order": "q_{{{}}}", "initial": "{}(t_0)", "initial_slope": "{}'(t_0)"}
    if table in forms and state.isidentifier() and (not experiment or experiment.isdigit()):
        return f"${forms[table].format(symbol(state))}$" + f" ({experiment})" * bool(experiment)
    return text(name)


def formula(expression: Expression, tables: Mapping[str, Curve]) -> str:
    """For `align`, in which a long sum goes on in further lines."""
    stack: list[_Piece] = []
    for term in expression:
        if isinstance(term, Apply):
            stack[-term.arity :] = [_applied(term, stack[-term.arity :], tables)]
        elif isinstance(term, str):
            stack.append(_Piece(symbol(term), _ATOM))
        else:
            digits, _, power = f"{term:.12g}".partition("e")
            written = r"\pi" if term == math.pi else _scientific(digits, power)
            stack.append(_Piece(written, _SUM if term < 0 else _PRODUCT if power else _ATOM))
    lines = [""]
    for each in stack[0].terms or (stack[0].text,):
        if lines[-1] and len(_UNSEEN.sub("", lines[-1] + each)) > _LINE:
            lines.append("")
        lines[-1] = f"{lines[-1]} {each}".lstrip()
    return " \\nonumber \\\\\n    &\\quad ".join(lines)


def _applied(term: Apply, parts: list[_Piece], tables: Mapping[str, Curve]) -> _Piece:
    first, last, operator = parts[0], parts[-1], term.operator
    after = last.within(_PRODUCT if operator == "-" or last.text.startswith("-") else _SUM)
    if operator in _RELATIONS:
        return _Piece(f"{first.within(_SUM)} {_RELATIONS[operator]} {last.within(_SUM)}", _RELATION)
    if operator in "+-":
        after = rf"\left({after}\right)" if after.startswith("-") else after
        terms = (*(first.terms or [first.within(_SUM)]), f"{operator} {after}")
        return _Piece(" ".join(terms), _SUM, terms)
    if operator == "negate":
        return _Piece(f"-{_factor(first)}", _PRODUCT)
    if operator == "*":
        joint = r" \cdot " if _factor(last)[0].isdigit() else r"\,"
        return _Piece(f"{first.within(_PRODUCT)}{joint}{_factor(last)}", _PRODUCT)
    if operator == "/":
        return _Piece(rf"\frac{{{first.text}}}{{{last.text}}}", _POWER)
    if operator == "^":
        return _Piece(f"{first.within(_ATOM)}^{{{last.text}}}", _POWER)
    if operator == "delay":
        return _Piece(f"{first.text}({TIME} - {_factor(last)})", _ATOM)
    if operator == "if":
        yes, no = rf"{parts[1].text} & {first.text}", rf"{last.text} & \text{{otherwise}}"
        return _Piece(rf"\begin{{cases}} {yes} \\ {no} \end{{cases}}", _SUM)
    fences = {
        "abs": r"\left|{}\right|",
        "floor": r"\left\lfloor {}\right\rfloor",
        "sqrt": r"\sqrt{{{}}}",
    }
    if operator in fences:
        return _Piece(fences[operator].format(first.text), _POWER if operator == "sqrt" else _ATOM)
    name = _FUNCTIONS.get(operator, rf"\operatorname{{{operator}}}")
    if isinstance(term, LookUp):
        name = symbol(next(_tables_named(term.curve, tables)))
    return _Piece(rf"{name}\left({', '.join(part.text for part in parts)}\right)", _ATOM)


def _factor(piece: _Piece) -> str:
    return piece.within(_ATOM if piece.text.startswith("-") else _PRODUCT)


def _tables_named(curve: Curve, tables: Mapping[str, Curve]) -> Iterator[str]:
    return (name for name, each in tables.items() if each == curve)


def _word(word: str, font: str) -> str:
    if (name := _greek(word) if len(word) == 1 else word) in _GREEK:
        return f"\\{name}"
    if word.isascii() and word.isalnum():
        return word if len(word) == 1 or word.isdigit() else rf"\{font}{{{word}}}"
    return rf"\text{{{text(word)}}}"


def _greek(letter: str) -> str:
    """The name of its command, if it has one."""
    *kind, name = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "none").split()
    name = name.lower().replace("lamda", "lambda")
    name = name.capitalize() if "CAPITAL" in kind else name
    return name if kind[:1] == ["GREEK"] and name in _GREEK else ""


def _scientific(digits: str, power: str | None) -> str:
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits
