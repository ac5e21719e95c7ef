"""Which integrator solves a job, as far as the job alone shows."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import InputError, experiment_field
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.specification import FitOptions, SolverOptions
from fracid_identification.job.unknowns import Unknown
from fracid_identification.models.expression import TIME
from fracid_identification.solver.grid import place_on_grid
from fracid_identification.solver.implicit.integrator import Implicit
from fracid_identification.solver.implicit.stops import input_changes, moving_stops, switches
from fracid_identification.solver.integrator import Integrator, Samples
from fracid_identification.solver.predictor_corrector import PredictorCorrector
from fracid_identification.solver.program import Dynamics

SEARCH_TOLERANCE, SIMULATION_TOLERANCE = 1e-4, 1e-6
"""The first ranks candidates, and is then tightened; the second is finer than any measurement."""

_OPENING, _CROWDED, _LEAST_CROWD = 1 / 200, 0.1, 3
"""Samples span decades if that first share of the time holds this share of them, and so many."""
_WIDE, _MANY_WIDE = 1e6, 5
"""With so many parameters between bounds in such a ratio, almost every candidate is stiff."""
_MOST_JUMPS = 500
"""Each grades the mesh anew. Beyond so many, halving a fixed step is the cheaper way."""
_MOST_STOPS = 50_000
"""Each costs a step or more, and if they move, each candidate has its own list of them."""
_PROBES = (200, 2_000)
"""The least and most steps that are spent on not missing a pulse in a function of the time."""


class MethodChoice(NamedTuple):
    chosen: Integrator
    reason: str
    other: Integrator | None = None
    """The other method, if the job leaves the choice open and that could serve."""


def choose_method(
    options: SolverOptions,
    dynamics: Dynamics,
    records: Sequence[Samples],
    step: float,
    tolerance: float,
    fit: FitOptions | None = None,
    unknowns: Collection[Unknown] = (),
) -> MethodChoice:
    """`step` and `tolerance` serve where the job states none."""
    explicit = PredictorCorrector(step, options.memory)
    implicit = Implicit(
        _longest_step(dynamics, records), options.tolerance or tolerance, filter_step=step
    )
    check_method(options)
    fixed, needed = _fixed_step_key(options), _implicit_key(options, records)
    # Only the filter has an implicit form, and even that takes equal steps.
    if (
        fit
        and fit.feedback_key
        and (fit.objective == "synchronized" or (not needed and uneven_mesh(dynamics, records)))
    ):
        fixed = fixed or fit.feedback_key
    if fixed and needed:
        remedy = 'set it to "trajectory"' if fixed == "fit.objective" else "remove it"
        reason = f"it needs the predictor-corrector, and {needed} the implicit method; {remedy}"
        raise InputError(fixed, reason)
    if fixed:
        return MethodChoice(explicit, f"{fixed} calls for it")
    stops = sum(len(input_changes(each.forcing)) for each in records)
    if needed:
        if moving_stops(dynamics):
            remedy = "fix the switching times and delays, or thin the record"
            at_most(stops, _MOST_STOPS, "data", "changes of the inputs", remedy)
        return MethodChoice(implicit, f"{needed} calls for it")
    if stops > _MOST_STOPS:
        return MethodChoice(explicit, "the inputs change too often for the implicit method")
    if reason := _why_implicit(dynamics, records, step, unknowns):
        return MethodChoice(
            implicit, reason, None if _moving_jumps(dynamics, records) else explicit
        )
    reason = "a fixed step resolves the samples, and nothing jumps between steps"
    return MethodChoice(explicit, reason, implicit)


def check_method(options: SolverOptions) -> None:
    """Refuse keys that call for different methods."""
    fixed = _fixed_step_key(options)
    if fixed and options.tolerance is not None:
        reason = (
            f"only the implicit method takes it, and {fixed} rules that out; remove one of them"
        )
        raise InputError("solver.tolerance", reason)
    if fixed and options.method == "implicit":
        reason = (
            "it needs the predictor-corrector, and solver.method the implicit method; remove it"
        )
        raise InputError(fixed, reason)


def uneven_mesh(dynamics: Dynamics, records: Sequence[Samples]) -> tuple[str, str] | None:
    """What equal steps cannot resolve, after the key that has it."""
    if _moving_jumps(dynamics, records):
        return "model.equations", "a jump at an unknown time"
    for index, (start, times, *_) in enumerate(records):
        if _spans_decades(start, times):
            return f"{experiment_field(index)}.times", "sample times that span several decades"
    return None


def _spans_decades(start: float, times: Floats) -> bool:
    early = np.count_nonzero((times > start) & (times - start < _OPENING * (times[-1] - start)))
    return bool(early >= max(_LEAST_CROWD, _CROWDED * len(times)))


def _fixed_step_key(options: SolverOptions) -> str | None:
    stated = {
        "solver.step": options.step is not None,
        "solver.method": options.method == "predictor-corrector",
        "solver.memory": options.memory == "direct",
    }
    return next((key for key, is_stated in stated.items() if is_stated), None)


def _implicit_key(options: SolverOptions, records: Sequence[Samples]) -> str | None:
    if options.method == "implicit":
        return "solver.method"
    dosed = (index for index, each in enumerate(records) if each.forcing.doses.states)
    return next((f"{experiment_field(index)}.doses" for index in dosed), None)


def _why_implicit(
    dynamics: Dynamics, records: Sequence[Samples], step: float, unknowns: Collection[Unknown]
) -> str:
    """Empty if a fixed step will do."""
    if not dynamics.equations:
        return ""
    if switches(dynamics):
        return "the equations switch in time"
    if _delays_a_held_input(dynamics, records):
        return "a held input is delayed"
    for start, times, forcing, *_ in records:
        if _spans_decades(start, times):
            return "the sample times span several decades"
        jumps = input_changes(forcing) if forcing.held else times[:0]
        if (
            0 < len(jumps) <= _MOST_JUMPS
            and (place_on_grid(start, step, jumps).positions % 1).any()
        ):
            return "a held input jumps between the steps of a fixed grid"
    wide = sum(
        each.role == "parameter" and each.scale == "log" and each.upper >= _WIDE * each.lower
        for each in unknowns
        if each.experiment is None
    )
    return "the bounds of many parameters span many decades" if wide >= _MANY_WIDE else ""


def _delays_a_held_input(dynamics: Dynamics, records: Sequence[Samples]) -> bool:
    delayed = any(delay.source in dynamics.inputs for delay in dynamics.delays.values())
    return delayed and any(each.forcing.held for each in records)


def _moving_jumps(dynamics: Dynamics, records: Sequence[Samples]) -> bool:
    """On a fixed grid the loss would be a staircase in their times."""
    jumps = switches(dynamics) or _delays_a_held_input(dynamics, records)
    return bool(jumps) and moving_stops(dynamics)


def _longest_step(dynamics: Dynamics, records: Sequence[Samples]) -> float:
    span = max(float(each.times[-1]) - each.start for each in records)
    if not any(TIME in equation for equation in dynamics.equations.values()):
        return span
    return span / float(np.clip(max(len(each.times) for each in records), *_PROBES))
