"""Compiles the arithmetic of a tape that is run often. Its results stay the same to the bit.

Each run of sums, products and quotients becomes one routine, which the tape then calls. Only
operations and the numbers of registers reach the compiler, and no text of a model.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from fracid_identification.arrays import Integers
from fracid_identification.models.tape import INSTRUCTION_LENGTH, Op
from fracid_identification.solver.pack import LANES, ROUTINE, VECTOR, call_intrinsic
from fracid_identification.solver.program import CALL, Program

HOT_STEPS = 200_000
"""Of one tile. Interpreting so many has wasted about the time that compiling takes."""
_MOST_INSTRUCTIONS = 1_500
"""Compiling more would hold up a request to stop."""
_LONGEST_RUN = 40
"""The time to compile one grows as the square of its length."""
_KEPT_TAPES = 64

_Instruction = list[int]


class _Compiled(NamedTuple):
    code: Integers
    sections: Integers
    engine: Any
    """It owns the machine code."""


@dataclass
class _Use:
    """What all the programs with one tape share, whatever their constants and records."""

    steps: int = 0
    compiled: _Compiled | None = None


class TieredTape:
    """Gives a program to be interpreted at first, and a compiled one once that pays."""

    def __init__(self, program: Program) -> None:
        self._program, self._is_final = program, len(program.code) > _MOST_INSTRUCTIONS
        self._ones = frozenset(np.flatnonzero(program.constants == 1).tolist())
        tape = b"" if self._is_final else program.code.tobytes() + program.sections.tobytes()
        self._use = _use_of(tape, self._ones)

    def for_steps(self, steps: int) -> Program:
        """The program with which to take so many more steps. It lives as long as this does."""
        use = self._use
        use.steps += steps
        if use.steps >= HOT_STEPS and not self._is_final:
            with global_compiler_lock:
                use.compiled = use.compiled or _compile(self._program, self._ones)
            code, sections, _ = use.compiled
            self._program = self._program._replace(code=code, sections=sections)
            self._is_final = True
        return self._program


@lru_cache(_KEPT_TAPES)
def _use_of(tape: bytes, ones: frozenset[int]) -> _Use:
    return _Use()


def _compile(program: Program, ones: Collection[int]) -> _Compiled:
    module, sections = ir.Module(), [0]
    rows: list[_Instruction | str] = []
    for first, end in pairwise(program.sections):
        for run in _runs(program.code[first:end].tolist()):
            rows.append(run[0] if len(run) == 1 else _define_routine(module, run, ones))
        sections.append(len(rows))
    # The kernels' own processor, so that both fuse the same multiplications and additions.
    triple, processor, features = cpu_target.target_context.codegen().magic_tuple()
    machine = llvm.Target.from_triple(triple).create_target_machine(processor, features, jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), machine)
    engine.finalize_object()
    code = np.zeros((len(rows), INSTRUCTION_LENGTH), np.int64)
    for place, row in zip(code, rows, strict=True):
        if isinstance(row, str):
            place[:2] = CALL, engine.get_function_address(row)
        else:
            place[:] = row
    return _Compiled(code, np.array(sections), engine)


def _runs(instructions: list[_Instruction]) -> Iterator[list[_Instruction]]:
    """Each function alone, and the arithmetic put off until one needs it, so that runs are long."""
    waiting: dict[int, _Instruction] = {}
    for instruction in instructions:
        op, target, *operands = instruction
        arithmetic = op <= Op.DIVIDE
        if len(waiting) == _LONGEST_RUN or (not arithmetic and waiting.keys() & operands):
            yield list(waiting.values())
            waiting = {}
        if arithmetic:
            waiting[target] = instruction
        else:
            yield [instruction]
    if waiting:
        yield list(waiting.values())


def _define_routine(module: Any, run: list[_Instruction], ones: Collection[int]) -> str:
    routine = ir.Function(module, ROUTINE, module.get_unique_name("run"))
    builder, values = ir.IRBuilder(routine.append_basic_block()), {}

    def place(register: int) -> Any:
        return builder.gep(routine.args[0], [ir.IntType(64)(register)])

    def value(register: int) -> Any:
        if register not in values:
            is_one = register in ones
            values[register] = VECTOR([1.0] * LANES) if is_one else builder.load(place(register))
        return values[register]

    for op, target, *operands in run:
        a, b, c, d = map(value, operands)
        if op == Op.DIVIDE:
            values[target] = builder.fdiv(a, b)
        else:
            addend = builder.fmul(builder.fneg(c) if op == Op.SUBTRACT_PRODUCTS else c, d)
            values[target] = call_intrinsic(builder, "fmuladd", a, b, addend)
        builder.store(values[target], place(target))
    builder.ret_void()
    return str(routine.name)
