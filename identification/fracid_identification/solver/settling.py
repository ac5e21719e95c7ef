"""Starts that depend on the candidate: an equilibrium, or the steady state of repeated doses.

They are found before each solution, and reach the kernels as further unknowns.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.models.evaluation import evaluate, jacobians
from fracid_identification.models.expression import TIME, Expression, substitute
from fracid_identification.models.system import Delay
from fracid_identification.solver.integrator import (
    Bands,
    Doses,
    FilterSolver,
    Forcing,
    Integrator,
    Path,
    Samples,
    Solver,
)
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.threads import ThreadPool

RESTING = "resting.before.the.start"
"""The constant that is 1 in the search for the equilibrium, and 0 from the start on."""

_ITERATIONS, _GROWTH, _LONGEST = 80, 3.0, 1e10
"""Implicit steps grow from the fastest time constant to so many of them, and so become Newton's."""
_DIFFERENCE, _SETTLED, _NEUTRAL = 1e-6, 1e-13, 1e-7
"""Relative: to a state's size twice, and then to the fastest rate."""
_DOSES_IN_A_STAGE, _STAGES, _AGREEMENT = 8, 4, 1e-3
_JUST_BEFORE = 1e-9


def settling_states(equations: Mapping[str, Expression], delays: Mapping[str, Delay]) -> list[str]:
    """All but those that act on nothing, such as an amount excreted, which may grow for ever."""
    acting = {delay.source for delay in delays.values()}.union(*equations.values())
    return [state for state in equations if state in acting]


class Settling:
    """A model whose start is among its unknowns, and the values of those."""

    def __init__(
        self, dynamics: Dynamics, samples: Samples, integrator: Integrator, pool: ThreadPool
    ) -> None:
        self._unsettled, self._samples = replace(dynamics, settles=None), samples
        self._states = settling_states(dynamics.equations, dynamics.delays)
        names = {state: f"settled.{state}" for state in self._states}
        self.dynamics = replace(
            self._unsettled,
            initial={**dynamics.initial, **{state: (name,) for state, name in names.items()}},
            unknowns=(*dynamics.unknowns, *names.values()),
        )
        self._run_in = None
        if dynamics.settles:
            states = replace(self._unsettled, outputs={s: (s,) for s in self._states})
            self._run_in = integrator.solver(states, _repeated(samples, dynamics.settles), pool)

    @np.errstate(all="ignore")
    def completed(self, points: Floats) -> Floats:
        """With each start appended; NaN where there is none, so that the candidate diverges."""
        own = np.atleast_2d(points)[:, : len(self._unsettled.unknowns)]
        if not len(own):
            starts = np.empty((0, len(self._states)))
        elif self._run_in:
            troughs = np.concatenate([run for _, run in self._run_in.outputs(own)])
            starts = _limit(troughs, float(np.abs(self._samples.forcing.regimen.amounts).max())).T
        else:
            starts = equilibria(self._unsettled, self._states, self._samples, own)
        whole = np.hstack([own, starts])
        return whole if points.ndim > 1 else whole[0]


def settled_solver(
    integrator: Integrator,
    dynamics: Dynamics,
    samples: Samples,
    pool: ThreadPool,
    make: Callable[[Dynamics], Solver] | None = None,
) -> Solver:
    """The integrator's solver, or the one that `make` gives, from wherever the model starts."""
    make = make or (lambda model: integrator.solver(model, samples, pool))
    if dynamics.settles is None or not settling_states(dynamics.equations, dynamics.delays):
        return make(dynamics)
    settling = Settling(dynamics, samples, integrator, pool)
    return _Settled(make(settling.dynamics), settling.completed)


def equilibria(dynamics: Dynamics, states: list[str], samples: Samples, points: Floats) -> Floats:
    """By pseudo-transient continuation, which follows the flow and keeps what that conserves."""
    scope: dict[str, Floats] = dynamics.scope(points) | {RESTING: np.ones((1, 1))}
    scope[TIME] = np.full((len(points), 1), np.nextafter(samples.start, -np.inf))
    scope |= zip(dynamics.inputs, samples.forcing.at(np.array([samples.start])).T, strict=True)
    sources = {name: (delay.source,) for name, delay in dynamics.delays.items()}
    rates = {state: substitute(dynamics.equations[state], sources) for state in states}

    def table(expressions: Mapping[str, Expression]) -> Floats:
        return np.hstack([evaluate(expressions[s], scope) + 0 * scope[TIME] for s in states])

    x, found = table(dynamics.initial), np.zeros(len(points), bool)
    sizes = np.abs(x)
    for iteration in range(_ITERATIONS):
        scope |= {state: x[:, [at]] for at, state in enumerate(states)}
        sizes = np.fmax(sizes, np.abs(x))
        steps = _DIFFERENCE * np.where(sizes > 0, sizes, 1)
        slopes = jacobians(rates, scope, {s: steps[:, [at]] for at, s in enumerate(states)})[:, 0]
        slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
        fastest = np.abs(slopes).sum(axis=2).max(axis=1)
        damping = np.where(fastest > 0, 2 * fastest, 1) / min(_GROWTH**iteration, _LONGEST)
        matrices = damping[:, None, None] * np.eye(len(states)) - slopes
        drifts = table(rates)
        # The rounding of a rate's terms is as near to zero as it can come.
        terms = (np.abs(slopes) @ sizes[..., None])[..., 0]
        found = (np.abs(drifts) <= _SETTLED * terms).all(axis=1)
        if (done := found | ~np.isfinite(drifts).all(axis=1)).all():
            break
        x[~done] += np.linalg.solve(matrices[~done], drifts[~done, :, None])[..., 0]
    # Matignon's (1996) condition. Of several orders the lowest is taken, which rules out the least.
    eigenvalues = np.linalg.eigvals(slopes)
    growing = np.abs(np.angle(eigenvalues)) < np.pi / 2 * table(dynamics.orders).min(1)[:, None]
    growing &= np.abs(eigenvalues.real) > _NEUTRAL * fastest[:, None]
    return np.where((found & ~growing.any(axis=1))[:, None], x, np.nan)


def _repeated(samples: Samples, interval: float) -> Samples:
    """The regimen up to the start, with the trough after each stage of it as a sample."""
    (states, delays, amounts), count = samples.forcing.regimen, _DOSES_IN_A_STAGE * _STAGES
    times = samples.start + interval * np.arange(-count, 1)
    doses = Doses(states, np.add.outer(times[:-1], delays).ravel(), np.tile(amounts, (count, 1)))
    troughs = times[_DOSES_IN_A_STAGE::_DOSES_IN_A_STAGE] - _JUST_BEFORE * interval
    forcing = Forcing(times[:1], samples.forcing.at(times[-1:]), True, doses)
    return Samples(float(times[0]), troughs, forcing)


def _limit(troughs: Floats, dose: float) -> Floats:
    """Aitken's, which is exact for one slow mode. The earlier stages must have given the same."""
    steps = np.diff(troughs, axis=0)
    sizes = np.abs(troughs).max(axis=0)
    ratios = np.where(np.abs(steps[1:]) > _NEUTRAL * (sizes + dose), steps[1:] / steps[:-1], 0)
    earlier, last = troughs[2:] + steps[1:] * ratios / (1 - ratios)
    # A trough may be only the solver's error in a state that has emptied.
    agreed = np.abs(last - earlier) <= _AGREEMENT * np.fmax(np.abs(last), _AGREEMENT * dose)
    settled = agreed & (ratios[-1] < 1)
    limits: Floats = np.where(settled, last, np.nan)
    return limits


class _Settled(FilterSolver):
    """It is a filter if the one within is."""

    def __init__(self, inner: Solver, completed: Callable[[Floats], Floats]) -> None:
        self._inner, self._completed = cast(FilterSolver, inner), completed
        self.steps, self.operations = inner.steps, inner.operations

    def losses(self, points: Floats) -> Floats:
        return self._inner.losses(self._completed(points))

    def outputs(self, points: Floats) -> Iterator[tuple[slice, Floats]]:
        return self._inner.outputs(self._completed(points))

    def diverged(self) -> Flags:
        return self._inner.diverged()

    def path(self, point: Floats, first: int = 0) -> Path:
        return self._inner.path(self._completed(point), first)

    def innovations(self, points: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
        return self._inner.innovations(self._completed(points))

    def bands(self, point: Floats, neighbours: Floats, first: int = 0) -> Bands:
        return self._inner.bands(self._completed(point), self._completed(neighbours), first)

    def ensemble(
        self,
        point: Floats,
        neighbours: Floats,
        mixtures: Floats,
        seen: int,
        random: np.random.Generator,
    ) -> Iterator[tuple[slice, Floats]]:
        point, neighbours = self._completed(point), self._completed(neighbours)
        return self._inner.ensemble(point, neighbours, mixtures, seen, random)
