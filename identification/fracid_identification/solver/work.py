"""A rough count of what a step costs, for slicing work and for refusing too much of it."""

from fracid_identification.models.tape import Op
from fracid_identification.solver.modes import BLOCK
from fracid_identification.solver.program import ORDER_ONE, Program

_PER_INSTRUCTION = 12
_PER_VECTOR_FUNCTION, _PER_SCALAR_FUNCTION = 100, 1_000
_VECTOR_FUNCTIONS = {Op.SIGN, Op.POWER, Op.SIN, Op.COS, Op.EXP, Op.LOG, Op.TANH}
_PER_STATE = 30


def operations_per_step(program: Program, window: int = BLOCK, modes: int = 40) -> float:
    """The cost of one step of one tile, in multiply-adds on packs."""
    stepped = program.code[program.sections[1] :, 0].tolist()
    functions = [op for op in stepped if op >= Op.SIGN]
    fractional: int = program.states[:, ORDER_ONE].tolist().count(0)
    return (
        _PER_INSTRUCTION * max(len(stepped), 1)
        + sum(
            _PER_VECTOR_FUNCTION if op in _VECTOR_FUNCTIONS else _PER_SCALAR_FUNCTION
            for op in functions
        )
        + _PER_STATE * len(program.states)
        + fractional * (3 * window + 4 * modes)
    )
