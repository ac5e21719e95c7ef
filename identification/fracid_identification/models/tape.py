"""Expressions as register instructions, which one precompiled kernel runs for any model."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats, Integers
from fracid_identification.models.expression import Apply, Curve, Expression, LookUp

_LARGEST_EXPANDED_POWER = 16


class Op(IntEnum):
    """What an instruction `(op, target, a, b, c, d)` stores in its target register."""

    # Every sum and product takes one of these two forms, so most tapes run without a branch.
    ADD_PRODUCTS = 0  # a*b + c*d
    SUBTRACT_PRODUCTS = 1  # a*b - c*d
    DIVIDE = 2
    ABS = 3
    SQRT = 4
    MIN = 5
    MAX = 6
    LESS = 7
    AT_MOST = 8
    IF = 9  # b where a is not zero, else c
    SIGN = 10
    POWER = 11
    SIN = 12
    COS = 13
    TAN = 14
    EXP = 15
    LOG = 16
    TANH = 17
    SINH = 18
    COSH = 19
    ASIN = 20
    ACOS = 21
    ATAN = 22
    ATAN2 = 23
    ERF = 24
    GAMMA = 25
    FLOOR = 26
    # At a, of a table whose x start in register b and whose y follow; c holds their number.
    TABLE = 27
    TABLE_SLOPE = 28


INSTRUCTION_LENGTH = 6


class Section(IntEnum):
    """When an instruction runs. Each goes in the latest section that an operand belongs to."""

    SETUP = 0  # once per candidate
    CLOCK = 1  # once per step
    DRIFT = 2  # whenever the state changes
    OUTPUT = 3  # at each sample
    COUPLING = 4  # whenever a prediction error changes
    JACOBIAN = 5  # at each step of a filter's covariance, or of the implicit method


_BINARY = {"/": Op.DIVIDE, "<": Op.LESS, "<=": Op.AT_MOST}
_MIRRORED = {">": "<", ">=": "<="}


class Tape(NamedTuple):
    """A finished program."""

    code: Integers
    """One instruction per row."""
    sections: Integers
    """Section `s` is the rows from `sections[s]` up to `sections[s + 1]`."""
    constants: Floats
    """Every register's value at the start."""


class Macro(Apply, ABC):
    """An operator on one value that writes its own instructions."""

    @abstractmethod
    def emit(self, tape: "TapeBuilder", operand: int, scope: Mapping[str, int]) -> int:
        """The register that will hold its result."""


class _Product(NamedTuple):
    """A value, held back as a signed product so that a sum which follows can absorb it."""

    left: int
    right: int
    negated: bool = False


class TapeBuilder:
    """Compiles expressions into one tape, sharing what they have in common."""

    def __init__(self) -> None:
        self._constants: list[float] = []
        self._section_of: list[Section] = []
        self._code: dict[Section, list[tuple[int, ...]]] = {section: [] for section in Section}
        self._numbers: dict[float, int] = {}
        self._curves: dict[Curve, int] = {}
        self._emitted: dict[tuple[int, ...], int] = {}
        self._definitions: dict[int, tuple[int, ...]] = {}

    def variable(self, section: Section, value: float = 0.0) -> int:
        """A new register that the kernel sets before it runs `section`."""
        self._constants.append(value)
        self._section_of.append(section)
        return len(self._constants) - 1

    def number(self, value: float) -> int:
        """The register that holds a constant."""
        if value not in self._numbers:
            self._numbers[value] = self.variable(Section.SETUP, value)
        return self._numbers[value]

    def compile(self, expression: Expression, scope: dict[str, int]) -> int:
        """The register that will hold `expression`, whose names are the registers in `scope`."""
        stack: list[_Product] = []
        for term in expression:
            if isinstance(term, LookUp):
                stack[-1] = self._plain(self._look_up(term.curve, self._register(stack[-1])))
            elif isinstance(term, Macro):
                stack[-1] = self._plain(term.emit(self, self._register(stack[-1]), scope))
            elif isinstance(term, Apply):
                stack[-term.arity :] = [self._apply(term.operator, *stack[-term.arity :])]
            else:
                stack.append(
                    self._plain(scope[term] if isinstance(term, str) else self.number(term))
                )
        return self._register(stack[0])

    def multiply_add(self, left: int, right: int, addend: int | None = None) -> int:
        """The register that will hold `left * right + addend`."""
        addend = self.number(0.0) if addend is None else addend
        return self.emit(Op.ADD_PRODUCTS, left, right, addend, self.number(1.0))

    def emit(self, op: Op, *operands: int) -> int:
        """The register that will hold `op` of the operands."""
        key = (op, *(operands * 4)[:4])
        if key not in self._emitted:
            section = max(self._section_of[operand] for operand in operands)
            self._emitted[key] = self.variable(section)
            self._definitions[self._emitted[key]] = key
            self._code[section].append((op, self._emitted[key], *key[1:]))
        return self._emitted[key]

    def definition(self, register: int) -> tuple[int, ...] | None:
        """The op and four operands that give a register; None for a variable or a constant."""
        return self._definitions.get(register)

    def ancestors(self, register: int) -> list[int]:
        """The registers that one is computed from, each after its own."""
        found, pending = set[int](), [register]
        while pending:
            operands = set(self._definitions.get(pending.pop(), ())[1:]) - found
            found |= operands
            pending += operands
        return sorted(found)

    def build(self) -> Tape:
        """The tape of everything compiled so far."""
        rows = [row for section in Section for row in self._code[section]]
        return Tape(
            code=np.array(rows, dtype=np.int64).reshape(-1, INSTRUCTION_LENGTH),
            sections=np.cumsum([0, *(len(self._code[section]) for section in Section)]),
            constants=np.array(self._constants),
        )

    def _look_up(self, curve: Curve, argument: int) -> int:
        if curve not in self._curves:
            self._curves[curve] = len(self._constants)
            for value in (*curve.x, *curve.y):
                self.variable(Section.SETUP, value)
        return self.emit(Op.TABLE, argument, self._curves[curve], self.number(float(len(curve.x))))

    def _plain(self, register: int) -> _Product:
        return _Product(register, self.number(1.0))

    def _register(self, value: _Product) -> int:
        if value == self._plain(value.left):
            return value.left
        return self._sum(self._plain(self.number(0.0)), value).left

    def _apply(self, operator: str, first: _Product, *others: _Product) -> _Product:
        if operator == "negate":
            return first._replace(negated=not first.negated)
        if operator in "+-":
            return self._sum(
                first, self._apply("negate", *others) if operator == "-" else others[0]
            )
        if operator == "*":
            left, right = (self._register(f._replace(negated=False)) for f in (first, *others))
            return _Product(left, right, first.negated != others[0].negated)
        if operator == "^":
            return self._power(self._register(first), *others)
        if operator == "log10":
            return _Product(self.emit(Op.LOG, self._register(first)), self.number(1 / math.log(10)))
        if operator == "mod":
            value, period = map(self._register, (first, *others))
            periods = self.emit(Op.FLOOR, self.emit(Op.DIVIDE, value, period))
            return self._sum(self._plain(value), _Product(period, periods, negated=True))
        if operator in _MIRRORED:
            return self._apply(_MIRRORED[operator], *others, first)
        op = _BINARY.get(operator) or Op[operator.upper()]
        return self._plain(self.emit(op, *map(self._register, (first, *others))))

    def _sum(self, *terms: _Product) -> _Product:
        first, second = sorted(terms, key=lambda term: term.negated)
        if first.negated:  # put the sign on the factor that changes least often
            steady, other = sorted(first[:2], key=self._section_of.__getitem__)
            first = _Product(self.multiply_add(steady, self.number(-1.0)), other)
        op = Op.SUBTRACT_PRODUCTS if second.negated else Op.ADD_PRODUCTS
        return self._plain(self.emit(op, *first[:2], *second[:2]))

    def _power(self, base: int, exponent: _Product) -> _Product:
        times = self._constants[exponent.left]
        is_number = self._numbers.get(times) == exponent.left and exponent.right == self.number(1.0)
        if not is_number or times % 1 or not 1 <= times <= _LARGEST_EXPANDED_POWER:
            return self._plain(self.emit(Op.POWER, base, self._register(exponent)))
        # Products vectorise, and are a hundred times faster than pow.
        product = self._plain(base)
        for _ in range(int(times) - 1):
            product = _Product(self._register(product), base)
        if exponent.negated:
            return self._plain(self.emit(Op.DIVIDE, self.number(1.0), self._register(product)))
        return product
