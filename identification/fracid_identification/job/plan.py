"""Which predictors can fit a job, from what each declares that it does not support."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fracid_identification.errors import InputError, experiment_field, quote, unknown_name
from fracid_identification.job.checking.method import uneven_mesh
from fracid_identification.job.instrument.model import wanders
from fracid_identification.job.problem import Problem
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.models.expression import Expression, names_in
from fracid_identification.solver.filtering.history import history_terms

_FRACTIONAL_VARIABLES = 7
"""The most modes in which the filter keeps the memory of one state."""


class Limitation(NamedTuple):
    """Something in a job that a predictor does not support."""

    key: str
    feature: str
    remedy: str = ""


class Plan(NamedTuple):
    objective: str | None
    """The one that the job calls for; None leaves the choice to the record."""
    feedback: str | None
    """The one that serves where a free run cannot, if any does."""
    limitation: Limitation | None
    """Why that is not the filter."""


def plan(problem: Problem) -> Plan:
    options = problem.fit
    implied = "filter" if options.filter_keys or _wandering(problem) else None
    objective = implied if options.objective == "auto" else options.objective
    limitation = unsupported("filter", problem)
    if not (limitation or problem.search.refine):
        limitation = Limitation("search.refine", "a search without refinement", "set it to true")
    if limitation is None:
        return Plan(objective, "filter", None)
    feedback = None if unsupported("synchronized", problem) else "synchronized"
    return Plan(objective, feedback, limitation)


def unsupported(objective: str, problem: Problem) -> Limitation | None:
    return next(_LIMITATIONS[objective](problem), None)


def check_plan(problem: Problem) -> None:
    """Refuse a job that calls for a predictor which cannot fit it."""
    _check_names(problem)
    options = problem.fit
    if options.outliers is True and not problem.search.refine:
        reason = (
            "they are found in the refinement; set search.refine = true, or state a robust loss"
        )
        raise InputError("fit.outliers", reason)
    if (wandering := _wandering(problem)) and (limit := unsupported("filter", problem)):
        reason = (
            f"it needs the filter, which does not support {limit.feature} ({limit.key}); set "
            'objective = "trajectory" to fit it as a smooth curve'
        )
        raise InputError(wandering, reason)
    if not (key := options.feedback_key) and options.objective != "trajectory":
        return
    objective = "filter" if options.objective == "auto" else options.objective
    if options.filter_keys and objective != "filter":
        raise InputError(
            options.filter_keys[0],
            f"the objective {quote(objective)} does not take it; remove it, or set "
            'objective = "filter"',
        )
    if key and (limit := unsupported(objective, problem)):
        field = limit.key if limit.key.startswith("fit.") else key
        place = f" ({limit.key})" * (field != limit.key)
        otherwise = "leave the objective out" if key == "fit.objective" else f"remove {key}"
        remedies = ", or ".join(filter(None, [limit.remedy, otherwise]))
        reason = f"the {objective} objective does not support {limit.feature}{place}; {remedies}"
        raise InputError(field, reason)


def _wandering(problem: Problem) -> str | None:
    """The key of a baseline that only the filter can move."""
    spec = problem.resolved
    keys = (f"instrument.{n}.drift" for n, each in spec.instrument.items() if wanders(spec, each))
    return next(keys, None)


def _of_feedback(problem: Problem) -> Iterator[Limitation]:
    for index in problem.spectra[:1]:
        yield Limitation(experiment_field(index), "a spectrum")
    if not problem.system.states:
        yield Limitation("model", "a model without states")
    if problem.in_blocks:
        remedy = "fit fewer of them together"
        yield Limitation("data", "so many experiments with unknowns of their own", remedy)


def _of_the_filter(problem: Problem) -> Iterator[Limitation]:
    yield from _of_feedback(problem)
    dynamics, records, most = problem.dynamics[0], problem.records, problem.limits.filter_variables
    uneven = problem.integrator.adaptive and uneven_mesh(dynamics, [r.samples for r in records])
    if uneven:
        yield Limitation(*uneven, "fix that time" if uneven[0] == "model.equations" else "")
    for index, record in enumerate(records):
        due = record.forcing.doses.times[record.forcing.doses.times < record.times[-1]]
        if len(due) and not np.isin(due, record.times).all():
            feature = "an infusion that ends between rows"
            yield Limitation(f"{experiment_field(index)}.rates", feature, "add a blank row there")
    stated = problem.fit.noise_correlation
    correlated = any(stated.values()) if isinstance(stated, Mapping) else stated
    if correlated and not may_correlate(problem):
        yield Limitation("fit.noise_correlation", "correlated noise in replicates or counts")
    fractional = sum(not _is_fixed_at_one(order, problem) for order in dynamics.orders.values())
    variables = len(dynamics.orders) + (_FRACTIONAL_VARIABLES - 1) * fractional
    variables += len(problem.outputs) + max(len(record.totals) for record in records)
    variables += len(dynamics.delays) * history_terms(dynamics, problem.timescale)
    if variables > most:
        yield Limitation(
            "model",
            f"{variables:,} variables, over the limit of {most:,}, with {_FRACTIONAL_VARIABLES} "
            "for each state whose order is not fixed at 1",
            "fix more orders at 1",
        )


def _of_synchronization(problem: Problem) -> Iterator[Limitation]:
    yield from _of_feedback(problem)
    options, informed = problem.fit, [n for n, each in problem.unknowns.items() if each.prior]
    instruments = problem.resolved.instrument.values()
    for key, feature, used in (
        ("solver.method", "the implicit method", problem.integrator.adaptive),
        ("fit.sigma", "a stated sigma", options.sigma),
        ("fit.noise_by_output", "a noise model for each output", options.noise_by_output),
        ("fit.noise", "counts", problem.observations.counted.any()),
        ("instrument", "a resolution", any(i.resolution for i in instruments)),
        ("fit.outliers", "outliers, but by a robust loss", options.outliers is True),
        ("fit.objective", "the posterior, being no likelihood", options.intervals == "posterior"),
        (
            "fit.objective",
            f"the prior of {informed and informed[0]}, being no likelihood",
            informed,
        ),
    ):
        if used:
            yield Limitation(key, feature, 'set objective = "filter"')
    for index, record in enumerate(problem.records):
        for key, feature, has in (
            ("totals", "totals", record.totals),
            ("repeated_times", "replicates", record.has_replicates),
            ("sigma", "a column of deviations", problem.resolved.data[index].sigma),
            ("weights", "weights", record.factors is not None),
            ("censored", "censored samples", record.sides is not None),
        ):
            if has:
                yield Limitation(f"{experiment_field(index)}.{key}", feature)


_LIMITATIONS: Mapping[str, Callable[[Problem], Iterator[Limitation]]] = {
    "trajectory": lambda _: iter(()),
    "filter": _of_the_filter,
    "synchronized": _of_synchronization,
}


def may_correlate(problem: Problem) -> bool:
    """Noise that is a function of time would be the same in replicates, and no count has any."""
    replicates = any(record.has_replicates for record in problem.records)
    return not (replicates or problem.observations.counted.all())


def _is_fixed_at_one(order: Expression, problem: Problem) -> bool:
    """As a number, or through parameters that are known."""
    known = as_scope(problem.dynamics[0].constants)
    return set(names_in(order)) <= known.keys() and bool(evaluate(order, known)[0] == 1)


def _check_names(problem: Problem) -> None:
    for key in ("sigma", "noise_by_output", "noise_correlation", "process_noise"):
        by_state = key == "process_noise"
        known = problem.system.states if by_state else problem.outputs
        if not isinstance(levels := getattr(problem.fit, key), Mapping):
            continue
        for name in levels:
            if name not in known:
                kind = "state" if by_state else "measured output"
                raise unknown_name(f"fit.{key}", kind, name, known)
