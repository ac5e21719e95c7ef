"""The regime and the Lyapunov exponents of one point, from an ensemble of its solutions."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fracid_identification.analysis.agreement import majority, pooled
from fracid_identification.analysis.mesh import Mesh
from fracid_identification.analysis.regimes import (
    CHAOTIC,
    DIVERGES,
    EQUILIBRIUM,
    HYPERCHAOTIC,
    REGIMES,
    SAME_MAXIMA,
    UNDECIDED,
    count_positive,
    exponents_of,
    is_chaos,
    zero_one_statistic,
)
from fracid_identification.analysis.subject import Subject
from fracid_identification.analysis.survey import Survey
from fracid_identification.arrays import Flags, Floats
from fracid_identification.results.behaviour import Lyapunov

_MOST_EXPONENTS, _MOST_WITH_MEMORY = 12, 4
"""The work grows as their number, and under the implicit method as its cube."""
_TESTED, _FEWEST_TESTED = 8, 100
"""Solutions that the 0-1 test is made on, and the maxima that it needs of each."""
_DISSENT = 0.1
"""The share of an ensemble that may end otherwise without a word."""


class Verdict(NamedTuple):
    regime: int
    lyapunov: Lyapunov | None
    zero_one: float | None
    doubts: list[str]
    notes: list[str]


def exponents_sought(subject: Subject) -> int:
    states = len(subject.states)
    if subject.dynamics.delays:
        return max(_MOST_WITH_MEMORY, min(states, _MOST_EXPONENTS // 2))
    return min(states, _MOST_EXPONENTS if subject.is_ordinary else _MOST_WITH_MEMORY)


def judge(found: Survey, subject: Subject, mesh: Mesh, other: Survey | None = None) -> Verdict:
    """The `other` survey has twice the step, or half, and so shows the error that is the step's."""
    regime, rows = majority(found)
    growth, trace = pooled(found.growth[rows], regime), pooled(found.trace[rows], regime)
    shifts = np.zeros(growth.shape[1])
    if other and (theirs := majority(other))[0] == regime:
        with np.errstate(all="ignore"):
            shifts = np.nan_to_num(
                (growth - pooled(other.growth[theirs[1]], regime)).mean(axis=0), posinf=0, neginf=0
            )
    if is_chaos(regime):
        regime = HYPERCHAOTIC if count_positive(growth, mesh) > 1 else CHAOTIC
    notes: list[str] = []
    lyapunov = _spectrum(growth, trace, shifts / 3, regime, subject, mesh, notes)
    doubts = list(_dissent(found, rows))
    statistic = None if regime in (EQUILIBRIUM, DIVERGES) else _zero_one(found, rows)
    if regime == UNDECIDED:
        doubts.append("The solution has not settled into any regime.")
    elif statistic is not None and (statistic > 0.5) != is_chaos(regime):
        doubts.append(
            f"By its exponents the solution is {REGIMES[regime]}, but the 0-1 test gives "
            f"{statistic:.2f}, where chaos has about 1 and regular motion about 0."
        )
        regime = UNDECIDED
    elif statistic is None and regime not in (EQUILIBRIUM, DIVERGES):
        notes.append(f"The 0-1 test needs {_FEWEST_TESTED} maxima, and so was not made.")
    return Verdict(regime, lyapunov, statistic, doubts, notes)


def _spectrum(
    growth: Floats,
    trace: Floats,
    biases: Floats,
    regime: int,
    subject: Subject,
    mesh: Mesh,
    notes: list[str],
) -> Lyapunov | None:
    lost = np.asarray(np.isneginf(growth).any(axis=0))
    if lost[-1] and not lost[:-1].any() and np.isfinite(trace).all():
        growth[:, -1], lost[-1] = trace - growth[:, :-1].sum(axis=1), False
        notes.append("The last exponent is what the others leave of the Jacobian's mean trace.")
    means, errors = exponents_of(growth, regime, subject)
    errors = np.hypot(errors, biases)
    count = int(np.isfinite(means).cumprod().sum())
    if not subject.is_ordinary:
        count = min(count, max(count_positive(growth, mesh), 1))
        notes.append(
            "The exponents were measured with the memory kept. What dies then does so as a power "
            "of time, so there are no negative ones, and no dimension."
        )
    elif count and (count < len(subject.states) or subject.dynamics.delays):
        notes.append(f"The spectrum has more exponents than these {count}, all of them lower.")
    if not count:
        return None
    order = np.argsort(-means[:count], kind="stable")
    means, errors = means[order], errors[order]
    dimension = None
    if subject.is_ordinary and regime not in (DIVERGES, UNDECIDED):
        dimension = _dimension(means, errors, regime, subject, mesh)
    if dimension is not None and subject.is_driven and regime != EQUILIBRIUM:
        dimension += 1  # The drive's phase.
    [mean_trace], _ = exponents_of(trace[:, None], regime, subject)
    return Lyapunov(
        exponents=tuple(means.tolist()),
        std_errors=tuple(errors.tolist()),
        dimension=dimension,
        trace=float(mean_trace) if np.isfinite(mean_trace) else None,
    )


def _dimension(
    means: Floats, errors: Floats, regime: int, subject: Subject, mesh: Mesh
) -> float | None:
    """Kaplan and Yorke's. An exponent that cannot be told from 0 counts as that."""
    if regime == EQUILIBRIUM:
        return 0.0
    rates = np.where(np.abs(means) < 3 * errors + 1 / mesh.duration, 0, means)
    sums = np.cumsum(rates)
    whole = int(np.count_nonzero(sums >= 0))
    if whole == len(rates):
        complete = len(rates) == len(subject.states) and not subject.dynamics.delays
        return float(whole) if complete and is_chaos(regime) else None
    return float(whole + (sums[whole - 1] / -rates[whole] if whole else 0))


def _zero_one(found: Survey, rows: Flags) -> float | None:
    statistics = []
    for at in np.flatnonzero(rows)[:_TESTED]:
        maxima = found.maxima[at, ~np.isnan(found.maxima[at])]
        if len(maxima) >= _FEWEST_TESTED:
            floor = SAME_MAXIMA * (found.highest[at, -1] - found.lowest[at, -1])
            regular = not is_chaos(found.regimes[at])  # Its start may have been chaotic.
            kept = max(len(maxima) // 2, _FEWEST_TESTED) if regular else len(maxima)
            statistics.append(zero_one_statistic(maxima[-kept:], floor))
    return float(np.clip(np.median(statistics), 0, 1)) if statistics else None


def _dissent(found: Survey, rows: Flags) -> Iterator[str]:
    others = Counter(REGIMES[each] for each in found.regimes[~rows])
    del others["undecided"]
    if others.total() > _DISSENT * len(rows):
        listed = ", ".join(f"{count} {regime}" for regime, count in others.most_common())
        yield (
            f"Of {len(rows)} solutions from all but the same start, some ended otherwise "
            f"({listed}), as they do after transient chaos or at the edge of a basin."
        )
