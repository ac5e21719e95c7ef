"""The global search of spectra that share their values.

A candidate costs microseconds, so many starts descend together, by the error of the response's
logarithm. Rounds go on until the best minimum has come back and survived a few more.
"""

import math

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.estimation.likelihood.likelihood import Objective, likelihood_of
from fracid_identification.estimation.optimization.continuation import descend, same_deviance
from fracid_identification.estimation.optimization.global_search import Minimum
from fracid_identification.estimation.optimization.refinement import Refined, refine
from fracid_identification.estimation.optimization.searching import search_briefly
from fracid_identification.estimation.predictors.free_run import LogResponse
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.spectra.ordering import in_order
from fracid_identification.estimation.spectra.starts import CircuitStarts
from fracid_identification.estimation.spectra.subproblems import unknown_for
from fracid_identification.models.circuits import IMPEDANCE, parameters

_ROUNDS, _STREAM = 12, 7_000
_DRAWS, _STARTS, _FINISHED = 12, 16, 3
"""Points ranked for each start, the starts of a round, and those taken to the plain minimum."""
_ITERATIONS, _TOLERANCE = 25, 0.05
_GENERATIONS = 10
"""Of the cuckoo search that gives the starts of any other model, times the round's number."""
_NEAR, _APART = 30.0, 0.1
"""A deviance within which another minimum may matter, and the share by which it must differ."""
_HOPS, _FIRM = (1, 2, 3, 4.5, 6, 7.5, 9, 12), 100.0
"""In natural logarithms; and the curvature in those beyond which no hop could do as well."""
_IF_MISFIT = 3
"""Rounds that must find nothing better, if the residuals leave room for that; otherwise one."""
_AGREEING = 3
"""Starts that must have reached the best minimum."""


def search_spectra(run: Run, objective: Objective, base: Floats, free: Flags) -> Minimum | None:
    """In the `free` coordinates, from `base` among others; None if no candidate is finite."""
    problem, same = objective.problem, same_deviance(objective)
    rough = likelihood_of(LogResponse(problem, run.pool))
    circuit, effort = _circuit_starts(rough), problem.search.effort or 1
    best: Refined | None = None
    minima: list[Refined] = []
    ends, fruitless, settled = np.empty(0), 0, False
    for index in range(math.ceil(_ROUNDS * effort)):
        starts = _starts(run, rough, circuit, base, free, index, best)
        found = refine(
            run, rough, starts, "search", free=free, iterations=_ITERATIONS, tolerance=_TOLERANCE
        )
        fruitless += 1
        if found.deviances[0] < ends.min(initial=np.inf) + _NEAR:
            apart = np.diff(found.deviances, prepend=-np.inf) > same
            starts = found.points[apart & (found.deviances < found.deviances[0] + _NEAR)][
                :_FINISHED
            ]
            if circuit and found.deviances[0] < ends.min(initial=np.inf) - same:
                exchanged = np.where(free, circuit.exchanged(found.best), base)[:_STARTS]
                starts = np.vstack([starts, exchanged])
            minima.append(plain := descend(run, objective, starts, free))
            if plain.deviances[0] < (best.deviances[0] if best else np.inf):
                fruitless *= bool(best and plain.deviances[0] > best.deviances[0] - same)
                best = plain
                if not fruitless and len(starts := _along_the_valley(objective, best.best, free)):
                    minima.append(hopped := descend(run, objective, starts, free))
                    best = hopped if hopped.deviances[0] < best.deviances[0] else best
        ends = np.append(ends, found.deviances)
        if best is None:
            continue
        residuals = objective.residuals(best.best)
        agreeing = int(np.count_nonzero(ends < ends.min() + same))
        needed = _IF_MISFIT if residuals.correlations() else 1
        settled = residuals.are_negligible() or agreeing >= _AGREEING or fruitless >= _IF_MISFIT
        if residuals.are_negligible() or (settled and fruitless >= needed * effort):
            break
    if best is None:
        return None
    point = in_order(objective, best.best)
    near = [p for each in minima for p in each.points[each.deviances < best.deviances[0] + _NEAR]]
    run.other_minima += _distinct(objective, point, near)
    return Minimum(objective, point, settled)


def _along_the_valley(objective: Objective, point: Floats, free: Flags) -> Floats:
    """Starts in the least determined direction, where a plateau may hide a shallow minimum."""
    space, columns = objective.space, np.flatnonzero(free)
    units = np.where(space.logarithmic, 1, space.widths / _HOPS[-1])[columns]
    information = objective.normal_equations(point[None], columns).information[0]
    curvatures, directions = np.linalg.eigh(np.nan_to_num(information * units * units[:, None]))
    if curvatures[0] > _FIRM:
        return np.empty((0, len(point)))
    starts = np.tile(point, (2 * len(_HOPS), 1))
    starts[:, columns] += np.outer([*_HOPS, *np.negative(_HOPS)], units * directions[:, 0])
    return starts.compress(((starts >= space.lower) & (starts <= space.upper)).all(axis=1), axis=0)


def _distinct(objective: Objective, best: Floats, points: list[Floats]) -> list[dict[str, float]]:
    space, kept = objective.space, [best]
    for point in points:
        if all(_differ(objective, point, each) for each in kept):
            ordered = in_order(objective, point)
            kept += [ordered] * all(_differ(objective, ordered, each) for each in kept)
    return [dict(zip(space.names, space.values(p).tolist(), strict=True)) for p in kept[1:]]


def _differ(objective: Objective, first: Floats, second: Floats) -> bool:
    return bool((np.abs(first - second) > _APART * objective.space.sizes(first)).any())


def _circuit_starts(objective: Objective) -> CircuitStarts | None:
    problem = objective.problem
    circuit = problem.system.circuit
    if not (circuit and any(IMPEDANCE in each.transfers for each in problem.dynamics)):
        return None
    names = {own: name for own in parameters(circuit) if (name := unknown_for(problem, 0, own))}
    return CircuitStarts(objective, names, (problem.seed, _STREAM))


def _starts(
    run: Run,
    rough: Objective,
    circuit: CircuitStarts | None,
    base: Floats,
    free: Flags,
    index: int,
    best: Refined | None,
) -> Floats:
    if circuit is None:
        stream, generations = _STREAM + index, _GENERATIONS * min(index + 1, _ROUNDS)
        ranked = search_briefly(run, rough, base, free, stream=stream, generations=generations)
        starts = ranked.points[:_STARTS]
    else:
        draws = circuit.fresh(_DRAWS * _STARTS)
        if best:
            draws[len(draws) // 2 :] = circuit.near(best.best, _STARTS // 2, _DRAWS)
        draws = np.where(free, draws, base)
        run.tracker.evaluations += 0 if run.tracker.replaying else len(draws)
        # The best of each few, since the best of all would be alike.
        chosen = rough.losses(draws).reshape(_STARTS, _DRAWS).argmin(axis=1)
        starts = draws.reshape(_STARTS, _DRAWS, -1)[np.arange(_STARTS), chosen]
    if index:
        return starts
    guess = rough.space.guess
    return np.vstack([starts, base, np.where(free & ~np.isnan(guess), guess, starts[0])])
