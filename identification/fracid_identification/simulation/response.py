"""The frequency response of a model, for known values or for many."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import FitError, InputError, experiment_field
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.checking.quantities import Quantities
from fracid_identification.job.checking.spectra import driving_inputs, measured_responses, sweep_of
from fracid_identification.job.specification import Specification
from fracid_identification.limits import Limits
from fracid_identification.models.system import parse_system
from fracid_identification.models.transfers import part_names
from fracid_identification.results.result import Trajectory
from fracid_identification.solver.response import Response
from fracid_identification.solver.threads import ThreadPool


def respond(
    spec: Specification, until: float | None, times: Floats | None, limits: Limits
) -> Trajectory:
    """At the frequencies `times`, or else at those of the job's one experiment."""
    if until is not None:
        raise InputError("until", "a spectrum has no last time; give its frequencies as the times")
    times = np.unique(spec.data[0].times) if times is None else np.asarray(times, np.float64)
    table, names = responses(spec, times, None, limits)
    if not np.isfinite(table).all():
        raise FitError("the response is not finite; check the values, and that the model can rest")
    return Trajectory(times, {}, dict(zip(names, table[:, :, 0].T.copy(), strict=True)))


def responses(
    spec: Specification, times: Floats, values: Mapping[str, Floats] | None, limits: Limits
) -> tuple[Floats, list[str]]:
    """By frequency, part and each of the unknowns' `values`; and the names of the parts."""
    experiment, field = replace(spec.data[0], times=times), experiment_field(0)
    spec = replace(spec, data=(experiment,), instrument={})
    system = parse_system(spec.model, limits, spec.defined)
    wanted = measured_responses(system, experiment, field) or system.default_responses
    inputs = driving_inputs(system, spec, ())
    record, names = sweep_of(experiment, field, inputs), [p for n in wanted for p in part_names(n)]
    at_most(len(times) * len(names), limits.simulate_values, "times", "values", "ask for fewer")
    size = sum(map(len, system.responses.values())) + len(system.states) ** 3
    at_most(len(times) * size, limits.simulate_work // 10, "times", "operations", "ask for fewer")
    start = None if values is None else lambda *_: None
    dynamics = Quantities(spec, system, inputs, limits, start, lenient=True).response(0, wanted)
    assert record.radians
    solver = Response(dynamics, record.samples, record.radians, names, ThreadPool())
    points = np.column_stack([values[n] for n in dynamics.unknowns]) if values else np.empty((1, 0))
    return np.concatenate([run for _, run in solver.outputs(points)]), names
