"""The noise that a fit allows for: which levels are unknown, and how each enters."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.job.instrument.model import BASELINE, part_of
from fracid_identification.job.observations import USUAL_DISPERSION
from fracid_identification.job.plan import may_correlate
from fracid_identification.job.problem import Problem
from fracid_identification.job.scales import noise_estimates
from fracid_identification.job.sizes import state_size, velocity_of
from fracid_identification.job.unknowns import Unknown
from fracid_identification.models.expression import Apply, Expression

PROCESS, PAST = "process.level", "past.level"
"""Shared by the states, in units of each one's size; the first is per timescale."""

_NOISE_SHARES = (1e-9, 3.0)
"""Of an output's spread: from above the solver's rounding, to more than explains everything."""
_DISPERSIONS = (1e-4, 30.0)
"""Of a count: from what no record could tell from Poisson's, to almost only zeros."""
_BELOW_WHITE = 0.03
"""A share of the noise that the samples show. At zero, a fitted sample is infinitely likely."""
_BELOW_A_STEP = 0.1
"""A share of the resolution. With less noise a sample's chance is a jump, which has no slope."""
_WANDER = (1e-5, 0.3, 0.01)
"""The least, the most and the likely move of a baseline in a timescale, in spreads."""
_SEARCH_NOISE = 0.02
"""The least share of its spread by which the search distrusts a sample."""
_SEARCH_PROCESS = 0.15
"""So large that a wrong model follows the record too, and the surface is smooth."""
_LEAST_BANDWIDTH = 0.03
"""Per timescale. A filter that trusts the model for longer is misled by its own linearisation."""
_MOST_PROCESS = 3.0
"""A state that diffuses further than this in a timescale has no dynamics to speak of."""
_PAST_LEVELS, _LIKELY_PAST, IMPLAUSIBLE_PAST = (1e-3, 30.0), 1.0, 20.0
"""A state may rest many times its size away from where its history began."""
_MOST_CORRELATION, _LIKELY_CORRELATION = 0.98, 0.3
"""Slower noise than the first cannot be told from the signal."""
_SIZE_RANGE = 1e6
"""The factor by which the guess at a hidden state's size may be wrong."""
_STRIDE = 1.5
"""In a level's logarithm. The likelihood is far from quadratic in it over more."""
_CORRELATION_STRIDE = 0.4


class Levels(NamedTuple):
    """Expressions by output or state; those that are switched off are left out."""

    measurement: Mapping[str, Expression]
    correlation: Mapping[str, Expression]
    partial_correlation: Mapping[str, Expression]
    process: Mapping[str, Expression]
    past: Mapping[str, Expression]
    sizes: Mapping[str, Expression]


def size_of(state: str) -> str:
    return f"size.{state}"


def process_of(state: str) -> str:
    return f"process.of.{state}"


def wander_of(output: str) -> str:
    return f"wander.of.{output}"


def correlation_of(output: str) -> str:
    return f"correlation.of.{output}"


def partial_correlation_of(output: str) -> str:
    return f"partial.correlation.of.{output}"


def measurement_levels(
    problem: Problem, alone: bool
) -> tuple[dict[str, Expression], dict[str, Unknown]]:
    """By output, and the unknowns among them. Their guesses suit a search.

    If this noise is `alone`, a stated level is only its least, since it must cover any misfit too.
    """
    observations, spreads = problem.observations, problem.signal_spreads
    shares, levels, unknowns = _white_shares(problem), dict[str, Expression](), dict[str, Unknown]()
    floors = np.maximum(0 if alone else _BELOW_WHITE * shares, _NOISE_SHARES[0]) * spreads
    floors = np.maximum(floors, [_BELOW_A_STEP * problem.resolution(o) for o in problem.outputs])
    for index, (output, model) in enumerate(zip(problem.outputs, observations.models, strict=True)):
        stated = float(problem.sigmas[index])
        if alone and problem.fit.loss != "squared":  # A robust loss takes only the ratios.
            stated = math.nan
        pooled = observations.pooled and math.isnan(stated)
        sharing = slice(None) if pooled else slice(index, index + 1)
        name = "measurement.level" if pooled else f"measurement.of.{output}"
        most, levels[output] = _NOISE_SHARES[1] * float(spreads[sharing].max()), (name,)
        if not model.has_level:
            levels[output] = (0.0,)
        elif model.counts:
            unknowns[name] = _level(*_DISPERSIONS, USUAL_DISPERSION)
        elif math.isnan(stated):
            guess = float((np.maximum(shares, _SEARCH_NOISE) * spreads)[sharing].mean())
            unknowns[name] = _level(float(floors[sharing].min()), most, guess)
        elif alone:
            unknowns[name] = _level(stated, stated + max(most, stated), stated)
        else:
            levels[output] = (stated,)
    return levels, unknowns


def filter_levels(
    problem: Problem, separate: bool, floor: float = 1.0
) -> tuple[Levels, dict[str, Unknown]]:
    """The levels that the job states, and unknowns for the rest.

    The unknowns are the same whether or not each state has a `separate` process noise. The least
    process noise is multiplied by `floor`.
    """
    options, shares = problem.fit, _white_shares(problem)
    measurement, unknowns = measurement_levels(problem, alone=False)

    def unknown(name: str, lower: float, upper: float, guess: float) -> Expression:
        unknowns[name] = _level(lower, upper, guess)
        return (name,)

    correlation, partial = {}, dict[str, Expression]()
    for output, counted in zip(problem.outputs, problem.observations.counted, strict=True):
        if stated := _stated(options.noise_correlation, output):
            correlation[output] = stated
        elif may_correlate(problem) and not counted:
            correlation[output] = (name := correlation_of(output),)
            unknowns[name] = Unknown(
                "noise",
                0.0,
                _MOST_CORRELATION,
                guess=_LIKELY_CORRELATION,
                stride=_CORRELATION_STRIDE,
            )
            partial[output] = (second := partial_correlation_of(output),)
            unknowns[second] = replace(unknowns[name], lower=-_MOST_CORRELATION, guess=0.0)
    dynamics, times = problem.dynamics[0], Apply("*", 2)
    interval = min(record.interval for record in problem.records)
    least = _LEAST_BANDWIDTH * shares.min() * math.sqrt(min(interval / problem.timescale, 1))
    least = min(floor * least, _SEARCH_PROCESS)
    process, past, sizes = (dict[str, Expression]() for _ in range(3))
    for state in problem.system.states:
        size, order = state_size(problem, state), dynamics.orders[state]
        if part := part_of(state):
            sizes[state] = (size,)
            if part[0] == BASELINE:
                wander = unknown(wander_of(part[1]), *_WANDER)
                process[state] = (*wander, size / math.sqrt(problem.timescale), times)
            continue
        sizes[state] = unknown(size_of(state), size / _SIZE_RANGE, size * _SIZE_RANGE, size)
        forced = velocity_of(state) if velocity_of(state) in dynamics.equations else state
        if forced != state:
            sizes[forced] = (*sizes[state], problem.timescale, Apply("/", 2))
        pace = (problem.timescale, 0.5, *order, Apply("-", 2), Apply("^", 2))
        if stated := _stated(options.process_noise, state):
            process[forced] = stated
        elif not _only_accumulates(problem, state):
            common, own = (
                unknown(name, float(least), _MOST_PROCESS, _SEARCH_PROCESS)
                for name in (PROCESS, process_of(state))
            )
            process[forced] = (*(own if separate else common), *sizes[forced], times, *pace, times)
        delayed = any(delay.source == state for delay in dynamics.delays.values())
        if options.unknown_past and (order != (1.0,) or delayed):
            past[state] = (*unknown(PAST, *_PAST_LEVELS, _LIKELY_PAST), *sizes[state], times)
    correlation = {name: level for name, level in correlation.items() if level != (0.0,)}
    return Levels(measurement, correlation, partial, process, past, sizes), unknowns


def _only_accumulates(problem: Problem, state: str) -> bool:
    """Whether it acts on totals alone. Noise in it could not be told from that of the samples."""
    dynamics, totals = problem.dynamics[0], {o for r in problem.records for o in r.totals}
    plain = [each for output, each in enumerate(dynamics.outputs.values()) if output not in totals]
    delayed = [(delay.source,) for delay in dynamics.delays.values()]
    users = (*dynamics.equations.values(), *plain, *delayed)
    return bool(totals) and not any(state in each for each in users)


def _level(lower: float, upper: float, guess: float) -> Unknown:
    return Unknown("noise", lower, upper, "log", min(max(guess, lower), upper), stride=_STRIDE)


def _white_shares(problem: Problem) -> Floats:
    """The noise that each output's samples show, as a share of its spread."""
    return np.clip(noise_estimates(problem.records) / problem.spreads, _NOISE_SHARES[0], 1)


def _stated(levels: float | Mapping[str, float] | None, name: str) -> Expression | None:
    level = levels.get(name) if isinstance(levels, Mapping) else levels
    return None if level is None else (float(level),)
