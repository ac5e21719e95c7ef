"""Other minima that fit as well, as when two arcs of a circuit could be each other's."""

from dataclasses import replace

import numpy as np

from fracid_identification.estimation.checks.fitted import MOST_CLAUSES, Fitted, listed, warned
from fracid_identification.estimation.likelihood.likelihood import STRONG_EVIDENCE
from fracid_identification.estimation.optimization.refinement import FEW_ITERATIONS, ROUGH, refine
from fracid_identification.results.result import Result

_MOST = 8


def add_other_minima(fit: Fitted, result: Result) -> Result:
    """The intervals grow to hold them, as those of the likelihood's profile would."""
    objective, space = fit.objective, fit.objective.space
    if not fit.run.other_minima or objective.in_blocks:
        return result
    own = dict(zip(space.names, fit.values.tolist(), strict=True))
    starts = np.array([space.point_at({**own, **each}) for each in fit.run.other_minima[:_MOST]])
    found = refine(
        fit.run, objective, starts, "diagnose", iterations=FEW_ITERATIONS, tolerance=ROUGH
    )
    margin = STRONG_EVIDENCE * fit.residuals.redundancy
    estimates, clauses = dict(result.estimates), dict[str, str]()
    for point in found.points[found.deviances < objective.deviance(fit.point) + margin]:
        for index, (name, each) in enumerate(result.estimates.items()):
            value = float(space.values(point)[index])
            if each.interval and not each.interval[0] <= value <= each.interval[1]:
                ends = space.points(np.array([fit.values, fit.values]))
                ends[:, index] = (
                    np.log(each.interval) if space.logarithmic[index] else each.interval
                )
                moved = space.values((ends - fit.point + point).clip(space.lower, space.upper))
                both = [*(estimates[name].interval or ()), *moved[:, index].tolist()]
                estimates[name] = replace(each, interval=(min(both), max(both)), identifiable=False)
                clauses.setdefault(name, f"{name} {value:.3g}")
    if not clauses:
        return result
    times = {
        element: replace(each, interval=None, identifiable=False)
        if any(name.startswith(element.partition(".")[0]) for name in clauses)
        else each
        for element, each in result.time_constants.items()
    }
    examples = listed([*clauses.values()][: 2 * MOST_CLAUSES])
    return warned(
        replace(result, estimates=estimates, time_constants=times),
        "NOT_IDENTIFIABLE",
        f"Other values fit about as well, such as {examples}: "
        "the spectrum does not say which part of the model is which. The intervals hold both "
        "fits. Give one of these bounds that say what you know of it.",
    )
