"""The score test of every smooth effect at once: one pass gives the slope along each of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, compress
from typing import Any, NamedTuple

import numpy as np

from fracid_identification.arrays import TINY, Flags, Floats, Integers
from fracid_identification.errors import InputError
from fracid_identification.estimation.instrument.effects import Effect
from fracid_identification.estimation.instrument.hum import hum_in
from fracid_identification.estimation.instrument.signs import stated
from fracid_identification.estimation.instrument.trials import Trial, Trials
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.likelihood.uncertainty import FLAT, pseudo_inverse
from fracid_identification.estimation.predictors.levels import size_of
from fracid_identification.job.instrument.model import DETECTOR, SHORTEST_LAG
from fracid_identification.job.instrument.parameters import rounded_up
from fracid_identification.job.problem import Problem
from fracid_identification.job.specification import Range
from fracid_identification.models.expression import TIME, Expression, substitute

_GAINS = Range(0.5, 2.0)
_LOST_MEAN = 4.0
"""In spreads: the mean that a channel without direct current may have dropped."""
LIKELY_LAG = 0.25
"""In timescales. To first order a lag is only a delay, which one channel cannot show. So its
slope is taken with a detector this slow, and its fit starts there."""
_OWN_SHARE = 1e-6
"""Of an effect's information. With less left, the model's own unknowns can undo it."""
_TWO_PERIODS = 12
"""In timescales."""
_MOST_EXPERIMENTS = 8
"""With more, they are taken to share each effect."""


class Candidate(NamedTuple):
    """One effect, or two that hide each other."""

    effects: tuple[Effect, ...]
    guesses: Mapping[str, float]
    gain: float = 0.0

    @property
    def price(self) -> float:
        return sum(each.price for each in self.effects)


class Scores(NamedTuple):
    candidates: list[Candidate]
    """Those that may pay their price, the likeliest first."""
    together: float
    """The deviance that all effects would take off."""
    whole_orders: float = 0.0
    """The deviance that making the orders whole would then add."""


def score(trials: Trials, trial: Trial) -> Scores:
    problem, effects = trials.problem, list[Effect]()
    for output, name in enumerate(problem.outputs):
        effects += offered(problem, trial, name)
        unknown = stated(trial.objective.problem, name).hum is None
        if unknown and len(problem.records) <= _MOST_EXPERIMENTS and (hum := hum_in(trial, output)):
            effects.append(Effect(name, "hum", hum))
    try:
        probe = _probe(trials.objective(trial.objective, [*trial.effects, *effects]), trial)
    except InputError:
        return Scores([], 0.0)
    space, point = probe.space, probe.space.point_at(trial.values)
    tested = {e: np.flatnonzero([e.owns(name) for name in space.names]) for e in effects}
    # Held sizes would pin a scale that the data leave open, and so let a gain stand in for it.
    sizes = np.isin(space.names, list(map(size_of, probe.problem.system.states)))
    unsettled = np.array([name.startswith("unsettled.") for name in space.names])
    own = np.flatnonzero((trials.free(probe) | sizes) & np.isin(space.names, list(trial.values)))
    columns = np.unique(np.concatenate([own, np.flatnonzero(unsettled), *tested.values()]))
    equations = probe.normal_equations(point[None], columns)
    if not (effects and np.isfinite(equations.deviance[0])):
        return Scores([], 0.0)
    gradient, information = np.zeros(len(point)), np.zeros((len(point),) * 2)
    gradient[columns], information[np.ix_(columns, columns)] = equations[2][0], equations[3][0]

    def beside(others: Integers) -> tuple[Floats, Floats]:
        inverse = pseudo_inverse(information[np.ix_(others, others)], space.sizes(point)[others])[0]
        weights = information[:, others] @ inverse
        return gradient - weights @ gradient[others], information - weights @ information[others]

    # An unknown at its bound does not move, but an effect that it could undo is still not offered.
    (slopes, curvature), (_, distinct) = beside(own[~space.at_bounds(point)[own]]), beside(own)
    usable = np.diag(distinct) > _OWN_SHARE * np.diag(information)

    def best(directions: Floats) -> tuple[float, Floats]:
        """The gain and the step within some directions."""
        inverse = pseudo_inverse(directions @ curvature @ directions.T, np.ones(len(directions)))[0]
        step = -directions.T @ inverse @ directions @ slopes
        return float(-step @ slopes), step

    axes, found = np.diag(space.sizes(point)), list[Candidate]()
    every = np.concatenate(list(tested.values()))
    together = best(axes[every := every[usable[every]]])[0]
    forms = [
        (form._replace(price=trial.price * (len(directions) + (form.key == "hum"))), directions)
        for effect, indices in tested.items()
        for form, directions in _forms(effect, axes[indices[usable[indices]]])
    ]
    for size in (1, 2):
        sets = (
            list(combinations(forms, size)) if not found and together > size * trial.price else []
        )
        for chosen in compress(sets, _may_pay(sets, slopes, curvature)):
            gain, step = best(np.vstack([directions for _, directions in chosen]))
            moved = {space.names[i]: float((point + step)[i]) for i in np.flatnonzero(step)}
            both = tuple(form for form, _ in chosen)
            # Where a delay shows by itself, a single lag has a slope at zero.
            hidden = size > 1 or not _shows_delays(problem)
            lags = [name for name in moved if hidden and name.startswith("lag.")]
            guesses = dict.fromkeys(lags, LIKELY_LAG * trials.problem.timescale)
            candidate, different = Candidate(both, guesses, gain), len({e[:2] for e in both})
            causal = all(moved[name] > 0 for name in moved if name.startswith(("lag.", "skew.")))
            if gain > candidate.price and different == size and causal:
                found.append(candidate)
    found.sort(key=lambda each: each.price - each.gain)
    orders = np.flatnonzero(space.having("order"))
    if not len(orders):
        return Scores(found, together)
    slopes, curvature = beside(np.setdiff1d(np.union1d(own, every), orders))
    move = np.zeros(len(point))
    move[orders] = np.maximum(np.rint(point[orders]), 1) - point[orders]
    return Scores(found, together, float(move @ (2 * slopes + curvature @ move)))


def _may_pay(
    sets: Sequence[Sequence[tuple[Effect, Floats]]], slopes: Floats, curvature: Floats
) -> Flags:
    """Whether each set of effects would gain its price, for all the sets at once."""
    rows = [np.concatenate([directions for _, directions in each]) for each in sets]
    stack = np.zeros((len(sets), max(map(len, rows), default=0), len(slopes)))
    for padded, own in zip(stack, rows, strict=True):
        padded[: len(own)] = own
    matrices, sides = stack @ curvature @ stack.transpose(0, 2, 1), stack @ slopes
    # Too small a ridge to hide a gain, and it fills the padding.
    ridges = FLAT * np.abs(np.diagonal(matrices, axis1=1, axis2=2)) + TINY
    steps = np.linalg.solve(matrices + ridges[:, None] * np.eye(stack.shape[1]), sides[..., None])
    prices = [sum(effect.price for effect, _ in each) for each in sets]
    too_little: Flags = np.abs((sides * steps[..., 0]).sum(axis=1)) < prices
    return ~too_little


def revisits(problem: Problem) -> bool:
    """In a single transient the state is a function of time, so any misfit passes for a drift."""
    return problem.longest_span > _TWO_PERIODS * problem.timescale


def offered(problem: Problem, trial: Trial, name: str) -> Iterator[Effect]:
    """Those that a trial lacks for an output, with the bounds that a job would give them."""
    output, timescale = problem.outputs.index(name), problem.timescale
    few = len(problem.records) <= _MOST_EXPERIMENTS
    several = few and len(problem.resolved.data) - len(problem.validations) > 1
    size = max(np.nanmax(np.abs(r.typical[:, output]), initial=0) for r in problem.records)
    reach = rounded_up(max(size, _LOST_MEAN * problem.spreads[output]))
    settings: dict[str, Any] = {
        "gain": replace(_GAINS, per_experiment=several),
        "offset": Range(-reach, reach, per_experiment=several),
    }
    if few and revisits(problem):
        settings["drift"] = "linear"
    if few and problem.system.states:
        settings["lag"] = Range(0.0, rounded_up(2 * timescale), guess=0.0)
        # A channel that reads early is the same as all the others reading late.
        if _shows_delays(problem):
            settings["skew"] = Range(0.0, rounded_up(timescale / 2))
    has = stated(trial.objective.problem, name)
    if has.drift == "wander":
        del settings["offset"]
    return (Effect(name, key, each) for key, each in settings.items() if getattr(has, key) is None)


def _shows_delays(problem: Problem) -> bool:
    """Against another channel, an input or the time."""
    dynamics = problem.dynamics[0]
    clocked = dynamics.inputs or any(TIME in each for each in dynamics.equations.values())
    return bool(clocked) or len(problem.outputs) > 1


def _forms(effect: Effect, directions: Floats) -> Iterator[tuple[Effect, Floats]]:
    """As it was probed; and one that each experiment has for itself, also as one for all."""
    each = getattr(effect.setting, "per_experiment", False)
    if len(directions) > each:
        yield effect, directions
    if len(directions) and each:
        shared = effect._replace(setting=replace(effect.setting, per_experiment=False))
        yield shared, np.sign(directions).sum(axis=0, keepdims=True) * directions.max()


def _probe(objective: Objective, trial: Trial) -> Objective:
    """With a slow detector wherever the trial has none."""
    problem, had = objective.problem, trial.objective.problem.system.states
    step = 0 if objective.integrator.adaptive else objective.integrator.step
    slow = {SHORTEST_LAG: (max(LIKELY_LAG * problem.timescale, 2 * step),)}
    new = [output for output in problem.outputs if f"{DETECTOR}.{output}" not in had]

    def slowed(table: Mapping[str, Expression], names: Sequence[str]) -> dict[str, Expression]:
        return {n: substitute(each, slow) if n in names else each for n, each in table.items()}

    models = tuple(
        replace(
            each,
            equations=slowed(each.equations, [f"{DETECTOR}.{output}" for output in new]),
            outputs=slowed(each.outputs, new),
        )
        for each in problem.dynamics
    )
    return objective.varied(problem=replace(problem, dynamics=models))
