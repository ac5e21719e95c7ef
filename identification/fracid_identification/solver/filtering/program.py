"""A system, its noise and its derivatives, compiled for the filter's kernel."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Integers
from fracid_identification.models.derivatives import Derivative, Differentiator
from fracid_identification.models.expression import TIME, Expression
from fracid_identification.models.tape import Section
from fracid_identification.solver.disturbances import Disturbances
from fracid_identification.solver.program import Dynamics, Program, ProgramBuilder

# The columns of `Linearisation.states`.
MIDWAY, PROCESS, START_SPREAD, PAST, SIZE, STATE_VARIANCE, STATE_ROLES = range(7)
# The columns of `Linearisation.outputs`.
COMPARED, AMPLITUDE, LEVEL, CORRELATION, PARTIAL_CORRELATION = range(5)
INNOVATION, INNOVATION_VARIANCE, SAMPLE_VARIANCE = range(5, 8)

_KINK_WIDTH = 0.03
"""In sizes of a state: about its uncertainty, within which a kink's side is not known."""


class Linearisation(NamedTuple):
    """Where the filter finds each of its own roles in the registers."""

    states: Integers
    outputs: Integers
    jacobian: Integers
    """By equation and state, midway through a step of the covariance."""
    sensitivities: Integers
    """By output, then total, and by state, at the sample; -1 where there is none."""
    totals: Integers
    """By total: the state that holds where it began, and the register of its quantity."""
    time: int
    """The time midway, which the inputs follow."""
    feedback: int
    """1 until the release, and 0 after it."""


def compile_filter(
    dynamics: Dynamics, noise: Disturbances, linearised: Mapping[str, Expression]
) -> tuple[Program, Linearisation]:
    """The errors move by the Jacobian of the `linearised` equations."""
    builder = ProgramBuilder(dynamics, every_unknown=True)
    tape, fixed, states = builder.tape, builder.fixed, list(dynamics.equations)
    zero = tape.number(0.0)

    midway = {name: tape.variable(Section.JACOBIAN) for name in (TIME, *dynamics.inputs, *states)}
    sizes = {state: tape.compile(noise.sizes[state], fixed) for state in states}
    widths = {s: tape.multiply_add(size, tape.number(_KINK_WIDTH)) for s, size in sizes.items()}
    by_state = [Differentiator(tape, midway[state], widths[state]) for state in states]
    drifts = [tape.compile(linearised[state], fixed | builder.at_step | midway) for state in states]
    jacobian = [[by.of(drift) for by in by_state] for drift in drifts]
    state_roles = [
        (
            midway[state],
            *(
                tape.compile(t.get(state, (0.0,)), fixed)
                for t in (noise.process, noise.start, noise.past, noise.sizes)
            ),
            tape.variable(Section.OUTPUT),
        )
        for state in states
    ]

    scope = fixed | builder.at_sample
    at_sample = [Differentiator(tape, builder.at_sample[state], widths[state]) for state in states]
    output_roles, sensitivities = [], []
    for sensor in noise.sensors:
        roles = [tape.compile(expression, scope) for expression in sensor]
        output_roles.append([*roles, *(tape.variable(Section.OUTPUT) for _ in range(3))])
        sensitivities.append([by.of(roles[COMPARED]) for by in at_sample])

    totals = [(states.index(state), tape.compile(e, scope)) for state, e in noise.totals.items()]
    sensitivities += [[by.of(quantity) for by in at_sample] for _, quantity in totals]
    feedback = builder.before_release(dynamics.release) if dynamics.release else tape.number(1.0)
    # Every correction makes the right-hand sides jump, as a coupling does.
    program = builder.build()._replace(coupled=True)
    return program, Linearisation(
        states=np.array(state_roles, dtype=np.int64),
        outputs=np.array(output_roles, dtype=np.int64),
        jacobian=_registers(jacobian, zero),
        sensitivities=_registers(sensitivities, -1),
        totals=np.array(totals, dtype=np.int64).reshape(-1, 2),
        time=midway[TIME],
        feedback=feedback,
    )


def _registers(rows: list[list[Derivative]], absent: int) -> Integers:
    return np.array([[absent if r is None else r for r in row] for row in rows], dtype=np.int64)
