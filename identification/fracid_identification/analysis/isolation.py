"""Takes a model out of its experiment: away from the samples, the instrument and the doses."""

from dataclasses import replace

import numpy as np

from fracid_identification.errors import experiment_field
from fracid_identification.job.checking.forcing import make_forcing
from fracid_identification.job.checking.records import input_names
from fracid_identification.job.checking.spectra import driving_inputs, sweep_of
from fracid_identification.job.checking.starts import as_guess
from fracid_identification.job.specification import AnalyzeOptions, ExperimentSpec, Specification
from fracid_identification.limits import Limits
from fracid_identification.models.expression import TIME
from fracid_identification.models.system import parse_system


def without_records(spec: Specification, limits: Limits) -> tuple[Specification, tuple[str, ...]]:
    """The system of the first experiment on its own, and sentences on what that leaves out."""
    options, notes = spec.analyze or AnalyzeOptions(), []
    record = spec.data[0] if spec.data else ExperimentSpec(np.empty(0))
    system = parse_system(spec.model, limits, {*spec.defined, *options.inputs})
    names = input_names(system, spec.data[:1], limits)
    if record.frequency_unit:
        names = driving_inputs(system, replace(spec, data=(record,)), ())
        forcing = sweep_of(record, experiment_field(0), names).forcing
    else:
        forcing = make_forcing(record, experiment_field(0), names, system.states)
    means = {name: float(each.mean()) for name, each in zip(names, forcing.values.T, strict=True)}
    inputs = dict(sorted({**means, **options.inputs}.items()))
    if inputs:
        levels = ", ".join(f"{name} = {level:.6g}" for name, level in inputs.items())
        notes.append(f"The inputs are held at {levels}; analyze.inputs sets other levels.")
    if record.doses:
        notes.append("The doses are left out.")
    start = options.start
    if start is None and any(TIME in each for each in system.equations.values()):
        start = record.start if record.start is not None else float([*record.times[:1], 0.0][0])
    parameters = {**spec.parameters, **record.parameters}
    initial = {**spec.initial, **record.initial}
    if record.at_rest or record.steady_state or record.frequency_unit:
        usual = {} if system.template else dict.fromkeys(system.states, 0.0)
        initial = usual | {state: as_guess(each) for state, each in initial.items()}
    alone = Specification(
        model=spec.model,
        name=spec.name,
        parameters={name: each for name, each in parameters.items() if "." not in name},
        orders=spec.orders,
        initial=initial,
        initial_slope={**spec.initial_slope, **record.initial_slope},
        solver=spec.solver,
        analyze=replace(options, inputs=inputs, start=start),
    )
    return alone, tuple(notes)
