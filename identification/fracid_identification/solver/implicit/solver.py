"""Solves one model implicitly for many candidates at once."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fracid_identification.arrays import Floats, Integers
from fracid_identification.models.derivatives import Differentiator
from fracid_identification.models.tape import Section
from fracid_identification.solver.grid import place_freely
from fracid_identification.solver.implicit import workspace
from fracid_identification.solver.implicit.history import CUBICS
from fracid_identification.solver.implicit.kernel import advance_implicitly
from fracid_identification.solver.implicit.stops import find_stops, moving_stops
from fracid_identification.solver.implicit.workspace import ATTEMPTS, JUMP, Batch, Method
from fracid_identification.solver.integrator import Samples
from fracid_identification.solver.machine_code import TieredTape
from fracid_identification.solver.modes import NO_MODES, modes_for
from fracid_identification.solver.pack import LANES, aligned
from fracid_identification.solver.program import (
    ORDER_ONE,
    SOURCE_STATE,
    Dynamics,
    Program,
    ProgramBuilder,
)
from fracid_identification.solver.sampling import SAMPLE_CURSOR
from fracid_identification.solver.stepper import Recording
from fracid_identification.solver.threads import ThreadPool
from fracid_identification.solver.tiled import (
    NO_RECORDING,
    VALUES_PER_SLICE,
    WORK_PER_SLICE,
    TiledSolver,
)
from fracid_identification.solver.work import operations_per_step

_FINEST_MEMORY, _FINEST_WITHOUT = 1e-15, 1e-20
"""The shortest step as a share of the least gap between samples. Each decade costs five modes."""
_USUAL_TOLERANCE, _USUAL_STEPS_PER_JUMP = 1e-4, 100
"""The steps grow as the fourth root of the precision."""
_STEPS_PER_SAMPLE = 5
"""What a lively solution may need beyond the usual steps."""
_HISTORY = 32_768
"""The steps that a delay can look back over. Only the part in use takes up memory."""
_EVALUATIONS, _WORK_PER_CUBE = 7, 4
"""In a step: of the equations, and of operations for each cube of the number of states."""


class ImplicitSolver(TiledSolver):
    """`most_work` replaces the limit that suits a search, where many candidates are wild."""

    def __init__(
        self,
        dynamics: Dynamics,
        samples: Samples,
        pool: ThreadPool,
        *,
        tolerance: float,
        longest: float,
        patience: float,
        most_work: float | None = None,
    ) -> None:
        self._dynamics, self._samples, self._pool = dynamics, samples, pool
        self.program, jacobian, linearised = _compile(dynamics)
        self._tape = TieredTape(self.program)
        self.grid = place_freely(samples)
        self._points = np.full((1, len(dynamics.unknowns)), np.nan)
        self._stops = find_stops(dynamics, samples, self._points)
        self._moving = moving_stops(dynamics)

        states, span = len(jacobian), float(self.grid.positions[-1])
        gaps = np.diff(self.grid.positions, prepend=0)
        gap = float(gaps[gaps > 0].min(initial=span)) or 1.0
        if self.program.states[:, ORDER_ONE].all():
            shortest, first, modes = gap * _FINEST_WITHOUT, gap * tolerance, NO_MODES
            after_a_kink = 1.0
        else:
            shortest = first = gap * max(tolerance**2, _FINEST_MEMORY)
            # A kink leaves t^(1 + q) in the memory, which no estimate of the next step can see.
            modes, after_a_kink = modes_for(span / shortest), tolerance**0.5
        kinds, effort = self._stops.kinds, (_USUAL_TOLERANCE / tolerance) ** 0.25
        jumps = np.count_nonzero(kinds >= JUMP) + np.log10(max(span / gap, 1))
        self.steps = int(effort * _USUAL_STEPS_PER_JUMP * jumps + span / longest)
        self.steps += int(kinds.size * (1 - np.log(after_a_kink)))
        patient = patience * (self.steps + effort * _STEPS_PER_SAMPLE * len(gaps))
        self._work = operations_per_step(self.program, 0, len(modes.rates)) * _EVALUATIONS
        self._work += _WORK_PER_CUBE * states**3
        self.operations = self.steps * self._work

        clock, state_size = len(self.program.constants), workspace.WEIGHTS + 2 * len(modes.rates)
        resolvents = clock + workspace.CLOCK
        factors = resolvents + 3 * len(modes.rates)
        self._method = Method(
            tolerance=float(tolerance),
            shortest=shortest,
            first=first,
            after_a_kink=after_a_kink,
            longest=float(longest),
            most_attempts=float(most_work / self._work if most_work else patient),
            modes=modes,
            jacobian=jacobian,
            linearised=linearised,
            clock=clock,
            resolvents=resolvents,
            factors=factors,
            states=factors + 3 * states**2,
            state_size=state_size,
        )
        self._batch = self._allocate(0)

    @property
    def state(self) -> Floats:
        return self._batch.packs

    @property
    def attempts(self) -> Floats:
        """The steps that each of the latest candidates tried."""
        return self.state[:, self._method.clock + ATTEMPTS].ravel()[: len(self._points)]

    def losses(self, points: Floats) -> Floats:
        self._start(points)
        self._run(len(self.grid.positions), NO_RECORDING)
        return np.fmin(self._latest_losses(), np.inf)

    def sampled(self, points: Floats, registers: Integers) -> Iterator[tuple[slice, Floats]]:
        self._start(points)
        registers, width = np.ascontiguousarray(registers), len(self.state) * LANES
        count, most = len(self.grid.positions), max(1, VALUES_PER_SLICE // (len(registers) * width))
        for first in range(0, count, most):
            end = min(first + most, count)
            values = aligned(end - first, len(registers), width)
            self._run(end, Recording(registers, first, values))
            yield slice(first, end), values[:, :, : len(points)]

    def _start(self, points: Floats) -> None:
        self._points = np.ascontiguousarray(points, dtype=np.float64)
        if len(self.state) != (tiles := -(-len(points) // LANES)):
            self._batch = self._allocate(tiles)
        if self._moving:
            self._stops = find_stops(self._dynamics, self._samples, self._points)
        self._batch.cursors[:, SAMPLE_CURSOR] = -1

    def _run(self, end_sample: int, recording: Recording) -> None:
        tiles = len(self.state)
        attempts = max(1, int(WORK_PER_SLICE / (self._work * tiles)))
        program = self._tape.for_steps(_EVALUATIONS * self.steps * tiles)
        advance = partial(
            advance_implicitly,
            *(self._method, program, self.grid, self._stops, self._batch, self._points),
            *(recording, end_sample, attempts),
        )
        while self._batch.cursors[:, SAMPLE_CURSOR].min() < end_sample:
            self._pool.check()
            self._pool.share(
                lambda first, end, *_: advance(first, end), tiles, range(1), self.operations * tiles
            )
        if end_sample == len(self.grid.positions):
            longest = self.state[:, self._method.clock + ATTEMPTS].max(axis=1)
            self._pool.spent += int(self._work * longest.sum())

    def _allocate(self, tiles: int) -> Batch:
        method, delays = self._method, len(self.program.delays)
        packs = aligned(tiles, method.states + len(method.jacobian) * method.state_size, LANES)
        steps = _HISTORY if self.program.delays[:, SOURCE_STATE].max(initial=-1) >= 0 else 0
        history = np.empty((tiles, LANES, steps, CUBICS + 4 * delays))
        return Batch(packs, np.empty((tiles, workspace.CURSORS), np.int64), history)


def _compile(dynamics: Dynamics) -> tuple[Program, Integers, Integers]:
    """The program, the registers of its Jacobian, and those of the states that this is taken at."""
    builder = ProgramBuilder(dynamics)
    tape = builder.tape
    states = {name: tape.variable(Section.JACOBIAN) for name in dynamics.equations}
    scope, zero = builder.fixed | builder.at_step | states, tape.number(0.0)
    drifts = [tape.compile(equation, scope) for equation in dynamics.equations.values()]
    by_state = [Differentiator(tape, register) for register in states.values()]
    slopes = [[by.of(drift) for by in by_state] for drift in drifts]
    jacobian = [[zero if slope is None else slope for slope in row] for row in slopes]
    return (
        builder.build(),
        np.array(jacobian, np.int64).reshape(len(states), len(states)),
        np.array([*states.values()], np.int64),
    )
