"""A bifurcation diagram over one quantity, and a map of regimes over two."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from fracid_identification.analysis.regimes import (
    DIVERGES,
    EQUILIBRIUM,
    JUDGED_MAXIMA,
    PERIODIC,
    REGIMES,
    SAME_MAXIMA,
    distinct_maxima,
    exponents_of,
)
from fracid_identification.analysis.resolve import Analysis, values_of
from fracid_identification.analysis.subject import ALL_ORDERS, Subject
from fracid_identification.analysis.survey import Study, Survey
from fracid_identification.analysis.surveyor import Surveyor
from fracid_identification.arrays import Floats
from fracid_identification.job.specification import Sweep
from fracid_identification.results.behaviour import Axis, Bifurcation, RegimeMap

_Entry = TypeVar("_Entry")
_DIAGRAM_PERIODS, _MAP_PERIODS = 400, 250
_MOST_MAXIMA = 200_000
"""In a whole diagram."""


def bifurcation(analysis: Analysis, sweep: Sweep, output: str, surveyor: Surveyor) -> Bifurcation:
    axis, points = axis_of(analysis, sweep), values_of(sweep)[:, None]
    study = Study((sweep.parameter,), output, _exponents(analysis.subject), JUDGED_MAXIMA)
    found = surveyor.over("the diagram", study, points, _DIAGRAM_PERIODS)
    exponents, errors = largest_exponents(found, analysis.subject.varying(study.names, points))
    kept = _MOST_MAXIMA // len(points)
    return Bifurcation(
        parameter=sweep.parameter,
        output=output,
        values=axis.values,
        maxima=tuple(tuple(_drawn(found, at)[-kept:].tolist()) for at in range(len(points))),
        lyapunov_exponent=tuple(exponents.tolist()),
        std_errors=tuple(errors.tolist()),
        regimes=tuple(REGIMES[each] for each in found.regimes),
        value=axis.value,
        interval=axis.interval,
    )


def regime_map(analysis: Analysis, sides: Sequence[Sweep], surveyor: Surveyor) -> RegimeMap:
    across, up = (axis_of(analysis, each) for each in sides)
    names, points = (across.parameter, up.parameter), plane_of(across, up)
    study = Study(names, "", _exponents(analysis.subject), 0)
    found = surveyor.over("the map", study, points, _MAP_PERIODS)
    exponents, _ = largest_exponents(found, analysis.subject.varying(names, points))
    regimes = in_rows([REGIMES[each] for each in found.regimes], across)
    return RegimeMap(across, up, regimes, in_rows(exponents.tolist(), across))


def axis_of(analysis: Analysis, sweep: Sweep) -> Axis:
    """With the model's own value. All orders, or one, may have been fitted as a parameter."""
    subject, fit, name = analysis.subject, analysis.options.fit, sweep.parameter
    estimates = fit.estimates if fit else {}
    orders = {
        order
        for state, order in subject.dynamics.orders.items()
        if name in (ALL_ORDERS, f"order.{state}")
    }
    aliases = {order[0] for order in orders if len(order) == len(orders) == 1}
    if name == ALL_ORDERS and len(subject.states) == 1:
        aliases.add(f"order.{subject.states[0]}")
    own = estimates.get(name) or next((estimates[n] for n in estimates if n in aliases), None)
    values = tuple(values_of(sweep).tolist())
    return Axis(name, values, subject.value_of(name), own.interval if own else None)


def plane_of(across: Axis, up: Axis) -> Floats:
    """Row by row."""
    return np.column_stack([each.ravel() for each in np.meshgrid(across.values, up.values)])


def in_rows(entries: Sequence[_Entry], across: Axis) -> tuple[tuple[_Entry, ...], ...]:
    width = len(across.values)
    return tuple(tuple(entries[at : at + width]) for at in range(0, len(entries), width))


def largest_exponents(found: Survey, subject: Subject) -> tuple[Floats, Floats]:
    """By point, with their errors. That of a solution which diverges would mean nothing."""
    pairs = np.array(
        [
            exponents_of(growth[:, :1], regime, subject)
            for growth, regime in zip(found.growth, found.regimes, strict=True)
        ]
    )[..., 0]
    pairs[found.regimes == DIVERGES] = np.nan
    if subject.is_ordinary and not subject.is_driven:
        # A shift along a free cycle stays, so a negative rate is the steps locking on to it.
        locked = (found.regimes == PERIODIC) & (pairs[:, 0] < 0)
        pairs[locked, 1] = np.hypot(*pairs[locked].T)
        pairs[locked, 0] = 0
    return pairs[:, 0], pairs[:, 1]


def _exponents(subject: Subject) -> int:
    """A second tells hyperchaos, for which three states leave no room."""
    return 2 if len(subject.states) > 3 or subject.dynamics.delays else 1


def _drawn(found: Survey, at: int) -> Floats:
    maxima, regime = found.maxima[at, ~np.isnan(found.maxima[at])], found.regimes[at]
    if regime == PERIODIC:
        tolerance = SAME_MAXIMA * (found.highest[at, -1] - found.lowest[at, -1])
        return distinct_maxima(maxima, found.periods[at], tolerance)
    return (
        found.last[at, -1:]
        if regime == EQUILIBRIUM
        else maxima[: 0 if regime == DIVERGES else None]
    )
