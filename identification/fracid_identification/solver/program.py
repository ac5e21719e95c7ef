"""A system and the source of each of its quantities, compiled for the stepping kernel."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats, Integers
from fracid_identification.models.expression import TIME, Expression, Term
from fracid_identification.models.system import Delay
from fracid_identification.models.tape import Op, Section, TapeBuilder

# The columns of `Program.states`; all but the last hold registers.
STATE, DRIFT, DRIVE, SAMPLED, ORDER, START, START_SLOPE, ORDER_ONE, STATE_COLUMNS = range(9)
# The columns of `Program.outputs`.
PREDICTION, ERROR, RANDOM_SIGN, OUTPUT_COLUMNS = range(4)
# The columns of `Program.delays`: three registers, then the state, or else -1 and the input.
LAG, DELAYED, DELAYED_AT_SAMPLE, SOURCE_STATE, SOURCE_INPUT, DELAY_COLUMNS = range(6)
# The registers that every program starts with. The unknowns follow, then the inputs at the
# step and at the sample.
LOSS, STEP_TIME, SAMPLE_TIME, UNKNOWNS = range(4)
CALL = -1
"""In the place of an op: run the machine code whose address is in the place of the target."""


@dataclass(frozen=True)
class Dynamics:
    """`D^q state = equation + sum of gain * (measured - predicted output)`.

    Each candidate supplies a value for every name in `unknowns`. Orders, initial values, slopes,
    gains and the release are expressions of those and of `constants`.
    """

    equations: Mapping[str, Expression]
    orders: Mapping[str, Expression]
    initial: Mapping[str, Expression]
    initial_slope: Mapping[str, Expression] = field(default_factory=dict)
    outputs: Mapping[str, Expression] = field(default_factory=dict)
    inputs: tuple[str, ...] = ()
    unknowns: tuple[str, ...] = ()
    constants: Mapping[str, float] = field(default_factory=dict)
    gains: Mapping[tuple[str, str], Expression] = field(default_factory=dict)
    release: Expression | None = None
    """Samples from this time on drive nothing, so the model forecasts them."""
    jitter: Mapping[str, Expression] = field(default_factory=dict)
    """By output: an amount that is added with a random sign for each sample and candidate."""
    jitter_stream: int = 0
    """Which sequence of signs; any but 0."""
    delays: Mapping[str, Delay] = field(default_factory=dict)
    """By the name that the equations and outputs use. Before the start a state is constant."""
    longest_lag: float = 0.0
    """How far back any candidate looks at a state."""
    settles: float | None = None
    """If set, the initial values are only a guess, and it starts where it would settle from them:
    at rest for 0, or else under its first doses, repeated at this interval."""
    transfers: Mapping[str, Expression] = field(default_factory=dict)
    """For a spectrum: the responses, which may use the amplitudes of the `outputs`."""
    order_factors: Mapping[str, Expression] = field(default_factory=dict)
    """For a spectrum, by state: a response that multiplies its power of s."""
    time_scale: Expression = ()
    """If set, each equation has been divided by it, to the power of its state's order."""

    @property
    def terms(self) -> set[Term]:
        """All that its expressions hold."""
        tables = (self.equations, self.orders, self.initial, self.initial_slope, self.outputs)
        others = (*self.gains.values(), *self.jitter.values(), self.release or ())
        used = {term for table in tables for each in table.values() for term in each}
        lags = (delay.lag for delay in self.delays.values())
        return used.union(*others, *lags, *self.transfers.values(), *self.order_factors.values())

    @cached_property
    def columns(self) -> tuple[int, ...]:
        """The unknowns that it uses: among many experiments, only a few."""
        used = self.terms
        return tuple(column for column, name in enumerate(self.unknowns) if name in used)

    def scope(self, points: Floats) -> dict[str, Floats]:
        """The constants and the unknowns in use, each as a column over the candidates."""
        scope = {name: np.array([[value]]) for name, value in self.constants.items()}
        return scope | {self.unknowns[column]: points[:, [column]] for column in self.columns}

    @cached_property
    def program(self) -> "Program":
        return compile_dynamics(self)


class Program(NamedTuple):
    """A tape, and where the kernel finds each role in its registers."""

    code: Integers
    sections: Integers
    constants: Floats
    states: Integers
    outputs: Integers
    delays: Integers
    longest_lag: float
    unknowns: int
    columns: Integers
    """Where a point holds each of those."""
    coupled: bool
    jitter_stream: int


def compile_dynamics(dynamics: Dynamics) -> Program:
    """Compile to a tape, which takes microseconds: no machine code is made per model."""
    return ProgramBuilder(dynamics).build()


class ProgramBuilder:
    """A system on a tape, to which more may be added. Its scopes give each name's register."""

    def __init__(self, dynamics: Dynamics, every_unknown: bool = False) -> None:
        self._dynamics = dynamics
        self._columns = range(len(dynamics.unknowns)) if every_unknown else dynamics.columns
        self.tape = tape = TapeBuilder()
        tape.variable(Section.OUTPUT)
        self.at_step = {TIME: tape.variable(Section.CLOCK)}
        self.at_sample = {TIME: tape.variable(Section.OUTPUT)}
        self.fixed = {dynamics.unknowns[c]: tape.variable(Section.SETUP) for c in self._columns}
        for names in (dynamics.inputs, dynamics.equations, dynamics.delays):
            self.at_step |= {name: tape.variable(Section.DRIFT) for name in names}
            self.at_sample |= {name: tape.variable(Section.OUTPUT) for name in names}
        self.fixed |= {name: tape.number(value) for name, value in dynamics.constants.items()}
        self._errors = {name: tape.variable(Section.COUPLING) for name in dynamics.outputs}

    def build(self) -> Program:
        dynamics, drives = self._dynamics, self._drives()
        states = [self._state(state, drives) for state in dynamics.equations]
        outputs = [self._output(name) for name in dynamics.outputs]
        delays = [self._delay(name) for name in dynamics.delays]
        return Program(
            *self.tape.build(),
            states=np.array(states, dtype=np.int64).reshape(-1, STATE_COLUMNS),
            outputs=np.array(outputs, dtype=np.int64).reshape(-1, OUTPUT_COLUMNS),
            delays=np.array(delays, dtype=np.int64).reshape(-1, DELAY_COLUMNS),
            longest_lag=float(dynamics.longest_lag),
            unknowns=len(self._columns),
            columns=np.array(self._columns, dtype=np.int64),
            coupled=bool(drives),
            jitter_stream=dynamics.jitter_stream,
        )

    def before_release(self, release: Expression) -> int:
        """A register that holds 1 at the samples before that time, and 0 at the others."""
        return self.tape.emit(Op.LESS, self.at_sample[TIME], self.tape.compile(release, self.fixed))

    def _state(self, state: str, drives: dict[str, int]) -> tuple[int, ...]:
        dynamics, tape, fixed, at_step = self._dynamics, self.tape, self.fixed, self.at_step
        one = tape.number(1.0)
        drift = tape.compile(dynamics.equations[state], fixed | at_step)
        if drift in at_step.values():  # the kernel overwrites states while it reads drifts
            drift = tape.multiply_add(drift, one)
        order = tape.compile(dynamics.orders[state], fixed)
        start = tape.compile(dynamics.initial[state], fixed)
        slope = tape.compile(dynamics.initial_slope.get(state, (0.0,)), fixed)
        slope = tape.multiply_add(slope, tape.emit(Op.LESS, one, order))
        drive = drives.get(state, tape.number(0.0))
        return (
            at_step[state],
            drift,
            drive,
            self.at_sample[state],
            order,
            start,
            slope,
            order == one,
        )

    def _output(self, name: str) -> tuple[int, ...]:
        dynamics, tape, scope = self._dynamics, self.tape, self.fixed | self.at_sample
        prediction = tape.compile(dynamics.outputs[name], scope)
        sign = tape.variable(Section.OUTPUT)
        if name in dynamics.jitter:
            prediction = tape.multiply_add(
                tape.compile(dynamics.jitter[name], scope), sign, prediction
            )
        return prediction, self._errors[name], sign

    def _delay(self, name: str) -> tuple[int, ...]:
        dynamics, (source, lag, _) = self._dynamics, self._dynamics.delays[name]
        places = (
            list(names).index(source) if source in names else -1
            for names in (dynamics.equations, dynamics.inputs)
        )
        return self.tape.compile(lag, self.fixed), self.at_step[name], self.at_sample[name], *places

    def _drives(self) -> dict[str, int]:
        dynamics, tape, drives = self._dynamics, self.tape, dict[str, int]()
        for (state, output), expression in dynamics.gains.items():
            gain = tape.compile(expression, self.fixed | self.at_sample)
            if dynamics.release is not None:
                gain = tape.multiply_add(gain, self.before_release(dynamics.release))
            drives[state] = tape.multiply_add(gain, self._errors[output], drives.get(state))
        return drives
