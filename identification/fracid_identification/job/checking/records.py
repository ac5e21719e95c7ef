"""Checks the experiments of a job and turns them into records."""

from collections.abc import Sequence

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.errors import InputError, experiment_field, quote, unknown_name
from fracid_identification.job.checking.checks import (
    at_most,
    finite,
    label,
    positive,
)
from fracid_identification.job.checking.forcing import make_forcing
from fracid_identification.job.checking.readings import censored_sides, leave_out_weightless
from fracid_identification.job.checking.series import sample_times, series
from fracid_identification.job.checking.spectra import make_spectrum, measured_responses
from fracid_identification.job.instrument.samples import as_read
from fracid_identification.job.observations import MODELS
from fracid_identification.job.problem import Record
from fracid_identification.job.specification import ExperimentSpec, NoiseName, Specification
from fracid_identification.limits import Limits
from fracid_identification.models.system import System
from fracid_identification.models.transfers import part_names, response_of

_MOSTLY_BLANK = 0.5
"""Beyond this share of an input, its blanks are no mere gaps. Beyond it of a total, that is
read less often than the other columns, and lacks nothing."""


def check_sizes(data: Sequence[ExperimentSpec], limits: Limits) -> None:
    at_most(len(data), limits.experiments, "data", "experiments")
    samples = sum(len(experiment.times) for experiment in data)
    at_most(samples, limits.samples, "data", "samples", "fit a window of the record, or thin it")


def measured_outputs(system: System, data: Sequence[ExperimentSpec]) -> tuple[str, ...]:
    """What the experiments measure: the parts of any spectra, and the rest in the model's order."""
    if not data:
        raise InputError("data", "there is nothing to fit; give at least one experiment")
    observables, responses = system.observables, dict[str, None]()
    for index, experiment in enumerate(data):
        field = f"{experiment_field(index)}.outputs"
        if not experiment.outputs:
            raise InputError(
                field, f"nothing is measured; give one of {', '.join(system.responses)}"
            )
        if experiment.frequency_unit:
            responses |= dict.fromkeys(
                measured_responses(system, experiment, experiment_field(index))
            )
            continue
        for name in experiment.outputs:
            if response_of(name):
                raise InputError(
                    f"{experiment_field(index)}.frequency_unit", 'is missing; give "Hz" or "rad/s"'
                )
            if name not in observables:
                raise unknown_name(field, "output or state", name, observables)
    parts = (part for name in responses for part in part_names(name))
    return (*parts, *(name for name in observables if any(name in one.outputs for one in data)))


def input_names(system: System, data: Sequence[ExperimentSpec], limits: Limits) -> tuple[str, ...]:
    """The inputs, which every experiment in time must supply."""
    symbols = system.symbols
    in_time = {index: each for index, each in enumerate(data) if not each.frequency_unit}
    first = next((each.inputs for each in in_time.values()), dict[str, Floats]())
    for index, experiment in in_time.items():
        field = f"{experiment_field(index)}.inputs"
        at_most(len(experiment.inputs), limits.states, field, "inputs")
        for name in experiment.inputs:
            if name not in symbols:
                raise unknown_name(field, "input", name, symbols)
        if differing := sorted(set(experiment.inputs) ^ set(first)):
            raise InputError(
                field, f"only some experiments have the input {quote(differing[0])}; give it in all"
            )
    return tuple(name for name in symbols if name in first)


def make_record(
    experiment: ExperimentSpec,
    field: str,
    system: System,
    outputs: Sequence[str],
    inputs: Sequence[str],
    spec: Specification,
) -> Record:
    """One checked experiment."""
    if experiment.frequency_unit:
        return make_spectrum(experiment, field, outputs, inputs)
    options = spec.fit
    label(experiment.name, f"{field}.name")
    label(experiment.time_label or "", f"{field}.time_label")
    times = sample_times(experiment, field)
    start = _start_time(experiment, times, field)
    if times[-1] == start:
        raise InputError(f"{field}.times", "one sample at the start shows no dynamics; give more")
    positive(times[-1] - start, f"{field}.times")
    measured = np.full((len(times), len(outputs)), np.nan)
    for name in experiment.outputs:
        values = series(experiment.outputs, name, times, f"{field}.outputs")
        noise = options.noise_by_output.get(name, options.noise)
        _check_noise_model(values, times, noise, f"{field}.outputs.{name}")
        measured[:, outputs.index(name)] = values
    for key in ("totals", "sigma", "weights", "censored"):
        for name in getattr(experiment, key):
            if name not in experiment.outputs:
                raise unknown_name(f"{field}.{key}", "measured output", name, experiment.outputs)
    sides, dropped = censored_sides(experiment, field, outputs, measured, options)
    leave_out_weightless(experiment, field, outputs, measured)
    sides = _through_instruments(spec, outputs, measured, sides)
    totals = tuple(sorted({outputs.index(name) for name in experiment.totals}))
    for total in totals:
        measured[times == start, total] = np.nan  # These cover a time before the start.
        if np.isnan(measured[:, total]).all():
            reason = "no sample comes after the start; set an earlier start"
            raise InputError(f"{field}.totals", reason)
    observed = np.unique(times[~np.isnan(measured).all(axis=1)])
    interval = np.median(np.diff(observed)) if len(observed) > 1 else times[-1] - start
    forcing = make_forcing(experiment, field, inputs, system.states)
    blank = tuple(n for n in inputs if np.isnan(experiment.inputs[n]).mean() > _MOSTLY_BLANK)
    return Record(
        times,
        measured,
        forcing,
        start,
        float(interval),
        start_assumed=experiment.start is None,
        filled_inputs=() if experiment.hold else blank,
        totals=totals,
        restarts=_restarts(times, measured[:, totals]) if totals else None,
        sides=sides,
        dropped_limits=dropped,
    )


def _through_instruments(
    spec: Specification, outputs: Sequence[str], measured: Floats, sides: Floats | None
) -> Floats | None:
    """Unwrap the samples in place, and add those at a limit to the censored ones."""
    if not spec.instrument:
        return sides
    sides = np.zeros(measured.shape) if sides is None else sides
    for column, name in enumerate(outputs):
        if name in spec.instrument:
            counts = MODELS[spec.fit.noise_by_output.get(name, spec.fit.noise)].counts
            measured[:, column], sides[:, column] = as_read(
                measured[:, column], sides[:, column], spec.instrument[name], counts
            )
    return sides if sides.any() else None


def _restarts(times: Floats, totals: Floats) -> Flags:
    """A blank total is a missing one. Replicates all count from the same moment."""
    known = ~np.isnan(totals)
    ends = known | (known.mean(axis=0) > 1 - _MOSTLY_BLANK)
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf))
    restarts = np.zeros(totals.shape, bool)
    restarts[np.append(firsts[1:], len(times)) - 1] = np.logical_or.reduceat(ends, firsts)
    return restarts


def _start_time(experiment: ExperimentSpec, times: Floats, field: str) -> float:
    """The time of the initial state."""
    if experiment.start is None:
        return float(times[0])
    if finite(experiment.start, f"{field}.start") > times[0]:
        raise InputError(
            f"{field}.start",
            f"{experiment.start:g} is after the first sample, at {times[0]:g}; start no later "
            "than that, or leave the early samples out with a window",
        )
    return float(experiment.start)


def _check_noise_model(values: Floats, times: Floats, noise: NoiseName, field: str) -> None:
    if len(bad := np.flatnonzero(MODELS[noise].impossible(values))):
        raise InputError(
            field,
            f"the value at time {times[bad[0]]:g} is {values[bad[0]]:g}, which {noise} noise "
            "cannot give; mark it as missing, or choose another fit.noise",
        )
