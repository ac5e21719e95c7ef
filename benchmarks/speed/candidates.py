"""The time for one candidate of a search, and how near that is to the processor's limits."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from benchmarks.speed import peers
from benchmarks.speed.timing import Rounds, Timer, seconds
from benchmarks.speed.versions import Probes, Version
from benchmarks.tables import print_row
from fracid_identification.arrays import Floats
from fracid_identification.solver.compilation import outlined
from fracid_identification.solver.modes import BLOCK, modes_for
from fracid_identification.solver.pack import LANES, address, aligned, packs, scratch

ROUNDS = 7
_THREAD_ROUNDS = 35
"""Each core's speed drifts on its own, so a round's gain can be anything from 0.8 to 2.5."""
PEERS = {
    "pycaputo": (peers.pycaputo_solver, 2_000),
    "NumPy loop": (peers.numpy_solver, 20_000),
    "compiled loop": (peers.compiled_solver, 20_000),
}
"""Each with the most steps that it is given."""
POLYNOMIAL = {"x": "z + (y - a)*x", "y": "1 - b*y - x^2", "z": "-x - c*z"}
TRANSCENDENTAL = {"x": "z + (tanh(y) - a)*x", "y": "1 - b*y - sin(x)", "z": "-x - c*exp(z)"}


def experiment(steps: int, equations: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The financial system's three parameters, from a clean record with a sample at each step."""
    states = peers.compiled_solver(steps)(peers.TRUTH)
    record = {"t": peers.STEP * np.arange(steps + 1), **dict(zip("xyz", states.T, strict=True))}
    job = {"model": equations or "financial", "data": record, "step": peers.STEP}
    job["initial"] = dict(zip("xyz", peers.INITIAL, strict=True))
    if equations:
        job["orders"] = dict(zip("xyz", peers.ORDERS, strict=True))
        job["parameters"] = dict(zip("abc", peers.BOUNDS, strict=True))
    return job


def against_peers(probes: Mapping[str, Probes]) -> None:
    reference = peers.pycaputo_solver(200)(peers.TRUTH)
    for make, _ in PEERS.values():
        np.testing.assert_allclose(make(200)(peers.TRUTH), reference, rtol=0, atol=1e-9)
    for steps in (200, 2_000, 20_000):
        job = experiment(steps)
        timers: dict[str, Timer] = {n: partial(p, "candidate", job, 1) for n, p in probes.items()}
        for name, (make, most) in PEERS.items():
            if steps <= most:
                timers[name] = partial(seconds, partial(make(steps), peers.TRUTH))
        timers["its multiply-adds at the peak rate"] = _at_the_peak(_multiply_adds(steps))
        Rounds(timers, ROUNDS).print(f"candidate, {steps:,} steps")


def with_functions(probes: Probes) -> None:
    models = {"fracid": TRANSCENDENTAL, "a polynomial model": POLYNOMIAL}
    timers = {n: partial(probes, "candidate", experiment(2_000, m), 1) for n, m in models.items()}
    Rounds(timers, ROUNDS).print("candidate with tanh, sin and exp, 2,000 steps")


def with_two_threads(version: Version, probes: Probes) -> None:
    """Two separate processes share nothing, so they show what a second core can give."""
    request = ("candidate", experiment(2_000))
    with version.probes() as other, ThreadPoolExecutor(2) as pool:

        def side_by_side() -> float:
            return 1 / sum(pool.map(lambda each: 1 / each(*request, 1), (probes, other)))

        other(*request, 1)
        timers = {
            "fracid": partial(probes, *request, 2),
            "one thread": partial(probes, *request, 1),
        }
        rounds = Rounds(timers | {"two processes": side_by_side}, _THREAD_ROUNDS)
    rounds.print("candidate, 2,000 steps, two threads")
    gain = rounds.ratio("one thread", "two processes")
    print_row("two processes against one", "", "", f"{gain:.3g}x")


def _multiply_adds(steps: int) -> float:
    """Those of the two fractional states' memory sums; the equations and the loss do not count."""
    per_mode = 3 * BLOCK + 4  # as 0.1.0 needs, so that less work counts as a gain
    return 2 * steps * (len(modes_for(steps).table) * per_mode / BLOCK + BLOCK + 1)


def _at_the_peak(multiply_adds: float) -> Timer:
    """With every operand in a register. AVX2 has room for five sums, and AVX-512 needs twelve."""
    loops = {chains: _spinner(chains) for chains in (5, 12)}
    return lambda: (
        multiply_adds * min(seconds(loop) / chains for chains, loop in loops.items()) / 1e6 / LANES
    )


def _spinner(chains: int) -> Callable[[], None]:
    """A million multiply-adds on each of so many independent sums."""

    @outlined
    def spin(numbers: Floats) -> None:
        cells, sums = packs(address(numbers)), scratch(12)
        factor, addend = cells[chains], cells[chains + 1]
        for chain in range(chains):
            sums[chain] = cells[chain]
        for _ in range(1_000_000):
            for chain in range(chains):
                sums[chain] = sums[chain] * factor + addend
        for chain in range(chains):
            cells[chain] = sums[chain]

    numbers = aligned(chains + 2, LANES)
    numbers[:] = 0.5
    spin(numbers)
    return partial(spin, numbers)
