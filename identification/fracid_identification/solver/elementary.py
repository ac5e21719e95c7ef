"""Elementary functions of a pack, each within 4 units in the last place.

Each reduces its argument exactly and sums a Taylor series. It returns the values, and 1 in the
lanes where they are valid: the others are left to the C library.
"""

import math

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.solver.compilation import inlined
from fracid_identification.solver.pack import (
    HAS_FMA,
    Pack,
    absolute,
    at_most,
    copy_sign,
    exclusive_or,
    fused,
    less,
    select,
    shift_left,
    shift_right,
    splat,
)

ARE_FAST = HAS_FMA
"""Without a fused multiply-add in the processor, each would be emulated, lane by lane."""

_ROUNDER = 1.5 * 2.0**52
"""A sum with this is rounded to a whole number, which its last bits then hold."""
_FRACTION_BITS, _EXPONENT_BIAS = 52, 1023
_LN2 = (0.6931471803691238, 1.9082149292705877e-10)
"""In two parts. The first has 32 bits, so that its whole multiples are exact."""
_PI = (math.pi, 1.2246467991473532e-16, -2.9947698097183397e-33)

_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(2, 14)])
_SIN_SERIES = np.array([(-1) ** k / math.factorial(2 * k + 1) for k in range(1, 11)])
_ATANH_SERIES = np.array([2 / (2 * k + 1) for k in range(1, 13)])

_MOST_LOGARITHM, _MOST_ANGLE, _EXTREME = 700.0, 1e9, 1e300
_MOST_EXPONENT = 100.0
"""A power multiplies the logarithm's error, of 1e-18, by its exponent."""
_SATURATED = 20.0
"""From here on tanh rounds to 1."""


@inlined
def exp(x: Pack) -> tuple[Pack, Pack]:
    scale, excess = _exponential(x, splat(0.0))
    return scale + scale * excess, less(absolute(x), _MOST_LOGARITHM)


@inlined
def tanh(x: Pack) -> tuple[Pack, Pack]:
    size = select(less(absolute(x), _SATURATED), absolute(x), _SATURATED)
    scale, excess = _exponential(size + size, splat(0.0))
    growth = fused(scale, excess, scale - 1.0)
    return copy_sign(growth / (growth + 2.0), x), at_most(x, x)


@inlined
def log(x: Pack) -> tuple[Pack, Pack]:
    return _logarithm(x)[0], _is_ordinary(x)


@inlined
def power(x: Pack, y: Pack) -> tuple[Pack, Pack]:
    high, low = _logarithm(x)
    product = fused(y, high, 0.0)  # A plain product could be merged into what follows.
    scale, excess = _exponential(product, fused(y, high, 0.0 - product) + y * low)
    moderate = less(absolute(y), _MOST_EXPONENT) * less(absolute(product), _MOST_LOGARITHM)
    return scale + scale * excess, _is_ordinary(x) * moderate


@inlined
def sin(x: Pack) -> tuple[Pack, Pack]:
    rounded = fused(x, 1 / math.pi, _ROUNDER)
    return _sine(x, _ROUNDER - rounded, rounded), less(absolute(x), _MOST_ANGLE)


@inlined
def cos(x: Pack) -> tuple[Pack, Pack]:
    rounded = fused(x, 1 / math.pi, 0.5) + _ROUNDER
    return _sine(x, (_ROUNDER - rounded) + 0.5, rounded), less(absolute(x), _MOST_ANGLE)


@inlined
def _sine(x: Pack, half_turns: Pack, parity: Pack) -> Pack:
    """Of `x + half_turns * pi`, which is within a quarter turn; negated if `parity` is odd."""
    for part in _PI:
        x = fused(half_turns, part, x)
    square = x * x
    return exclusive_or(x + (x * square) * _series(square, _SIN_SERIES), shift_left(parity, 63))


@inlined
def _exponential(high: Pack, low: Pack) -> tuple[Pack, Pack]:
    """That of `high + low` is `scale * (1 + excess)`, where `scale` is a power of two."""
    rounded = fused(high, 1 / math.log(2), _ROUNDER + _EXPONENT_BIAS)
    halvings = (_ROUNDER + _EXPONENT_BIAS) - rounded
    rest = fused(halvings, _LN2[0], high) + fused(halvings, _LN2[1], low)
    return shift_left(rounded, _FRACTION_BITS), rest + (rest * rest) * _series(rest, _EXP_SERIES)


@inlined
def _logarithm(x: Pack) -> tuple[Pack, Pack]:
    """As a sum of two parts: `x = 2^n (1 + s) / (1 - s)` has the logarithm `n ln 2 + 2 atanh s`."""
    biased = exclusive_or(shift_right(x * math.sqrt(2), _FRACTION_BITS), _ROUNDER)
    n = biased - (_ROUNDER + _EXPONENT_BIAS)
    excess = x * shift_left((_ROUNDER + _EXPONENT_BIAS) - n, _FRACTION_BITS) - 1.0
    s = excess / (2.0 + excess)
    square, twice, whole = s * s, s + s, n * _LN2[0]
    lost_in_division = fused(0.0 - s, excess, excess - twice) * (1.0 - s) * (1.0 + square)
    leading = whole + twice
    rest = ((whole - leading) + twice) + (n * _LN2[1] + lost_in_division)
    rest += (s * square) * _series(square, _ATANH_SERIES)
    high = leading + rest
    return high, (leading - high) + rest


@inlined
def _is_ordinary(x: Pack) -> Pack:
    return less(1 / _EXTREME, x) * less(x, _EXTREME)


@inlined
def _series(x: Pack, coefficients: Floats) -> Pack:
    """Of an even number of terms. The even and the odd ones do not wait for each other."""
    last, square = len(coefficients) - 1, x * x
    even, odd = splat(coefficients[last - 1]), splat(coefficients[last])
    for k in range(1, len(coefficients) // 2):
        even = even * square + coefficients[last - 2 * k - 1]
        odd = odd * square + coefficients[last - 2 * k]
    return even + x * odd
