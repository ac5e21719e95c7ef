"""Puts the like parts of a circuit in the order of their time constants."""

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.likelihood.likelihood import Objective
from fracid_identification.estimation.spectra.subproblems import groups_of, unknown_for
from fracid_identification.models.circuits import like_parts
from fracid_identification.models.evaluation import evaluate
from fracid_identification.models.expression import parse, substitute

_SAME = 1e-3
"""A deviance. Bounds, priors or other equations that tell the parts apart change it by more."""


def in_order(objective: Objective, point: Floats) -> Floats:
    """The fastest first, wherever that is the same fit."""
    problem, space = objective.problem, objective.space
    for alike in like_parts(problem.system.circuit) if problem.system.circuit else ():
        values = space.values(point)
        scope = objective.predictor.scope(values[None])
        moved = dict(zip(space.names, values.tolist(), strict=True))
        for first, *_ in groups_of(problem):
            own = problem.own_parameters[first]
            names = [[unknown_for(problem, first, name) for name in part] for _, part in alike]
            if not all(map(all, names)):
                continue
            times = [evaluate(substitute(parse(time, ""), own), scope)[0] for time, _ in alike]
            for targets, source in zip(names, np.argsort(times, kind="stable"), strict=True):
                pairs = zip(targets, names[source], strict=True)
                moved |= {str(target): float(scope[str(name)][0]) for target, name in pairs}
        if list(moved.values()) != values.tolist():
            swapped = space.point_at(moved)
            if objective.deviance(swapped) < objective.deviance(point) + _SAME:
                point = swapped
    return point
