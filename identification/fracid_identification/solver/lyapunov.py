"""The largest Lyapunov exponent of a model, with its memory kept.

Pairs of solutions start a tiny distance apart. Whenever a pair has drifted, the whole difference
between the two (states, recent steps and modes alike) is scaled back, which is exact for a linear
perturbation and so loses none of the history (Benettin et al., 1980, in the space of the modes).
"""

import math
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.models.expression import Apply
from fracid_identification.solver.batch import Batch
from fracid_identification.solver.grid import Grid
from fracid_identification.solver.pack import LANES
from fracid_identification.solver.program import STATE, Dynamics, compile_dynamics
from fracid_identification.solver.threads import ThreadPool

_SEPARATION = 1e-9
"""Relative to the size of the state."""
_LOST_IN_ROUNDING = 1e-5
"""The share of the separation at which a shrinking one is followed no further."""
_SMALLEST = 1e-200
_PAIR_OFFSET = 1e-3
_TRANSIENT_SHARE = 0.15
_LEAST_CHECKS = 24


def largest_exponent(
    dynamics: Dynamics, values: Floats, grid: Grid, pool: ThreadPool
) -> float | None:
    """The exponent per unit of time over the grid, or None if the solution is not finite."""
    nudges = tuple(f"nudge.{state}" for state in dynamics.initial)
    initial = {
        state: (*expression, nudge, Apply("+", 2))
        for (state, expression), nudge in zip(dynamics.initial.items(), nudges, strict=True)
    }
    nudged = replace(dynamics, outputs={}, initial=initial, unknowns=dynamics.unknowns + nudges)
    return _growth_rate(Batch(compile_dynamics(nudged), grid, pool=pool), values)


def _growth_rate(batch: Batch, values: Floats) -> float | None:
    program, total = batch.program, batch.grid.steps + 1
    size = _size_of_state(batch, values)
    if not _SMALLEST < size < 1 / _SMALLEST:
        return None
    # Each pair starts elsewhere, so that on an attractor they average over different paths.
    angles = np.outer(np.arange(LANES) // 2 + 1, np.arange(len(program.states)) + 1)
    nudges = _PAIR_OFFSET * size * np.abs(np.sin(angles))
    nudges[:2] = 0
    apart = np.cos(angles[1::2])
    nudges[1::2] += _SEPARATION * size * apart / np.linalg.norm(apart, axis=1, keepdims=True)
    batch.start(np.hstack([np.tile(values, (LANES, 1)), nudges]))

    steps, growths = [0], [np.full(LANES // 2, np.log(_SEPARATION * size))]
    sizes, removed, stride = np.full(LANES // 2, size), np.zeros(LANES // 2), 16
    rows, packs = program.states[:, STATE], batch.state[0]
    references, companions = packs[:, ::2], packs[:, 1::2]
    with np.errstate(all="ignore"):
        while steps[-1] < total:
            steps.append(min(steps[-1] + stride, total))
            batch.run(range(*steps[-2:]))
            states = references.take(rows, axis=0)
            sizes = np.maximum(sizes, np.maximum.reduce(np.abs(states)))
            differences = companions - references
            apart = np.sqrt(np.add.reduce(np.square(differences.take(rows, axis=0) / sizes)))
            ratio = np.maximum(apart / _SEPARATION, _LOST_IN_ROUNDING / 10)
            if not math.isfinite(ratio[0]):
                return None
            growths.append(removed + np.log(ratio * _SEPARATION * sizes))
            if ratio[0] < _LOST_IN_ROUNDING:
                break
            # Scaling up would magnify the rounding in sums that cancel, so only scale down.
            shrink = np.maximum(ratio, 1.0)
            np.add(references, differences / shrink, out=companions)
            removed = removed + np.log(shrink)
            change = np.fmax.reduce(np.abs(growths[-1] - growths[-2]))
            stride = stride * 2 if change < 3 else max(1, stride // 2) if change > 7 else stride
            stride = min(stride, total // _LEAST_CHECKS + 1)
    return _slope(np.array(steps) * batch.grid.step, np.array(growths))


def _slope(times: Floats, growths: Floats) -> float | None:
    finite = np.isfinite(growths).all(axis=0)
    if not finite.any():
        return None
    growth = growths[:, finite].mean(axis=1)
    late = max(0, min(int(times.searchsorted(_TRANSIENT_SHARE * times[-1])), len(times) - 2))
    centred = times[late:] - times[late:].mean()
    return float((centred * growth[late:]).sum() / (centred * centred).sum())


def _size_of_state(batch: Batch, values: Floats) -> float:
    """The largest that any state is at a few early moments."""
    batch.start(np.concatenate([values, np.zeros(len(batch.program.states))])[None])
    size, done = 0.0, 0
    for end in (1, 64, 512):
        batch.run(range(done, min(end, batch.grid.steps + 1)))
        states = batch.state[0, batch.program.states[:, STATE], 0]
        size, done = float(np.abs(states).max(initial=size)), end
    return size or 1.0
