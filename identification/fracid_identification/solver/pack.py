"""A numba type for eight candidates side by side.

Arithmetic on a pack is one vector instruction, or the few that a narrower processor needs.
Stating the vectors keeps sums in registers, which numba's loop vectoriser does not, and runs
every lane through the same instructions, so that no lane depends on its place or neighbours.
"""

import ctypes
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from fracid_identification.arrays import Floats

LANES = 8

_TRIPLE, _, _FEATURES = cpu_target.target_context.codegen().magic_tuple()
HAS_FMA = not _TRIPLE.startswith("x86") or "+fma" in _FEATURES.split(",")
IS_WIDE = "+avx512f" in _FEATURES.split(",")
"""Whether the registers hold 32 packs. Those of other processors hold eight."""

Pack = Any
"""Eight doubles, inside a kernel."""
Pointer = Any
"""An address inside a kernel. Indexing it checks nothing."""

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ROUTINE = ir.FunctionType(ir.VoidType(), [VECTOR.as_pointer()])
_BYTES = 8 * LANES


class _PackType(types.Type):  # type: ignore[misc]
    pass


_PACK = _PackType("pack")
_PACKS = types.CPointer(_PACK)
register_model(_PackType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))


def aligned(*shape: int) -> Floats:
    """An empty array that starts on a pack's boundary, as `packs` requires."""
    size = math.prod(shape)
    buffer = np.empty(size + LANES)
    skipped = -ctypes.addressof(ctypes.c_char.from_buffer(buffer.data)) % _BYTES // 8
    return buffer[skipped : skipped + size].reshape(shape)


def _instruction(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(context, builder, types, *values)` into a function that kernels can call."""

    def define(emit: Callable[..., Any]) -> Any:
        def stub(*_: Any) -> Any:
            raise TypeError(f"{emit.__name__} exists inside kernels only")

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(context, builder, signature.args, *values)

        type_callable(stub)(lambda _: result)
        lower_builtin(stub, types.VarArg(types.Any))(lower)
        return stub

    return define


def _broadcast(builder: Any, value: Any) -> Any:
    if value.type == VECTOR:
        return value
    first = builder.insert_element(ir.Constant(VECTOR, None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _call_intrinsic(builder: Any, name: str, *operands: Any) -> Any:
    """One of LLVM's, on packs."""
    kind = ir.FunctionType(VECTOR, [VECTOR] * len(operands))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, operands)


@_instruction(lambda array: types.CPointer(array.dtype))
def address(context: Any, builder: Any, kinds: Any, array: Any) -> Any:
    """The elements of a contiguous array."""
    return context.make_array(kinds[0])(context, builder, array).data


@_instruction(lambda pointer: _PACKS)
def packs(context: Any, builder: Any, kinds: Any, pointer: Any) -> Any:
    """Aligned doubles, seen as packs."""
    return builder.bitcast(pointer, VECTOR.as_pointer())


@_instruction(lambda pointer, index: types.CPointer(types.float64))
def lanes(context: Any, builder: Any, kinds: Any, pointer: Any, index: Any) -> Any:
    """The doubles of `pointer[index]`."""
    return builder.bitcast(builder.gep(pointer, [index]), ir.DoubleType().as_pointer())


@_instruction(lambda pointer, count: pointer)
def skip(context: Any, builder: Any, kinds: Any, pointer: Any, count: Any) -> Any:
    """The address `count` elements further on."""
    return builder.gep(pointer, [count])


@intrinsic  # type: ignore[untyped-decorator]
def scratch(typing_context: Any, count: Any) -> Any:
    """Room for a constant number of packs, which the compiler keeps in registers."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def allocate(context: Any, builder: Any, *_: Any) -> Any:
        with builder.goto_entry_block():  # numba's own helper would fill it with zeros
            room = builder.alloca(ir.ArrayType(VECTOR, count.literal_value))
        return builder.bitcast(room, VECTOR.as_pointer())

    return _PACKS(count), allocate


@_instruction(lambda: types.none)
def never_inline(context: Any, builder: Any, kinds: Any) -> Any:
    """Keep the function around this apart from its callers, so that it has the registers."""
    builder.function.attributes.add("noinline")
    return context.get_dummy_value()


@_instruction(lambda: types.none)
def short_loop(context: Any, builder: Any, kinds: Any) -> Any:
    """Keep the compiler from unrolling the loop around this: it runs only a few times."""
    return _keep_rolled(context, builder)


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def short_unless_constant(typing_context: Any, count: Any) -> Any:
    """The same, unless its `count` is a constant."""
    if isinstance(count, types.IntegerLiteral):
        return types.none(count), lambda context, *_: context.get_dummy_value()
    return types.none(count), lambda context, builder, *_: _keep_rolled(context, builder)


def _keep_rolled(context: Any, builder: Any) -> Any:
    nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
    builder.call(nothing, [], attrs=("convergent", "nounwind"))
    return context.get_dummy_value()


@_instruction(lambda value: _PACK)
def splat(context: Any, builder: Any, kinds: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _broadcast(builder, context.cast(builder, value, kinds[0], types.float64))


@_instruction(lambda pack: _PACK)
def flush(context: Any, builder: Any, kinds: Any, pack: Any) -> Any:
    """Zero the lanes that are about to become denormal, which is slow on many processors."""
    size = _call_intrinsic(builder, "fabs", pack)
    tiny = builder.fcmp_ordered("<", size, VECTOR([1e-250] * LANES))
    return builder.select(tiny, VECTOR([0.0] * LANES), pack)


@_instruction(lambda routine, pointer: types.none)
def call(context: Any, builder: Any, kinds: Any, routine: Any, pointer: Any) -> Any:
    """Run the machine code at the address `routine` on some packs."""
    builder.call(builder.inttoptr(routine, _ROUTINE.as_pointer()), [pointer], attrs=("nounwind",))
    return context.get_dummy_value()


def _bitwise(instruction: str) -> Any:
    """On each lane's 64 bits. Either operand may be a number, and is then that in every lane."""
    bits = ir.VectorType(ir.IntType(64), LANES)

    def emit(context: Any, builder: Any, kinds: Any, *operands: Any) -> Any:
        vectors = (
            _broadcast(builder, builder.bitcast(each, ir.DoubleType()))
            if isinstance(each.type, ir.IntType)
            else _broadcast(builder, each)
            for each in operands
        )
        result = getattr(builder, instruction)(*(builder.bitcast(v, bits) for v in vectors))
        return builder.bitcast(result, VECTOR)

    return _instruction(lambda left, right: _PACK)(emit)


shift_left, shift_right, exclusive_or = _bitwise("shl"), _bitwise("lshr"), _bitwise("xor")


def _comparison(relation: str) -> Any:
    """1 in the lanes where it holds, and 0 in the others and for NaN."""

    def emit(context: Any, builder: Any, kinds: Any, *operands: Any) -> Any:
        holds = builder.fcmp_ordered(relation, *(_broadcast(builder, each) for each in operands))
        return builder.select(holds, VECTOR([1.0] * LANES), VECTOR([0.0] * LANES))

    return _instruction(lambda left, right: _PACK)(emit)


less, at_most = _comparison("<"), _comparison("<=")


def _nonzero(builder: Any, pack: Any) -> Any:
    return builder.fcmp_unordered("!=", pack, VECTOR([0.0] * LANES))


@_instruction(lambda test, then, otherwise: _PACK)
def select(context: Any, builder: Any, kinds: Any, test: Any, *branches: Any) -> Any:
    """The first branch in the lanes where `test` is not zero, and the second in the others."""
    return builder.select(_nonzero(builder, test), *(_broadcast(builder, b) for b in branches))


@_instruction(lambda pack: types.boolean)
def any_lane(context: Any, builder: Any, kinds: Any, pack: Any) -> Any:
    """Whether some lane is not zero."""
    bits = builder.bitcast(_nonzero(builder, pack), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _lanewise(name: str, result: Callable[..., Any]) -> Any:
    return _instruction(result)(
        lambda _, builder, __, *operands: _call_intrinsic(
            builder, name, *(_broadcast(builder, operand) for operand in operands)
        )
    )


absolute = _lanewise("fabs", lambda pack: _PACK)
square_root = _lanewise("sqrt", lambda pack: _PACK)
minimum = _lanewise("minimum", lambda left, right: _PACK)
maximum = _lanewise("maximum", lambda left, right: _PACK)
copy_sign = _lanewise("copysign", lambda size, sign: _PACK)
fused = _lanewise("fma", lambda left, right, addend: _PACK)
"""`left * right + addend`, rounded once."""
multiply_add = _lanewise("fmuladd", lambda left, right, addend: _PACK)
"""The same where the processor has that instruction, and else rounded twice."""


def _define_arithmetic(instruction: str, *operators: Callable[..., Any]) -> None:
    mixes = [(_PACK, _PACK), (_PACK, types.float64), (types.float64, _PACK)]

    def lower(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        vectors = [_broadcast(builder, operand) for operand in operands]
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    for function in operators:
        type_callable(function)(lambda _: lambda a, b: _PACK if (a, b) in mixes else None)
        for mix in mixes:
            lower_builtin(function, *mix)(lower)


_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub, operator.isub)
_define_arithmetic("fmul", operator.mul, operator.imul)
_define_arithmetic("fdiv", operator.truediv)
