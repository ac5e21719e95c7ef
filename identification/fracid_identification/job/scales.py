"""What a record shows before any model is solved: its size, its pace, and where it starts."""

import math
from collections.abc import Sequence

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.job.problem import Record
from fracid_identification.job.specification import Range

STEPS_PER_TIMESCALE = 8
"""Fifty a period, which is accurate enough to rank candidates."""

LONG = 25
"""In timescales: four periods, beyond which a record may be chaotic and defeat a free run."""
FEWEST_FOR_OUTLIERS = 20
"""Fewer samples do not show what is usual."""
_SPIKE = 4.0
"""Times the upper quartile of the second differences: eleven deviations of white noise."""
_MOST_EXAMINED_SAMPLES = 200_000
"""More would change no estimate here, and only take time."""
_CONSTANT = 1e-12
"""A spread below this share of a series' size is rounding."""
_NEGLIGIBLE = 1e-90
"""A size whose reciprocal could hardly be squared."""
_FIRST_RISE = 0.1
"""A share of the variance: clear of the noise, and short of any slow wandering."""
_LAG_GROWTH, _LONGEST_LAG = 1.3, 2 / 3
"""Lags grow slowly enough not to skip a period, up to a share that still leaves many pairs."""
_LEAST_STEPS = 200
"""A short record is cheap to solve, and may hide dynamics faster than it shows."""
_MOST_INTERVALS_PER_SAMPLE = 4
"""A record with more is too uneven for its samples to lie on any grid."""
_TEMPLATE_STEPS, _MOST_TEMPLATE_REFINEMENT = 2, 8
"""A template's step presumes its own units of time, so it is followed only so far."""
_ROUNDED_RATIO = 1e-6
"""So that a step which divides the interval is not halved by rounding."""
_START_MARGINS, _LATE_START_MARGINS = (0.5, 0.1), (2.0, 1.0)
"""Times the series' range and its first value. More can happen before a late first sample."""
_DEEPEST_FALL, _MOST_GROWTH = 100.0, 1e4
"""Factors: a series that falls further is in its noise, and wider bounds would defeat a search."""


def output_spreads(records: Sequence[Record]) -> Floats:
    """Each output's standard deviation; for one that is constant, its size or else 1."""
    spreads = []
    for output in range(records[0].measured.shape[1]):
        if sizes := [s for r in records if r.radians and len(s := _moduli(r, output))]:
            spreads.append(np.sqrt(np.square(np.concatenate(sizes)).mean() / 2))
            continue
        values = np.concatenate([record.typical[:, output] for record in records])
        values = values[~np.isnan(values)]
        spread, size = values.std(), np.abs(values).max()
        spreads.append(spread if spread > max(_CONSTANT * size, _NEGLIGIBLE) else max(size, 1.0))
    return np.array(spreads)


def _moduli(spectrum: Record, output: int) -> Floats:
    """In the units of the residuals. The parts of responses are the first outputs, in pairs."""
    assert spectrum.factors is not None
    pair = slice(output - output % 2, output - output % 2 + 2)
    sizes: Floats = np.linalg.norm(spectrum.measured[:, pair] / spectrum.factors[:, pair], axis=1)
    return sizes[~np.isnan(sizes)]


def noise_estimates(records: Sequence[Record]) -> Floats:
    """Each output's white noise, from third differences, which a smooth signal hardly reaches."""
    levels = []
    for output in range(records[0].measured.shape[1]):
        columns = [record.uncensored(output)[:_MOST_EXAMINED_SAMPLES] for record in records]
        differences = np.concatenate([np.diff(column, 3) for column in columns])
        # The mean size of a Gaussian's third difference is sqrt(20 * 2 / pi) deviations.
        levels.append(
            np.abs(differences).sum() / max(len(differences), 1) / math.sqrt(40 / math.pi)
        )
    return np.array(levels)


def find_spikes(measured: Floats) -> Flags | None:
    """By sample and output. One such sample could be most of a record's variance."""
    spikes = np.zeros(measured.shape, bool)
    for column, flags in zip(measured.T, spikes.T, strict=True):
        rows = np.flatnonzero(~np.isnan(column))
        if len(rows) < FEWEST_FOR_OUTLIERS:
            continue
        values = column[rows]
        bends = np.abs(np.diff(values, 2))
        usual = np.partition(bends, 3 * len(bends) // 4)[3 * len(bends) // 4]
        if usual and len(at := 2 + np.flatnonzero(bends[1:-1] > _SPIKE * usual)):
            # A narrow peak of the signal lifts both of its neighbours, and another spike only one.
            _, low, high, _ = np.sort(values[at + np.array([[-2], [-1], [1], [2]])], axis=0)
            height = np.abs(values[at] - (low + high) / 2)
            flags[rows[at]] = height > _SPIKE * np.maximum(usual, high - low)
    return spikes if spikes.any() else None


def timescale(records: Sequence[Record]) -> float:
    """The least time in which an output, at its usual speed, moves by its standard deviation."""
    times = [
        _crossing_time(record.times[known], column[known])
        for record in records
        for column in record.typical.T
        if (known := ~np.isnan(column)).sum() > 3
    ]
    return min([*times, max(record.span for record in records)])


def _crossing_time(times: Floats, values: Floats) -> float:
    """From the first rise of the variogram; for a sine it is 1 / the angular frequency."""
    count = min(len(times), _MOST_EXAMINED_SAMPLES)
    even, spacing = np.linspace(times[0], times[count - 1], count, retstep=True)
    signal = np.interp(even, times[:count], values[:count])
    # White noise adds the same to every lag, so the rise is measured from lag 1.
    floor = np.square(np.diff(signal)).mean() / 2
    room = values.var() - floor
    if room <= 0:
        return float(spacing) if floor else math.inf
    lag = 2
    while lag < _LONGEST_LAG * count:
        rise = (np.square(signal[lag:] - signal[:-lag]).sum() / (count - lag) / 2 - floor) / room
        if rise >= _FIRST_RISE:
            return float(spacing * math.sqrt((lag**2 - 1) / (2 * rise)))
        lag = math.ceil(_LAG_GROWTH * lag)
    return math.inf


def first_step(records: Sequence[Record], timescale: float, usual: float | None) -> float:
    """A step to search with. It divides the sampling interval, so even samples lie on the grid."""
    longest = max(records, key=lambda record: len(record.times))
    sampled = float(longest.times[-1] - longest.times[0]) or longest.span
    # Rounded time stamps make the median inexact, and gaps make the mean too large.
    most = _MOST_INTERVALS_PER_SAMPLE * len(longest.times)
    interval = sampled / max(1, min(round(sampled / longest.interval), most))
    step = min(interval, timescale / STEPS_PER_TIMESCALE, longest.span / _LEAST_STEPS)
    if usual:
        step = min(step, max(_TEMPLATE_STEPS * usual, step / _MOST_TEMPLATE_REFINEMENT))
    return interval / math.ceil(interval / step - _ROUNDED_RATIO)


def near_first_sample(record: Record, state: str, output: int) -> Range | None:
    """Bounds for the initial value of a state that is measured as `output`."""
    known = np.flatnonzero(~np.isnan(record.typical[:, output]))
    if not len(known):
        return None
    values = record.typical[known, output]
    first, reach = float(values[0]), float(np.ptp(values))
    doses = record.forcing.doses
    if state in doses.states:
        given = doses.amounts[doses.times <= record.times[known[0]], doses.states.index(state)]
        first, reach = first - float(given.sum()), reach + float(np.abs(given).sum())
    late = record.times[known[0]] > record.start
    of_range, of_value = _LATE_START_MARGINS if late else _START_MARGINS
    margin = of_range * reach + of_value * abs(first)
    if late and len(known) > 1:
        first_time, last_time = record.times[known[[0, -1]]]
        margin = max(
            margin, _backward_reach(values, (first_time - record.start) / (last_time - first_time))
        )
    margin = margin if margin > _NEGLIGIBLE else 1.0
    return Range(first - margin, first + margin, guess=first)


def _backward_reach(values: Floats, lateness: float) -> float:
    """How far a series may have moved in so many of its lengths before it, evenly or as a decay."""
    sizes = np.abs(values)
    fall = np.clip(sizes[0] / (sizes.min() or sizes[0] / _DEEPEST_FALL or 1), 1, _DEEPEST_FALL)
    growth = math.exp(min(lateness * math.log(fall), math.log(_MOST_GROWTH)))
    steady = np.ptp(values) * min(lateness, _MOST_GROWTH)
    return _LATE_START_MARGINS[0] * float(max(sizes[0] * (growth - 1), steady))
