"""Runs one population search on an objective."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.running.journal import Arrays, Offer
from fracid_identification.estimation.running.run import Run
from fracid_identification.search import Search

_MOST_GENERATIONS = 5_000
"""Where a search with no budget gives up on converging."""


class Population(NamedTuple):
    """Where a search ended, best first."""

    points: Floats
    losses: Floats
    settled: Flags
    """Whether it used its budget or converged, rather than give up."""


def search_as_stated(run: Run, objective: Objective, base: Floats, free: Flags) -> Population:
    """The user's own algorithm, for its whole budget or else until it converges."""
    plan, space = run.problem.search, objective.space
    search = _make(
        run,
        objective,
        free,
        run.problem.seed,
        generations=plan.generations,
        max_evaluations=plan.max_evaluations,
        guesses=space.guess[None, free],
    )

    def finished(seconds: float) -> bool:
        if run.schedule.is_late:
            return True
        if not plan.budgeted:
            return search.converged or search.generation >= _MOST_GENERATIONS
        used = min(seconds / plan.max_seconds, 1.0) if plan.max_seconds else 0.0
        run.tracker.fraction = max(search.fraction or 0.0, used)
        return search.exhausted or used == 1.0

    population = _drive(run, objective, search, base, free, finished, compared=True)
    return population._replace(settled=population.settled | (plan.budgeted and not run.is_late()))


def search_briefly(
    run: Run,
    objective: Objective,
    base: Floats,
    free: Flags,
    *,
    stream: int,
    generations: int,
    compared: bool = True,
) -> Population:
    """A short search on its own `stream` of random numbers, to find starts for least squares."""
    search = _make(run, objective, free, (run.problem.seed, stream), generations=generations)
    return _drive(run, objective, search, base, free, lambda _: search.exhausted, compared)


def _make(
    run: Run,
    objective: Objective,
    free: Flags,
    seed: int | tuple[int, int],
    *,
    generations: int | None,
    max_evaluations: int | None = None,
    guesses: Floats | None = None,
) -> Search:
    plan, space = run.problem.search, objective.space
    return Search(
        plan.algorithm,
        space.search_lower[free],
        space.search_upper[free],
        population=plan.population,
        seed=seed,
        options=plan.options,
        generations=generations,
        max_evaluations=max_evaluations,
        guesses=guesses,
    )


def _drive(
    run: Run,
    objective: Objective,
    search: Search,
    base: Floats,
    free: Flags,
    finished: Callable[[float], bool],
    compared: bool,
) -> Population:
    """Search the `free` coordinates, with the others held at `base`."""
    tracker, whole = run.tracker, free.all()

    def complete(parts: Floats) -> Floats:
        if whole:
            return parts
        points = np.tile(base, (len(parts), 1))
        points[:, free] = parts
        return points

    def evaluate(parts: Floats) -> Floats:
        points = complete(parts)
        losses = objective.losses(points)
        tracker.evaluations += len(points)
        if compared:
            tracker.compare(objective, points, losses)
        return losses

    def stage(state: Arrays | None, offer: Offer) -> Arrays:
        began = time.monotonic()
        if state is not None:
            began -= float(state.pop("seconds"))
            search.restore(state)
        while not (search.evaluations and finished(time.monotonic() - began)):
            before = search.generation
            search.advance(evaluate)
            tracker.generation += search.generation - before
            tracker.mark()
            offer(lambda: search.snapshot() | {"seconds": np.array(time.monotonic() - began)})
        # Some families let the population move on from the best point, so it is added.
        points = np.vstack([search.best_point, search.points])
        losses = np.append(search.best_loss, search.losses)
        _, order = np.unique(losses, return_index=True)
        settled = np.array(search.converged)
        return Population(complete(points[order]), losses[order], settled)._asdict()

    return Population(**run.journal.run(stage))
