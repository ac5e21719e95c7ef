"""How chaotic a fitted model is."""

from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.job.instrument.model import part_of, system_alone
from fracid_identification.job.scales import STEPS_PER_TIMESCALE
from fracid_identification.solver.integrator import Samples
from fracid_identification.solver.settling import Settling
from fracid_identification.solver.work import operations_per_step

_LEAST_STEPS, _MOST_STEPS = 8_000, 400_000
"""Enough to average over, and at most about a tenth of a second."""
_RECORDS, _ROUGH_RECORDS = 100, 4
"""Lengths of the record: the exponent's error falls only as the root of the time."""
_FINER_THAN_THE_SEARCH = 4
"""With no template to go by, this much finer than the search's step resolves the dynamics."""


def rough_exponent(objective: Objective, point: Floats) -> float:
    """Enough to tell chaos by; 0 if there is none."""
    return lyapunov_exponent(objective, point, _ROUGH_RECORDS) or 0.0


def operations_for_chaos(objective: Objective) -> float:
    """Roughly those of `lyapunov_exponent`."""
    if objective.integrator.adaptive or not objective.problem.has_times:
        return 0.0
    steps = float(np.clip(objective.steps * _RECORDS, _LEAST_STEPS, _MOST_STEPS))
    return steps * operations_per_step(objective.problem.dynamics[0].program)


def lyapunov_exponent(
    objective: Objective, point: Floats, records: float = _RECORDS
) -> float | None:
    """The largest exponent of the uncoupled model, or None if it has none on a fixed grid.

    A model with inputs runs for as long as they were measured. Any other runs for the length of
    so many `records`, within limits.
    """
    if objective.integrator.adaptive or all(map(part_of, objective.problem.system.states)):
        return None
    problem, fitted_step = objective.problem, objective.integrator.step
    record, dynamics = problem.records[0], system_alone(problem.dynamics[0])
    values = objective.space.values(point)[: objective.space.estimated]
    if dynamics.settles is not None:
        start = Settling(dynamics, record.samples, objective.integrator, objective.predictor.pool)
        dynamics, values = start.dynamics, start.completed(values)
    # A template's step resolves its usual dynamics, however densely the record was sampled.
    usual = problem.system.usual_step or problem.integrator.step / _FINER_THAN_THE_SEARCH
    coarsest = max(fitted_step, min(usual, problem.timescale / STEPS_PER_TIMESCALE))
    for step in dict.fromkeys([coarsest, fitted_step]):
        steps = record.span / step
        if not dynamics.inputs:
            steps = np.clip(steps * records, _LEAST_STEPS, _MOST_STEPS)
        samples = Samples(record.start, np.array([record.start + step * steps]), record.forcing)
        integrator = replace(objective.integrator, step=step)
        exponent = integrator.lyapunov_exponent(dynamics, values, samples, objective.predictor.pool)
        if exponent is not None:
            return exponent
    return None
