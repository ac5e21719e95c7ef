"""Checks the experiments that are spectra, and turns them into records."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import InputError, quote, unknown_name
from fracid_identification.job.checking.checks import choice, finite, label
from fracid_identification.job.checking.readings import leave_out_weightless
from fracid_identification.job.checking.series import series
from fracid_identification.job.problem import Record
from fracid_identification.job.specification import (
    ExperimentSpec,
    FitOptions,
    FrequencyUnit,
    Specification,
)
from fracid_identification.models.expression import TIME
from fracid_identification.models.system import System
from fracid_identification.models.transfers import part_names, response_of, responses_in
from fracid_identification.solver.integrator import Forcing

RADIANS: Mapping[str | None, float] = dict(
    zip(get_args(FrequencyUnit), (2 * math.pi, 1.0), strict=True)
)
"""Per second, for one of each unit."""
IN_TIME = ("inputs", "doses", "rates", "totals", "censored", "start", "steady_state", "hold")
"""The keys of an experiment that mean nothing for a spectrum."""
_NOISE = {
    **dict.fromkeys(("per_output", "modulus"), "modulus"),
    **dict.fromkeys(("relative", "proportional"), "proportional"),
    "constant": "constant",
}
_LOWEST, _HIGHEST = 1e-30, 1e30
_SMOOTHED = 0.25
"""In its logarithm: how far the neighbours may move a sample's size from its own."""
_LEAST_PART = 0.02
"""Of the modulus. Under proportional noise, a part near zero must not take all the weight."""


def with_spectral_options(spec: Specification) -> Specification:
    """With what is stated of a response stated of both its parts, and its default noise named."""
    fit, responses = spec.fit, responses_in(n for each in spec.data for n in each.outputs)
    for noise in (fit.noise, *fit.noise_by_output.values()) if not responses else ():
        if noise in ("modulus", "proportional"):
            raise InputError("fit.noise", f'{quote(noise)} is for a spectrum; try "relative"')
    if not responses:
        return spec

    def by_part(table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        return {
            part: entry
            for name, entry in table.items()
            for part in (part_names(name) if name in responses else [name])
        }

    fit = replace(fit, sigma=by_part(fit.sigma), noise_by_output=by_part(fit.noise_by_output))
    return replace(spec, fit=replace(fit, noise="modulus") if fit.noise == "per_output" else fit)


def measured_responses(system: System, experiment: ExperimentSpec, field: str) -> list[str]:
    choice(experiment.frequency_unit, "Hz", FrequencyUnit, f"{field}.frequency_unit")
    for name in experiment.outputs:
        if (response := response_of(name)) is None:
            reason = f"a spectrum has two parts; name them {' and '.join(part_names(name[:64]))}"
            raise InputError(f"{field}.outputs", reason)
        if response not in system.responses:
            raise unknown_name(f"{field}.outputs", "response", response, system.responses)
        if lacking := set(part_names(response)) - experiment.outputs.keys():
            raise InputError(f"{field}.outputs", f"{lacking.pop()} is missing; give both parts")
    return responses_in(experiment.outputs)


def driving_inputs(system: System, spec: Specification, measured: Sequence[str]) -> tuple[str, ...]:
    """Those that the records in time have `measured`; without any, the name that has no value."""
    inputs = tuple(measured)
    spectra = [each for each in spec.data if each.frequency_unit]
    wanted = {n for each in spectra for n in responses_in(each.outputs) or system.default_responses}
    linearised = any(system.amplitudes_in(name) for name in wanted & system.responses.keys())
    if len(spectra) == len(spec.data) and (linearised or system.states):
        valued = {*spec.defined, *(system.template.parameters if system.template else ())}
        inputs = tuple(name for name in system.symbols if name not in valued)
        inputs = inputs if linearised or len(inputs) == 1 else ()
    if linearised and len(inputs) != 1:
        found = f"{', '.join(inputs[:8])} have no values or bounds" if inputs else "they have none"
        reason = f"a spectrum is the equations' response to exactly one input, and {found}"
        raise InputError("model", reason)
    if linearised and any(
        TIME in e for e in (*system.equations.values(), *system.outputs.values())
    ):
        raise InputError("model", "it depends on t, and so has no frequency response")
    return inputs


def sweep_of(experiment: ExperimentSpec, field: str, inputs: Sequence[str]) -> Record:
    """Its frequencies and the level of the input about which it was swept, with no samples."""
    label(experiment.name, f"{field}.name")
    for key in IN_TIME:
        if getattr(experiment, key) not in (None, (), {}):
            raise InputError(f"{field}.{key}", "does not apply to a spectrum; remove it")
    times = np.asarray(experiment.times, np.float64)
    if times.ndim != 1 or not len(times) or not ((times > _LOWEST) & (times < _HIGHEST)).all():
        raise InputError(f"{field}.times", "give the frequencies as one list of positive numbers")
    if (np.diff(times) < 0).any():
        raise InputError(f"{field}.times", "the frequencies must not fall; sort the rows")
    levels = experiment.at_rest if isinstance(experiment.at_rest, Mapping) else {}
    for name in levels.keys() - inputs:
        raise unknown_name(f"{field}.at_rest", "input", name, inputs)
    held = [finite(levels.get(name, 0.0), f"{field}.at_rest.{name}") for name in inputs]
    forcing, radians = (
        Forcing(np.zeros(1), np.array([held]), True),
        RADIANS[experiment.frequency_unit],
    )
    return Record(times, np.empty((len(times), 0)), forcing, 0.0, 1.0, radians=radians)


def make_spectrum(
    experiment: ExperimentSpec, field: str, outputs: Sequence[str], inputs: Sequence[str]
) -> Record:
    record = sweep_of(experiment, field, inputs)
    measured = np.full((len(record.times), len(outputs)), np.nan)
    for name in experiment.outputs:
        values = series(experiment.outputs, name, record.times, f"{field}.outputs")
        measured[:, outputs.index(name)] = values
    for key in ("sigma", "weights"):
        for name in getattr(experiment, key).keys() - experiment.outputs.keys():
            raise unknown_name(f"{field}.{key}", "measured output", name, experiment.outputs)
    leave_out_weightless(experiment, field, outputs, measured)
    for response in responses_in(experiment.outputs):
        columns = list(map(outputs.index, part_names(response)))
        measured[np.ix_(np.isnan(measured[:, columns]).any(axis=1), columns)] = np.nan
        if not (np.abs(measured[:, columns]) > 0).any():
            raise InputError(
                f"{field}.outputs", f"no sample of {response} has two parts and a size"
            )
    return replace(record, measured=measured)


def with_spectral_noise(
    record: Record, experiment: ExperimentSpec, field: str, outputs: Sequence[str], fit: FitOptions
) -> Record:
    """With the size of each sample's noise, unless columns state it."""
    factors = np.ones(record.measured.shape) if record.factors is None else record.factors.copy()
    for response in responses_in(experiment.outputs):
        columns = list(map(outputs.index, part_names(response)))
        parts = np.abs(record.measured[:, columns])
        known, moduli = ~np.isnan(parts[:, 0]), np.hypot(*parts.T)
        for name, column, part in zip(part_names(response), columns, parts.T, strict=True):
            noise = spectral_noise(fit, name)
            if noise == "constant" or name in experiment.sigma or name in experiment.weights:
                continue
            if len(bad := np.flatnonzero(moduli < _LOWEST)):
                reason = (
                    f"{response} is 0 at the frequency {record.times[bad[0]]:g}, so its noise "
                    'would be too; mark it as missing, or set fit.noise = "constant"'
                )
                raise InputError(f"{field}.outputs", reason)
            sizes = moduli if noise == "modulus" else np.hypot(part, _LEAST_PART * moduli)
            factors[known, column] = _smoothed(sizes[known])
    return replace(record, factors=factors)


def spectral_noise(fit: FitOptions, output: str) -> str:
    stated = fit.noise_by_output.get(output, fit.noise)
    if stated not in _NOISE:
        reason = f'a spectrum has no {stated} noise; choose "modulus", "proportional" or "constant"'
        raise InputError("fit.noise", reason)
    return _NOISE[stated]


def _smoothed(sizes: Floats) -> Floats:
    """A weight that followed its own sample's noise would favour those that fell low."""
    logarithms = np.log(sizes)
    bends = np.diff(logarithms, 2) / 2
    logarithms[1:-1] += bends.clip(-_SMOOTHED, _SMOOTHED)
    return np.exp(logarithms)
