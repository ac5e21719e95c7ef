"""Checks an analysis of a model whose quantities are all known, and fills in its defaults."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fracid_identification.analysis.isolation import without_records
from fracid_identification.analysis.mesh import FEWEST_SAMPLES
from fracid_identification.analysis.subject import ALL_ORDERS, Subject
from fracid_identification.arrays import Floats
from fracid_identification.errors import InputError, quote, unknown_name
from fracid_identification.job.checking.checks import at_most, choice, finite, label, positive
from fracid_identification.job.checking.method import check_method
from fracid_identification.job.checking.options import check_options, check_section
from fracid_identification.job.checking.quantities import Quantities
from fracid_identification.job.specification import (
    AnalyzeOptions,
    Scale,
    SearchOptions,
    Section,
    Specification,
    Sweep,
)
from fracid_identification.limits import Limits
from fracid_identification.models.expression import substitute
from fracid_identification.models.system import parse_system
from fracid_identification.solver.integrator import Samples

_SWEEP_POINTS, _MOST_SWEEP_POINTS = 400, 10_000
SIDE_POINTS, _MOST_SIDE_POINTS = 64, 256
MOST_DRAWS = 4_096


@dataclass(frozen=True, eq=False)
class Analysis:
    job: Specification
    """With every quantity stated, and no data."""
    subject: Subject
    notes: tuple[str, ...]
    """What was left out of the job, or put in its place."""
    limits: Limits

    @property
    def options(self) -> AnalyzeOptions:
        return self.job.analyze or AnalyzeOptions()

    @property
    def seed(self) -> int:
        return self.job.search.seed or 0

    @property
    def duration(self) -> float | None:
        until = self.options.until
        return None if until is None else until - self.subject.start


def resolve_analysis(spec: Specification, limits: Limits = Limits()) -> Analysis:
    """Raises InputError for the first thing wrong with it."""
    label(spec.name, "name")
    seed = check_options(spec, limits).search.seed
    check_method(spec.solver)
    job, notes = without_records(spec, limits)
    options = job.analyze or AnalyzeOptions()
    check_section(options, "analyze")
    system = parse_system(job.model, limits, {*job.defined, *options.inputs})
    if not system.states:
        raise InputError(
            "model.equations", "the model has no states, and so no dynamics to analyse"
        )
    for name, level in options.inputs.items():
        if name not in system.symbols:
            raise unknown_name("analyze.inputs", "input", name, system.symbols)
        finite(level, f"analyze.inputs.{name}")
    lenient = options.fit is not None or options.part is not None or len(spec.data) > 1
    quantities = Quantities(job, system, tuple(options.inputs), limits, lenient=lenient)
    start = finite(options.start or 0.0, "analyze.start")
    [model] = quantities.dynamics(tuple(system.observables), [Samples(start, np.empty(0))], 1.0)
    held = {n: (delay.source,) for n, delay in model.delays.items() if delay.source in model.inputs}
    model = replace(
        model,
        equations={state: substitute(each, held) for state, each in model.equations.items()},
        outputs={name: substitute(each, held) for name, each in model.outputs.items()},
        delays={name: delay for name, delay in model.delays.items() if name not in held},
        constants={**model.constants, **options.inputs},
        inputs=(),
    )
    subject = Subject(model, start)
    job = replace(
        job,
        parameters=quantities.parameters,
        orders=quantities.orders,
        initial=quantities.initial[0],
        initial_slope=quantities.initial_slope[0],
        search=SearchOptions(seed=seed),
        analyze=_checked(options, subject),
    )
    analysis = Analysis(job, subject, notes, limits)
    _check_length(analysis)
    return analysis


def values_of(sweep: Sweep) -> Floats:
    spaced = np.geomspace if sweep.scale == "log" else np.linspace
    return np.asarray(spaced(*sweep.range, sweep.points or 0), np.float64)


def _checked(options: AnalyzeOptions, subject: Subject) -> AnalyzeOptions:
    for state, ends in options.region.items():
        if state not in subject.states:
            raise unknown_name("analyze.region", "state", state, subject.states)
        _check_span(ends, f"analyze.region.{state}")
    if options.section:
        _check_section(options.section, subject)
    _check_draws(options, subject)
    basins = tuple(
        replace(each, parameter=f"initial.{each.parameter}")
        if each.parameter in subject.states
        else each
        for each in options.basins
    )
    for at, each in enumerate(basins):
        if not each.parameter.startswith("initial."):
            raise unknown_name(
                f"analyze.basins[{at}].parameter", "state", each.parameter, subject.states
            )
    sweep = options.sweep
    if sweep:
        sweep = _swept(sweep, "analyze.sweep", subject, _SWEEP_POINTS, _MOST_SWEEP_POINTS)
    return replace(
        options,
        sweep=sweep,
        regime_map=tuple(_sides(options.regime_map, "analyze.regime_map", subject)),
        basins=tuple(_sides(basins, "analyze.basins", subject)),
    )


def _sides(sweeps: tuple[Sweep, ...], field: str, subject: Subject) -> Iterator[Sweep]:
    names = sorted(each.parameter for each in sweeps)
    if len(names) not in (0, 2):
        raise InputError(field, f"has {len(names)}; give two sweeps, across and up")
    all_orders = names[:1] == [ALL_ORDERS] and ALL_ORDERS not in subject.dynamics.constants
    if names and (names[0] == names[1] or (all_orders and names[1].startswith("order."))):
        raise InputError(field, f"both sweeps set {quote(names[1])}; vary two different things")
    for at, each in enumerate(sweeps):
        yield _swept(each, f"{field}[{at}]", subject, SIDE_POINTS, _MOST_SIDE_POINTS)


def _swept(sweep: Sweep, field: str, subject: Subject, usual: int, most: int) -> Sweep:
    name, points = sweep.parameter, usual if sweep.points is None else sweep.points
    if name not in subject.quantities:
        raise unknown_name(f"{field}.parameter", "quantity", name, subject.quantities)
    if sweep.output and sweep.output not in subject.dynamics.outputs:
        raise unknown_name(f"{field}.output", "output", sweep.output, subject.dynamics.outputs)
    _check_span(sweep.range, f"{field}.range")
    if choice(sweep.scale, "linear", Scale, f"{field}.scale") == "log" and sweep.range[0] <= 0:
        raise InputError(f"{field}.range", "a log scale needs positive ends; raise the first")
    if points < 2:
        raise InputError(f"{field}.points", f"{points} is too few; give at least 2")
    at_most(points, most, f"{field}.points", "points")
    sweep = replace(sweep, points=points)
    _check_values(subject, (name,), values_of(sweep)[:, None], f"{field}.range")
    return sweep


def _check_values(subject: Subject, names: tuple[str, ...], points: Floats, field: str) -> None:
    varied = subject.varying(names, points)
    orders, lags = np.round(varied.orders(points), 14), varied.lags(points)
    if len(outside := orders[~((orders > 0) & (orders <= 2))]):
        raise InputError(field, f"{outside[0]:g} is not an order; keep it above 0 and at most 2")
    if len(outside := lags[~((lags >= 0) & np.isfinite(lags))]):
        raise InputError(field, f"a delay would be {outside[0]:g}; keep it from being negative")


def _check_span(ends: tuple[float, float], field: str) -> None:
    lower, upper = (finite(end, field) for end in ends)
    if not lower < upper:
        raise InputError(field, f"[{lower:g}, {upper:g}] leaves no room; put the lower end first")


def _check_section(section: Section, subject: Subject) -> None:
    field = "analyze.section"
    check_section(section, field)
    if (section.period is None) == (not section.state):
        raise InputError(field, "give either a state, with its level, or a period")
    if section.state and section.state not in subject.states:
        raise unknown_name(f"{field}.state", "state", section.state, subject.states)
    if section.level is not None:
        if not section.state:
            raise InputError(f"{field}.level", "is that of a state; remove it, or the period")
        finite(section.level, f"{field}.level")


def _check_draws(options: AnalyzeOptions, subject: Subject) -> None:
    field, estimates = "analyze.fit.estimates", options.fit.estimates if options.fit else {}
    for code in options.fit.warnings if options.fit else ():
        label(code, "analyze.fit.warnings")
    for name, each in estimates.items():
        if name not in subject.quantities:
            raise unknown_name(field, "quantity", name, subject.quantities)
        at_most(len(each.draws), MOST_DRAWS, f"{field}.{name}.draws", "draws")
        for number in (*each.draws, *(each.interval or ()), each.std_error or 0.0):
            finite(number, f"{field}.{name}")
    drawn = {name: each.draws for name, each in estimates.items() if each.draws}
    if len(set(map(len, drawn.values()))) > 1:
        raise InputError(field, "the draws are joint, so give each quantity as many")
    if drawn:
        _check_values(subject, tuple(drawn), np.column_stack(list(drawn.values())), field)


def _check_length(analysis: Analysis) -> None:
    step, duration = analysis.job.solver.step, analysis.duration
    if step is not None:
        positive(step, "solver.step")
    if duration is None:
        return
    if finite(duration, "analyze.until") <= 0:
        start = analysis.subject.start
        raise InputError("analyze.until", f"is not after the start, {start:g}; give a later time")
    positive(duration, "analyze.until")
    if step is not None:
        remedy = "shorten analyze.until, or use a larger step"
        at_most(duration / step, analysis.limits.solver_steps, "solver.step", "steps", remedy)
        if duration / step < FEWEST_SAMPLES:
            reason = f"leaves under {FEWEST_SAMPLES} steps; lengthen it, or use a smaller step"
            raise InputError("analyze.until", reason)
