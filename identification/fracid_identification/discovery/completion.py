"""Beside a model: the frame that its own fit gives, and which of its terms are needless."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracid_identification.discovery.candidates import Candidate
from fracid_identification.discovery.equations import Equation, Hypothesis
from fracid_identification.discovery.frame import Frame
from fracid_identification.discovery.jobs import keys_of
from fracid_identification.discovery.quadratic import Quadratic
from fracid_identification.discovery.stepwise import NEAR, Selected
from fracid_identification.errors import InputError
from fracid_identification.estimation.instrument.trials import on_problem
from fracid_identification.estimation.likelihood.goodness import measure_goodness
from fracid_identification.estimation.likelihood.residuals import ENOUGH_TO_JUDGE
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.strategies.integrator import estimate
from fracid_identification.job.resolve import resolve
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.models.expression import TIME, names_in
from fracid_identification.results.result import NeedlessTerm


def fitted_frame(frame: Frame, run: Run) -> Frame:
    """With the states and the values of the model as it is stated. Raises FitError."""
    jobs = frame.jobs
    run.turn_to(resolve(jobs.pruned(replace(jobs.spec, discover=None)), jobs.limits))
    objective, point, _ = estimate(run).likeliest
    problem, values = objective.problem, objective.space.values(point)
    starts = dict(zip(problem.unknowns, values.tolist(), strict=False))
    known = as_scope({name: starts[name] for name in jobs.shared_unknowns if name in starts})
    paths, scopes = measure_goodness(objective, values).fitted, []
    owners = problem.experiments or range(len(paths))
    for index, scope in enumerate(frame.scopes):
        own = [path for path, owner in zip(paths, owners, strict=True) if owner == index]
        times, even = np.concatenate([path.times for path in own]), scope[TIME]
        series = {s: np.concatenate([path.states[s] for path in own]) for s in jobs.states}
        states = {s: np.interp(even, times, np.nan_to_num(each)) for s, each in series.items()}
        constants = {name: np.broadcast_to(value, even.shape) for name, value in known.items()}
        scopes.append({**scope, **states, **constants})
    numbers, dynamics = as_scope({**problem.dynamics[0].constants, **starts}), problem.dynamics[0]
    orders = {state: float(evaluate(dynamics.orders[state], numbers)[0]) for state in jobs.states}
    samples = sum(len(record.times) for record in problem.records)
    return replace(
        frame,
        jobs=replace(jobs, orders=orders),
        problem=replace(frame.problem, integrator=problem.integrator),
        scopes=tuple(scopes),
        starts=starts,
        split=bool(problem.experiments),
        free_running=samples < ENOUGH_TO_JUDGE and not objective.predictor.uses_feedback,
    )


def as_stated(frame: Frame) -> Hypothesis:
    """With nothing yet of the terms that are required."""
    equations = {}
    for state, library in frame.libraries.items():
        terms = [each for each in library.candidates if each in library.required]
        shapes = {term: term.usual_shape for term in terms if term.inner}
        order = frame.jobs.order_bounds(state)[0]
        equations[state] = Equation(dict.fromkeys(terms, 0.0), order, False, shapes)
    return Hypothesis(equations)


def needless_terms(selected: Selected) -> Iterator[NeedlessTerm]:
    """Each is left out alone, with any added term that had only served to cancel it."""
    trials, best, frame = selected.stepwise.trials, selected.best, selected.frame
    redundancy = best.objective.residuals(best.point).redundancy
    for state, index in _doubtful(selected, redundancy):
        given, term = frame.jobs.given[state], frame.jobs.stated_terms(state)[index]
        trials.run.tracker.stage = "testing the stated terms"
        trials.run.tracker.detail = f"trying {state}: without {term.text}"
        jobs = replace(
            frame.jobs, given={**frame.jobs.given, state: given[:index] + given[index + 1 :]}
        )
        fewer = trials.of(jobs)
        equation, savings = best.hypothesis.equations[state], [-math.inf]
        alike = [t for t in equation.coefficients if _cancels(selected, state, t, term)]
        for left_out in (None, *alike):
            kept = {t: value for t, value in equation.coefficients.items() if t != left_out}
            equations = {**best.hypothesis.equations, state: replace(equation, coefficients=kept)}
            try:
                trial = fewer.refit(best.hypothesis._replace(equations=equations), best)
            except InputError:  # It was the only use of a delay's input, or of every unknown.
                continue
            spared = len(best.objective.problem.unknowns) - len(trial.objective.problem.unknowns)
            if alike and not spared:  # The added term has taken over: only the factor was wrong.
                continue
            price = max(spared, 1) * frame.order_price
            savings.append(price - (trial.deviance - best.deviance) / redundancy)
        if max(savings) > 0:
            yield NeedlessTerm(state, term.text, max(savings))


def _cancels(selected: Selected, state: str, added: Candidate, stated: Candidate) -> bool:
    """Whether the two have the same variables, and the job does not require the first."""
    variables = {TIME, *selected.frame.jobs.states, *selected.frame.jobs.inputs}
    first, second = (variables & {*names_in(each.expression)} for each in (added, stated))
    return first == second and added not in selected.frame.libraries[state].required


def _doubtful(selected: Selected, redundancy: float) -> Iterator[tuple[str, int]]:
    """The places of the stated terms that Wald's test does not put beyond doubt.

    Each has a factor of its own, which is taken to 0 while the unknowns in it alone stay put.
    """
    trials, best, frame = selected.stepwise.trials, selected.best, selected.frame
    jobs, unknowns = frame.jobs, list(best.objective.problem.unknowns)
    places = [(state, index) for state in jobs.states for index in range(len(jobs.given[state]))]
    factors = {place: jobs.unused(f"factor{n}_") for n, place in enumerate(places)}
    given = {
        s: tuple(f"{t}*{factors[s, i]}" for i, t in enumerate(jobs.given[s])) for s in jobs.states
    }
    probing = trials.of(jobs.with_unknowns(given, factors.values()))
    probe = on_problem(best.objective, probing.problem(best.hypothesis))
    point = probe.space.point_at({**best.values, **dict.fromkeys(factors.values(), 1.0)})
    names = [*factors.values(), *unknowns]
    columns = np.array([probe.space.names.index(name) for name in names], int)
    equations = trials.quadratic(probe, point, columns)
    uses = {
        (s, i): set(names_in(t.expression))
        for s in jobs.states
        for i, t in enumerate(jobs.stated_terms(s))
    }
    elsewhere = {n for _, term in keys_of(best.hypothesis) for n in names_in(term.expression)}
    for at, place in enumerate(places):
        own = uses[place] - elsewhere.union(
            *(each for other, each in uses.items() if other != place)
        )
        staying = [
            i for i, name in enumerate(names) if i >= len(places) and name.split(".")[0] not in own
        ]
        quadratic = Quadratic(
            equations.information[0],
            equations.gradient[0],
            np.ones(1),
            np.array([at]),
            np.array(staying, int),
        )
        price = (len(unknowns) - len(staying) + 1) * frame.order_price
        if quadratic.change([])[0] / redundancy < price + NEAR:
            yield place
