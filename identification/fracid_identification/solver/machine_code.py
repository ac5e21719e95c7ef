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
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from fracid_identification.arrays import Integers
from fracid_identification.models.tape import INSTRUCTION_LENGTH, Op
from fracid_identification.solver.pack import LANES, VECTOR
from fracid_identification.solver.program import CALL, Program

HOT_STEPS = 200_000
"""Of one tile. Interpreting so many has wasted about the time that compiling takes."""
_MOST_INSTRUCTIONS = 1_500
"""Compiling more would hold up a request to stop."""
_LONGEST_RUN = 40
"""The time to compile one grows as the square of its length."""
_KEPT_TAPES = 64
_PACK = str(VECTOR)
_ONE = f"<{', '.join(['double 1.0'] * LANES)}>"
_MULTIPLY_ADD = f"{_PACK} @llvm.fmuladd.v{LANES}f64"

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
    """The module is written as text, since llvmlite's builder takes as long as the compiler."""
    lines, sections = [f"declare {_MULTIPLY_ADD}({_PACK}, {_PACK}, {_PACK})"], [0]
    rows: list[_Instruction | str] = []
    for first, end in pairwise(program.sections):
        for run in _runs(program.code[first:end].tolist()):
            if len(run) > 1:
                lines += _routine(name := f"run{len(rows)}", run, ones)
            rows.append(name if len(run) > 1 else run[0])
        sections.append(len(rows))
    # The kernels' own processor, so that both fuse the same multiplications and additions.
    triple, processor, features = cpu_target.target_context.codegen().magic_tuple()
    machine = llvm.Target.from_triple(triple).create_target_machine(processor, features, jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly("\n".join(lines)), machine)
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


def _routine(name: str, run: list[_Instruction], ones: Collection[int]) -> Iterator[str]:
    """In LLVM's language, where `%v7` is the value of register 7, and `%p7` its address."""
    yield f"define void @{name}(ptr %registers) nounwind {{"
    known = set(ones)
    for op, target, *operands in run:
        for register in dict.fromkeys([*operands, target]):
            if register not in known:
                known.add(register)
                yield f"%p{register} = getelementptr {_PACK}, ptr %registers, i64 {register}"
                if register != target:
                    yield f"%v{register} = load {_PACK}, ptr %p{register}"
        a, b, c, d = (_ONE if register in ones else f"%v{register}" for register in operands)
        if op == Op.DIVIDE:
            yield f"%v{target} = fdiv {_PACK} {a}, {b}"
        else:
            if op == Op.SUBTRACT_PRODUCTS:
                yield f"%n{target} = fneg {_PACK} {c}"
                c = f"%n{target}"
            yield f"%a{target} = fmul {_PACK} {c}, {d}"
            yield f"%v{target} = call {_MULTIPLY_ADD}({_PACK} {a}, {_PACK} {b}, {_PACK} %a{target})"
        yield f"store {_PACK} %v{target}, ptr %p{target}"
    yield "ret void }"
