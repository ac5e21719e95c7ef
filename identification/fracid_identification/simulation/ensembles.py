"""Solves one experiment for many values of its unknowns at once."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import MOST_LANES, Floats
from fracid_identification.job.checking.forcing import make_forcing
from fracid_identification.job.checking.method import SIMULATION_TOLERANCE, choose_method
from fracid_identification.job.checking.quantities import Quantities
from fracid_identification.job.checking.records import input_names
from fracid_identification.job.instrument.model import suited_to
from fracid_identification.job.instrument.parameters import implied_parameters
from fracid_identification.job.specification import Specification
from fracid_identification.limits import Limits
from fracid_identification.models.system import parse_system
from fracid_identification.simulation.response import responses
from fracid_identification.simulation.single import extent_of, longest_step
from fracid_identification.solver.integrator import Samples
from fracid_identification.solver.settling import settled_solver
from fracid_identification.solver.threads import ThreadPool


def simulate_each(spec: Specification, times: Floats, values: Mapping[str, Floats]) -> Floats:
    """As `simulate`, for a job with a stated resolution and a series of `values` for each unknown.

    The result is by time, by state and then output, and by value; NaN where it has diverged.
    """
    [experiment], limits = spec.data, Limits()
    if experiment.frequency_unit:
        return responses(spec, times, values, limits)[0]
    system = parse_system(spec.model, limits, spec.defined)
    inputs = input_names(system, spec.data, limits)
    outputs = tuple(dict.fromkeys([*(system.outputs or system.states), *spec.instrument]))
    implied = implied_parameters(spec, outputs)
    quantities = Quantities(spec, system, inputs, limits, lambda *_: None, implied=implied)

    start, end, _ = extent_of(experiment, None, times)
    samples = Samples(start, times, make_forcing(experiment, "inputs", inputs, system.states))
    step = spec.solver.step or longest_step(system, end - start)
    extent = samples._replace(times=experiment.times if len(experiment.times) else times)
    dynamics = quantities.dynamics(outputs, [extent], step)[0]
    wanted = (*((state,) for state in dynamics.equations), *dynamics.outputs.values())
    dynamics = replace(dynamics, outputs={str(at): each for at, each in enumerate(wanted)})
    method = choose_method(spec.solver, dynamics, [samples], step, SIMULATION_TOLERANCE)
    solver = settled_solver(
        method.chosen, suited_to(dynamics, method.chosen), samples, ThreadPool()
    )
    points = np.column_stack([values[name] for name in dynamics.unknowns])
    solutions = np.full((len(times), len(wanted), len(points)), np.nan)
    for first in range(0, len(points), MOST_LANES):
        part = slice(first, first + MOST_LANES)
        for rows, predicted in solver.outputs(points[part]):
            solutions[rows, :, part] = np.where(np.isfinite(predicted), predicted, np.nan)
    return solutions
