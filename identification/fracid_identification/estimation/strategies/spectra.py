"""Fits a job that has spectra: those first, one by one, and then all its records together."""

from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Flags, Floats
from fracid_identification.errors import FitError
from fracid_identification.estimation.intervals.covariance import Curvature
from fracid_identification.estimation.likelihood.likelihood import Objective, likelihood_of
from fracid_identification.estimation.optimization.continuation import descend
from fracid_identification.estimation.optimization.global_search import (
    BRIEF_ROUNDS,
    Minimum,
    search_globally,
)
from fracid_identification.estimation.optimization.polish import Polished, polish
from fracid_identification.estimation.predictors.free_run import FreeRun
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.spectra.ordering import in_order
from fracid_identification.estimation.spectra.search import search_spectra
from fracid_identification.estimation.spectra.subproblems import groups_of, restricted
from fracid_identification.estimation.strategies.search import search_objective

_PILOTS = 3
"""Spectra that are fitted alone, to tell what all share."""


def estimate_spectra(run: Run) -> Polished:
    """Raises FitError if no candidate is finite."""
    adaptive = run.problem.search.adaptive
    found = _search(run) if adaptive else search_objective(run, "trajectory")
    if found is None:
        raise FitError(
            "no candidate has a finite response; narrow the bounds, check that log, sqrt and / get "
            "values that they allow, and that the equations have a stable rest"
        )
    found = found._replace(point=in_order(found.objective, found.point))
    return polish(run, found, Curvature())


def _search(run: Run) -> Minimum | None:
    problem = run.problem
    whole = replace(likelihood_of(FreeRun(problem, run.pool)), in_blocks=problem.in_blocks)
    space, groups = whole.space, groups_of(problem)
    run.tracker.stage = "searching"
    point, confirmed, shared = space.centre, True, space.owners < 0
    places = {name: place for place, name in enumerate(space.names)}

    def fit_alone(group: list[int], free: Flags) -> Floats | None:
        nonlocal confirmed
        objective = likelihood_of(FreeRun(restricted(problem, group), run.pool))
        kept, moved = np.array([places[name] for name in objective.space.names], int), point.copy()
        if free[kept].any():
            with run.tracker.within(space.values(point), kept):
                found = search_spectra(run, objective, point[kept], free[kept])
            if found is None:
                return None
            moved[kept], confirmed = found.point, confirmed and found.confirmed
        return moved

    pilots = [groups[at] for at in np.unique(np.linspace(0, len(groups) - 1, _PILOTS).astype(int))]
    if not (fits := [fit for g in pilots if (fit := fit_alone(g, space.everything)) is not None]):
        return None
    point = np.median(fits, axis=0)
    for number, group in enumerate(groups if len(groups) > 1 else ()):
        run.tracker.fraction = number / len(groups)
        if (moved := fit_alone(group, ~shared)) is None:
            return None
        point = moved
    run.tracker.fraction = None
    if problem.has_times:
        return _with_the_times(run, whole, point, confirmed)
    if len(groups) > 1:
        point = descend(run, whole, point[None], space.everything).best
    return Minimum(whole, point, confirmed)


def _with_the_times(run: Run, whole: Objective, point: Floats, confirmed: bool) -> Minimum | None:
    """What the spectra do not show is searched for in the other records, and then all may move."""
    space, problem = whole.space, whole.problem
    spectra = likelihood_of(FreeRun(restricted(problem, problem.spectra), run.pool))
    kept = np.array([space.names.index(name) for name in spectra.space.names], int)
    equations = spectra.normal_equations(point[None, kept], np.arange(len(kept)))
    unseen = space.everything
    unseen[kept] = np.diag(equations.information[0]) == 0
    if unseen.any() and not problem.in_blocks:
        if (found := search_globally(run, whole, point, unseen, BRIEF_ROUNDS)) is None:
            return None
        point = found.point
    run.tracker.stage = "fitting the records together"
    refined = descend(run, whole, point[None], space.everything)
    if refined.deviances[0] < np.inf and not whole.residuals(refined.best).correlations():
        return Minimum(whole, refined.best, confirmed)
    # The spectra alone may have misled, as where they cannot tell two parts apart.
    other = None if problem.in_blocks else search_globally(run, whole, point, space.everything, 2)
    if other and whole.deviance(other.point) < refined.deviances[0]:
        return other._replace(confirmed=confirmed)
    return Minimum(whole, refined.best, confirmed) if refined.deviances[0] < np.inf else None
