"""Short solutions that show a model's time scales and sizes, from which a mesh is laid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fracid_identification.analysis import jumps
from fracid_identification.analysis.mesh import FEWEST_SAMPLES, Mesh
from fracid_identification.analysis.subject import Subject, nudged, with_nudges
from fracid_identification.arrays import TINY, Floats, Integers
from fracid_identification.job.specification import SolverOptions
from fracid_identification.simulation.stiffness import NEAR_THE_LIMIT
from fracid_identification.solver.implicit.integrator import Implicit
from fracid_identification.solver.integrator import Integrator, Samples
from fracid_identification.solver.predictor_corrector import PredictorCorrector
from fracid_identification.solver.threads import ThreadPool

_SAMPLES, _LONGER, _ROUNDS = 2_048, 8, 14
"""Each round is so much longer than the last, until the solution oscillates or has settled."""
_SWINGS, _TOO_MANY_SWINGS = 8, 128
"""In the later half: enough to time, and as many as its samples can show."""
_SETTLED, _ROUNDING = 0.02, 1e-9
"""What a state still moves: as a share of all that it has moved, and of its size."""
_PILOT_TOLERANCE, _TOLERANCE = 1e-4, 1e-5
_STEPS_PER_CROSSING = 32
"""Of a state's range at its top speed: a hundred to the period of a sine."""
_FEWEST_PER_PERIOD, _MOST_PER_PERIOD, _IMPLICIT_PER_PERIOD = 64, 4_096, 512
"""Steps. Where more would be needed, the implicit method is the faster."""
_FEWEST_TO_SETTLE = 8
"""Steps in a tenth of the time that it takes."""
_USUAL_STEPS, _FEWEST_PERIODS, _UNBOUNDED_PERIODS = 250_000, 100, 30
"""A default solution is cut to so many steps, if it keeps so many periods; or, before overflow."""
_MOST_STEPS = 1_000_000
"""Of a default solution, however slow the system."""
_IMPLICIT_SAVING = 3
"""Its default solutions are so much shorter."""
_FEWEST_SLOW_PERIODS, _SLOW_ROUNDS = 40, 2
"""In a default solution; and the further rounds in which a slow state may show its own."""
_CONTRACTION = 20.0
"""The fastest rate but one, times the time between renormalisations."""
_MOMENTS, _LASTING = 64, 0.95
"""Along a path; and the quantile of them, since a brief excursion does no harm."""


class Flight(NamedTuple):
    """One point's solution, as far as it is finite."""

    times: Floats
    states: Floats
    """By time and state."""
    period: float
    """Of the fastest state; or a tenth of the time that it takes to settle; or that to grow."""
    swings: Integers
    """By state: those that last; all 0 unless it oscillates."""
    bounded: bool
    slowest: float = 0.0
    """The period of its slowest state, or a quarter of the time that it takes to settle."""

    @property
    def late(self) -> Floats:
        """The part that shows how it goes on, or all of it if it does not."""
        return self.states[len(self.times) // 2 :] if self.swings.any() else self.states

    @property
    def paces(self) -> Floats:
        """By state: the mean speed of its lasting motion."""
        if not self.swings.any():
            return np.zeros(len(self.swings))
        return np.asarray(np.abs(np.diff(self.late, axis=0)).mean(axis=0) / np.diff(self.times)[0])


@dataclass(frozen=True, eq=False)
class Pilot:
    subject: Subject
    points: Floats
    flights: Sequence[Flight]

    @property
    def sizes(self) -> Floats:
        """By state. A solution that runs away counts with its start alone."""
        parts = [each.states if each.bounded else each.states[:1] for each in self.flights]
        return _sizes(np.vstack([*parts, self.subject.initial(self.points)]))

    @property
    def period(self) -> float:
        return float(np.median([each.period for each in self._leading()]))

    @property
    def swinging(self) -> list[str]:
        """The states that oscillate, or else all; if possible, none that turns or adds up."""
        subject, swings = self.subject, np.sum([each.swings for each in self.flights], axis=0)
        ranks = 2 * (swings > 0) + 3 * (subject.watched & ~subject.angles(self.sizes))
        return [s for s, rank in zip(subject.states, ranks, strict=True) if rank == ranks.max()]

    def mesh(
        self, solver: SolverOptions, periods: float, duration: float | None, transient: float
    ) -> Mesh:
        """Of so many periods, unless a `duration` is stated."""
        period, slopes = min(each.period for each in self._leading()), self._slopes()
        settles = all(each.bounded and not each.swings.any() for each in self._leading())
        step = period / (_FEWEST_TO_SETTLE if settles else _FEWEST_PER_PERIOD)
        step = min(step, *map(self._resolving_step, self._indices()))
        stable = step
        while stable > period / _MOST_PER_PERIOD and not self._is_stable(stable, slopes):
            stable /= 2
        explicit = solver.step is not None or solver.method == "predictor-corrector"
        implicit = solver.method == "implicit" or solver.tolerance is not None
        if implicit := not explicit and (implicit or stable <= period / _MOST_PER_PERIOD):
            step = max(step, period / _IMPLICIT_PER_PERIOD)
        else:
            step = solver.step or max(stable, period / _MOST_PER_PERIOD / 2)
        step = solver.step or _rounded(step)
        if duration is None:
            usual = np.clip(_USUAL_STEPS * step / self.period, _FEWEST_PERIODS, None)
            bounded = any(each.bounded for each in self.flights)
            usual = max(periods / _IMPLICIT_SAVING, _FEWEST_PERIODS) if implicit else usual
            count = min(periods, usual) if bounded else _UNBOUNDED_PERIODS
            slow = _FEWEST_SLOW_PERIODS * float(np.median([e.slowest for e in self._leading()]))
            duration = _rounded(max(count * self.period, slow))
            duration = float(np.clip(duration, FEWEST_SAMPLES * step, _MOST_STEPS * step))
        rates = np.sort(np.abs(np.linalg.eigvals(slopes)))[..., -2:][..., 0]
        fast = 0.0 if self.subject.has_memory else float(np.quantile(rates, _LASTING))
        longest = period * (4 if self.subject.has_memory else 2)
        return Mesh(
            interval=solver.step or min(step, duration / FEWEST_SAMPLES),
            tolerance=(solver.tolerance or _TOLERANCE) if implicit else None,
            duration=duration,
            transient=transient,
            stretch=float(np.clip(_CONTRACTION / (fast + TINY), longest / 32, longest)),
            sizes=tuple(self.sizes.tolist()),
            paces=tuple(np.median([each.paces for each in self._leading()], axis=0).tolist()),
            speeds=tuple(np.max([self._speeds(at) for at in self._indices()], axis=0).tolist()),
        )

    def is_stable_at(self, step: float) -> bool:
        """Whether the predictor-corrector is."""
        return self._is_stable(step, self._slopes())

    def _indices(self) -> list[int]:
        """Of the flights that oscillate; or else of those that stay bounded; or else of all."""
        flights = list(enumerate(self.flights))
        swinging = [at for at, each in flights if each.swings.any()]
        return swinging or [at for at, each in flights if each.bounded] or [at for at, _ in flights]

    def _leading(self) -> list[Flight]:
        return [self.flights[at] for at in self._indices()]

    @np.errstate(all="ignore")
    def _resolving_step(self, index: int) -> float:
        flight, point = self.flights[index], self.points[[index]]
        if not flight.bounded or self.subject.dynamics.delays:
            return math.inf
        rates = self.subject.rates(point, flight.late, flight.times[-len(flight.late) :])
        crossings = np.ptp(flight.late, axis=0) / np.abs(rates).max(axis=0)
        crossings **= 1 / self.subject.orders(point)[0]
        moving = (flight.swings > 0) if flight.swings.any() else crossings > 0
        return float(np.fmin.reduce(crossings[moving], initial=np.inf)) / _STEPS_PER_CROSSING

    def _slopes(self) -> Floats:
        """By flight and moment."""
        found, steps = [], 1e-6 * self.sizes[None]
        for point, flight in zip(self.points, self.flights, strict=True):
            last = len(flight.times) - 1 if flight.bounded else 0
            rows = np.linspace(0, last, _MOMENTS).astype(int)
            found.append(
                self.subject.slopes(point[None], flight.states[rows], steps, flight.times[rows])
            )
        return np.nan_to_num(np.array(found), posinf=0, neginf=0)

    def _is_stable(self, step: float, slopes: Floats) -> bool:
        gains = PredictorCorrector(step).explicit_gains(self.subject.orders(self.points))
        radii = np.abs(np.linalg.eigvals(slopes * gains[:, None, :, None])).max(axis=-1)
        return bool(np.quantile(radii, _LASTING, axis=1).max() <= NEAR_THE_LIMIT)

    def _speeds(self, index: int) -> list[float]:
        flight = self.flights[index]
        times = flight.times[-len(flight.late) :]
        path = self.subject.scope(self.points[[index]], flight.late, times)
        return list(jumps.speeds(self.subject.dynamics, path))


def fly(subject: Subject, points: Floats, pool: ThreadPool) -> Pilot:
    """Solve each point until its solution oscillates, settles or is lost."""
    starts = subject.initial(points)
    outputs = {state: (state,) for state in subject.states}
    dynamics = nudged(replace(subject.dynamics, outputs=outputs), _sizes(starts).tolist())
    first = span = _first_span(subject, points, starts)
    lost = np.zeros(len(subject.states), np.int64)
    flights = [
        Flight(np.array([subject.start]), start[None], first / 3, lost, False) for start in starts
    ]
    flying = list(range(len(points)))
    for _ in range(_ROUNDS):
        times = subject.start + span * np.arange(_SAMPLES + 1) / _SAMPLES
        integrator: Integrator = Implicit(span / 256, _PILOT_TOLERANCE)
        if jumps.switches(dynamics):  # On a switch that attracts, it would take no end of steps.
            integrator = PredictorCorrector(span / _SAMPLES / _LONGER)
        solver = integrator.solver(dynamics, Samples(subject.start, times), pool)
        paths = np.concatenate([run for _, run in solver.outputs(with_nudges(points[flying]))])
        for index, path in zip(list(flying), paths.transpose(2, 0, 1), strict=True):
            landed = True
            if np.isfinite(path).all():
                flights[index], landed = _seen(flights[index], times, path, subject)
            if landed:
                flying.remove(index)
        span *= _LONGER
        if not flying:
            break
    return Pilot(subject, points, flights)


@np.errstate(all="ignore")
def _first_span(subject: Subject, points: Floats, starts: Floats) -> float:
    """About three periods of the fastest motion at the start."""
    sizes = _sizes(starts)
    slopes = np.nan_to_num(subject.slopes(points, starts, 1e-6 * sizes[None]), posinf=0, neginf=0)
    rates = np.abs(np.linalg.eigvals(slopes)).max(axis=1)
    rate = float((rates ** (1 / subject.orders(points).mean(axis=1))).max())
    rate = max(rate, float((2 * np.pi / subject.drive_periods(points)).max(initial=0)))
    span = 20 / rate if TINY < rate < math.inf else 1.0
    return max(span, 4 * subject.dynamics.longest_lag)


@np.errstate(all="ignore")
def _seen(before: Flight, times: Floats, path: Floats, subject: Subject) -> tuple[Flight, bool]:
    """What a longer solution adds, and whether that is enough."""
    span, (_, _, third, last) = times[-1] - times[0], np.array_split(path, 4)
    late, sizes = np.vstack([third, last]), _sizes(path)
    low, reach = late.min(axis=0), np.ptp(late, axis=0)
    swings = np.array([_swings(column) for column in ((late - low) / reach).T])
    growth = np.ptp(last, axis=0) / np.ptp(third, axis=0)
    swings *= (reach > 1e3 * _ROUNDING * sizes) & ((growth < 2) | (swings > _TOO_MANY_SWINGS))
    away = np.abs(path - path[-1]) > _SETTLED * np.ptp(path, axis=0) + _ROUNDING * sizes
    away[:, ~subject.watched] = False
    if before.bounded or swings.max() >= _SWINGS:
        # The first samples that showed the fast motion show it best.
        flight = (
            before if before.bounded else Flight(times, path, span / 2 / swings.max(), swings, True)
        )
        slow = away[len(path) // 2 :].any(axis=0) & ~subject.angles(sizes)
        fewest = swings[slow].min(initial=_TOO_MANY_SWINGS)
        if fewest >= _SWINGS / 2:
            return flight._replace(slowest=span / 2 / fewest), True
        longest = _LONGER**_SLOW_ROUNDS * np.ptp(flight.times)
        return flight._replace(slowest=span / _SWINGS / _LONGER), bool(span > longest / 2)
    moving = np.flatnonzero(away.any(axis=1)).max(initial=0) / len(path)
    if moving >= 0.5:
        return before._replace(times=times, states=path), False
    settling = span * max(moving, 0.05)
    return Flight(times, path, settling / 10, 0 * swings, True, settling / 4), True


def _swings(shares: Floats) -> int:
    """The rises from below to above some level of a series between 0 and 1, past any ripple."""
    rises = (
        np.count_nonzero(np.diff(1 * (shares[np.abs(shares - level) > 0.05] > level)) > 0)
        for level in (0.25, 0.5, 0.75)
    )
    return int(max(rises))


def _sizes(states: Floats) -> Floats:
    sizes = np.abs(states).max(axis=0)
    return np.where(sizes > 0, sizes, sizes.max() or 1.0)


def _rounded(number: float) -> float:
    """To two digits, which a reader can copy."""
    return float(f"{number:.2g}")
