"""Forward-mode differentiation of a tape: a derivative is more instructions on the same tape."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from fracid_identification.arrays import TINY
from fracid_identification.models.tape import Macro, Op, TapeBuilder

Derivative = int | None
"""A register, or None where the derivative is zero whatever the values."""


_LARGEST_GROWTH = 1e200
"""Of `exp`, so that a switch such as `1/(1 + exp(k*x))` is flat where it overflows."""
_GAMMA_STEP = 1e-5
"""The kernels have no digamma function, and a central difference gives its slope to ten digits."""


class Differentiator:
    """Derivatives by one variable. A jump has none.

    The slope turns a kink over `width` either side, which is a register in the variable's units.
    A slope that jumped would make a filter's likelihood jump, and its curvature meaningless.
    """

    def __init__(self, tape: TapeBuilder, variable: int, width: int | None = None) -> None:
        self._tape, self._variable = tape, variable
        self._width = tape.number(0.0) if width is None else width
        self._one = tape.number(1.0)
        self._derivative = cache(self._differentiate)

    def of(self, register: Derivative) -> Derivative:
        if register is None:
            return None
        # Operands come before their results, so in this order nothing recurses deeply.
        for needed in self._tape.ancestors(register):
            self._derivative(needed)
        return self._derivative(register)

    def _differentiate(self, result: int) -> Derivative:
        if result == self._variable:
            return self._one
        if (definition := self._tape.definition(result)) is None:
            return None
        op, a, b, c, d = definition
        da, db, dc, dd = map(self._derivative, (a, b, c, d))
        if da is None and db is None and dc is None and dd is None:
            return None
        tape, number = self._tape, self._tape.number
        if op <= Op.SUBTRACT_PRODUCTS:
            sign = number(-1.0 if op == Op.SUBTRACT_PRODUCTS else 1.0)
            first, second = self._sum((da, b), (db, a)), self._sum((dc, d), (dd, c))
            return self._sum((first, self._one), (second, sign))
        if op == Op.DIVIDE:
            top = self._sum((da, self._one), (self._sum((db, result)), number(-1.0)))
            return None if top is None else tape.emit(Op.DIVIDE, top, b)
        if op in (Op.MIN, Op.MAX):
            closing = self._sum((da, self._one), (db, number(-1.0)))
            lead = self._side(tape.multiply_add(b, number(-1.0), a), closing)
            half = 0.5 if op == Op.MAX else -0.5
            shares = (tape.multiply_add(lead, number(h), number(0.5)) for h in (half, -half))
            return self._sum(*zip((da, db), shares, strict=True))
        if op == Op.POWER:
            lower = tape.emit(Op.POWER, a, tape.multiply_add(b, self._one, number(-1.0)))
            lower = tape.multiply_add(tape.emit(Op.MIN, lower, number(1 / TINY)), self._nonzero(a))
            by_exponent = None if db is None else tape.multiply_add(result, tape.emit(Op.LOG, a))
            return self._sum((da, tape.multiply_add(b, lower)), (by_exponent, db or 0))
        if op == Op.ABS:
            return self._sum((da, self._side(a, da)))
        if op == Op.IF:
            return tape.emit(Op.IF, a, *(number(0.0) if d is None else d for d in (db, dc)))
        if op in (Op.SIGN, Op.LESS, Op.AT_MOST, Op.FLOOR, Op.TABLE_SLOPE):
            return None
        if op == Op.TABLE:
            return self._sum((da, tape.emit(Op.TABLE_SLOPE, a, b, c)))
        if op == Op.ATAN2:
            turning = self._sum((da, b), (self._sum((db, a)), number(-1.0)))
            return turning and tape.emit(Op.DIVIDE, turning, tape.emit(Op.ADD_PRODUCTS, a, a, b, b))
        return self._sum((da, self._slope(Op(op), a, result)))

    def _nonzero(self, value: int) -> int:
        """1, or 0 at zero. A root's slope is infinite there, yet `sqrt(max(x, 0))` is flat."""
        size = self._tape.multiply_add(self._tape.emit(Op.ABS, value), self._tape.number(1 / TINY))
        return self._tape.emit(Op.MIN, size, self._one)

    def _side(self, distance: int, slope: Derivative) -> int:
        """The sign of the distance from a kink, which is a ramp within the width."""
        tape = self._tape
        reach = tape.emit(Op.ABS, tape.multiply_add(self._width, slope or self._one))
        ramp = tape.emit(Op.DIVIDE, distance, tape.emit(Op.MAX, reach, tape.number(TINY)))
        return tape.emit(Op.MAX, tape.emit(Op.MIN, ramp, self._one), tape.number(-1.0))

    def _slope(self, op: Op, argument: int, result: int) -> int:
        """Of a function of one argument."""
        tape, one = self._tape, self._one
        match op:
            case Op.SQRT:
                half = tape.multiply_add(self._nonzero(result), tape.number(0.5))
                return tape.emit(Op.DIVIDE, half, tape.emit(Op.MAX, result, tape.number(TINY)))
            case Op.SIN:
                return tape.emit(Op.COS, argument)
            case Op.COS:
                return tape.multiply_add(tape.emit(Op.SIN, argument), tape.number(-1.0))
            case Op.TAN:
                return tape.multiply_add(result, result, one)
            case Op.EXP:
                return tape.emit(Op.MIN, result, tape.number(_LARGEST_GROWTH))
            case Op.LOG:
                return tape.emit(Op.DIVIDE, one, argument)
            case Op.TANH:
                return tape.emit(Op.SUBTRACT_PRODUCTS, one, one, result, result)
            case Op.SINH | Op.COSH:
                return tape.emit(Op.COSH if op == Op.SINH else Op.SINH, argument)
            case Op.ASIN | Op.ACOS:
                rest = tape.emit(Op.SUBTRACT_PRODUCTS, one, one, argument, argument)
                sign = tape.number(1.0 if op == Op.ASIN else -1.0)
                return tape.emit(Op.DIVIDE, sign, tape.emit(Op.SQRT, rest))
            case Op.ATAN:
                return tape.emit(Op.DIVIDE, one, tape.multiply_add(argument, argument, one))
            case Op.ERF:
                power = tape.multiply_add(tape.multiply_add(argument, tape.number(-1.0)), argument)
                return tape.multiply_add(
                    tape.emit(Op.EXP, power), tape.number(2 / math.sqrt(math.pi))
                )
            case Op.GAMMA:
                ahead, behind = (
                    tape.emit(Op.GAMMA, tape.multiply_add(argument, one, tape.number(shift)))
                    for shift in (_GAMMA_STEP, -_GAMMA_STEP)
                )
                factor = tape.number(0.5 / _GAMMA_STEP)
                return tape.emit(Op.SUBTRACT_PRODUCTS, ahead, factor, behind, factor)
        raise NotImplementedError(op)

    def _sum(self, *products: tuple[Derivative, int]) -> Derivative:
        """Of one or two products, less those that are zero."""
        zero = self._tape.number(0.0)
        kept = [(a, b) for a, b in products if a is not None and zero not in (a, b)]
        if len(kept) == 2:
            return self._tape.emit(Op.ADD_PRODUCTS, *kept[0], *kept[1])
        if not kept:
            return None
        [(a, b)] = kept
        return b if a == self._one else a if b == self._one else self._tape.multiply_add(a, b)


@dataclass(frozen=True)
class Variation(Macro):
    """How the value before it changes, to first order, if each name changes by its partner."""

    changes: tuple[tuple[str, str, float], ...]
    """Each name, its partner, and the width in it over which the slope turns at a kink."""

    def emit(self, tape: TapeBuilder, operand: int, scope: Mapping[str, int]) -> int:
        total = None
        for name, change, width in self.changes:
            by_name = Differentiator(tape, scope[name], tape.number(width))
            if (slope := by_name.of(operand)) is not None:
                total = tape.multiply_add(slope, scope[change], total)
        return tape.number(0.0) if total is None else total
