"""Carries a fit's uncertainty into the answers, by analysing each of its draws."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fracid_identification.analysis.equilibria import linearised
from fracid_identification.analysis.mesh import Mesh
from fracid_identification.analysis.regimes import REGIMES, UNDECIDED, is_chaos
from fracid_identification.analysis.resolve import Analysis
from fracid_identification.analysis.roots import Roots
from fracid_identification.analysis.survey import Study
from fracid_identification.analysis.surveyor import Surveyor
from fracid_identification.analysis.sweeps import largest_exponents
from fracid_identification.arrays import Floats
from fracid_identification.results.behaviour import Equilibrium
from fracid_identification.results.result import Estimate, FitWarning, Result

_ENDS = (0.025, 0.975)
_SHORTER = 0.5
"""A draw's solution, beside those of the estimate."""
_STAGES = 4
"""An equilibrium is followed to each draw in so many, or it might be taken for a neighbour."""
_MOST_UNDECIDED = 0.1
_HARMLESS = {"CORRELATED_RESIDUALS", "SIGMA_TOO_LARGE", "METHOD_LIMITED"}
"""A fit's warnings that leave its estimates and their errors standing."""


def estimates_of(analysis: Analysis) -> dict[str, Estimate]:
    fit = analysis.options.fit
    return {
        name: Estimate(analysis.subject.value_of(name) or 0.0, each.std_error, each.interval)
        for name, each in (fit.estimates if fit else {}).items()
    }


def doubts_of_the_fit(analysis: Analysis) -> Iterator[FitWarning]:
    fit = analysis.options.fit
    if fit and (codes := [code for code in dict.fromkeys(fit.warnings) if code not in _HARMLESS]):
        yield FitWarning(
            "FIT_IN_DOUBT",
            f"The fit has warnings ({', '.join(codes)}). What follows holds for the fitted model, "
            "and for the measured system only as far as that model is right. Read them first.",
        )
    if undetermined := _undetermined(analysis):
        yield FitWarning(
            "NOT_IDENTIFIABLE",
            f"The fit did not determine {', '.join(undetermined)}, so the answers have no "
            "intervals, and other values may fit as well and behave otherwise. Fix it, give it a "
            'prior, or fit with intervals = "posterior".',
        )


def has_draws(analysis: Analysis) -> bool:
    return bool(_draws(analysis)) and not _undetermined(analysis)


def with_intervals(
    result: Result, analysis: Analysis, mesh: Mesh, output: str, surveyor: Surveyor
) -> Result:
    draws = _draws(analysis)
    names, points = tuple(draws), np.column_stack(list(draws.values()))
    subject = analysis.subject.varying(names, points)
    centre = np.array([analysis.subject.value_of(name) for name in names], np.float64)
    roots, equilibria = Roots(subject, np.array(mesh.sizes)), []
    for each in result.equilibria:
        surveyor.pool.check()
        equilibria.append(each if each.dimension else _followed(each, roots, centre, points))

    if analysis.duration is None:
        mesh = replace(mesh, duration=_SHORTER * mesh.duration)
    found = surveyor.run(Study(names, output, 1, 0), mesh, points)
    exponents, errors = largest_exponents(found, subject)
    chaos, known = is_chaos(found.regimes), np.isfinite(exponents)
    # The error of a regular solution is one of its length, and so the same for every draw.
    errors = np.where(chaos, 0, 2 * errors)
    lyapunov = result.lyapunov
    if lyapunov and known.any():
        lower, upper = (
            _interval((exponents - errors)[known])[0],
            _interval((exponents + errors)[known])[1],
        )
        own = lyapunov.exponents[0]
        lyapunov = replace(lyapunov, interval=(min(lower, own), max(upper, own)))
    counts = np.bincount(found.regimes, minlength=len(REGIMES))
    listed = ", ".join(f"{n} {name}" for name, n in zip(REGIMES, counts, strict=True) if n)
    surveyor.decisions.append(f"Of {len(points)} draws from the fit: {listed}.")
    if counts[UNDECIDED] > _MOST_UNDECIDED * len(points):
        message = (
            f"{counts[UNDECIDED]} of {len(points)} draws from the fit are undecided, and count as "
            "not chaotic. Give a later analyze.until."
        )
        surveyor.warnings.append(FitWarning("REGIME_UNCERTAIN", message))
    return replace(
        result,
        equilibria=tuple(equilibria),
        lyapunov=lyapunov,
        chaos_probability=float(chaos.mean()),
    )


def _followed(known: Equilibrium, roots: Roots, centre: Floats, points: Floats) -> Equilibrium:
    states = np.tile(list(known.state.values()), (len(points), 1))
    exists = np.ones(len(points), bool)
    for stage in range(1, _STAGES + 1):
        states, found = roots.solve(centre + stage / _STAGES * (points - centre), states)
        exists &= found
    if not exists.any():
        return replace(known, stable_probability=0.0)
    verdicts = [linearised(roots, points[[at]], states[at]) for at in np.flatnonzero(exists)]
    orders = [each.critical_order for each in verdicts if each.critical_order is not None]
    decided = all(each.stable is not None for each in verdicts) or known.stable is not None
    return replace(
        known,
        state_intervals=dict(zip(known.state, map(_interval, states[exists].T), strict=True)),
        critical_order_interval=_interval(orders) if orders else None,
        stable_probability=sum(e.stable is True for e in verdicts) / len(points)
        if decided
        else None,
    )


def _interval(values: Sequence[float] | Floats) -> tuple[float, float]:
    lower, upper = np.quantile(values, _ENDS).tolist()
    return lower, upper


def _draws(analysis: Analysis) -> dict[str, tuple[float, ...]]:
    """The start stays the estimated one: a record that it fits is on the same attractor."""
    fit, acting = analysis.options.fit, analysis.subject.acting
    estimates = fit.estimates if fit else {}
    return {name: each.draws for name, each in estimates.items() if each.draws and name in acting}


def _undetermined(analysis: Analysis) -> list[str]:
    fit, acting = analysis.options.fit, analysis.subject.acting
    estimates = fit.estimates if fit else {}
    return [name for name, each in estimates.items() if not each.draws and name in acting]
