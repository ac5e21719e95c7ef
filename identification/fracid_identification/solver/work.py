"""A rough count of what a step costs, for slicing work and for refusing too much of it."""

import numpy as np

from fracid_identification.models.tape import Op
from fracid_identification.solver.modes import BLOCK
from fracid_identification.solver.program import ORDER_ONE, Program

_PER_INSTRUCTION = 12
_PER_SCALAR_FUNCTION = 1_000
"""Any function may have to be computed lane by lane, as at extreme arguments."""
_PER_STATE = 30


def operations_per_step(program: Program, window: int = BLOCK, modes: int = 40) -> float:
    """The cost of one step of one tile, in multiply-adds on packs."""
    stepped = program.code[program.sections[1] :, 0]
    fractional = len(program.states) - int(program.states[:, ORDER_ONE].sum())
    return (
        _PER_INSTRUCTION * max(len(stepped), 1)
        + _PER_SCALAR_FUNCTION * int(np.count_nonzero(stepped >= Op.SIGN))
        + _PER_STATE * len(program.states)
        + fractional * (3 * window + 4 * modes)
    )
