"""Every equilibrium that Newton's method reaches in a region, with its stability."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fracid_identification.analysis.roots import Roots
from fracid_identification.analysis.stability import acting_eigenvalues, critical_order, is_stable
from fracid_identification.analysis.subject import Subject
from fracid_identification.arrays import Flags, Floats
from fracid_identification.results.behaviour import Equilibrium
from fracid_identification.solver.threads import ThreadPool

MOST_EQUILIBRIA = 100
_REACH = 100
"""The default region, in units of the states' sizes."""
_STARTS, _ROUNDS, _OFTEN = 512, 12, 8
"""Rounds follow until each equilibrium was reached so often. One as hard to reach is then missed
once in some thousand times."""
_SAME = 1e-4
"""Relative to a state's scale."""
_ASIDE, _WALK, _MEMBERS = 1e-2, 24, 256
"""A step along a set of equilibria, in units of the sizes; so many steps; so many of its points."""
_NEARBY, _SAME_SLOPES = 1e-5, 0.1
"""Relative. Over such a distance, eigenvalues change by so much only at a kink or a double root."""
_NONE = np.empty((1, 0))


class Found(NamedTuple):
    equilibria: tuple[Equilibrium, ...]
    region: Floats
    """Its lower corner, and its upper."""
    complete: bool


def find_equilibria(
    subject: Subject,
    sizes: Floats,
    stated: Mapping[str, tuple[float, float]],
    end: Floats,
    pool: ThreadPool,
) -> Found:
    """Of a line or a surface, the point that is reached from `end` is given."""
    reach = np.where(subject.angles(sizes), np.pi, _REACH * sizes)
    region = np.array(
        [stated.get(s, (-r, r)) for s, r in zip(subject.states, reach.tolist(), strict=True)]
    ).T
    sizes = np.minimum(sizes, np.abs(region).max(axis=0))
    roots, random = Roots(subject, sizes), np.random.default_rng(0)
    points, hits, members = np.empty((0, len(sizes))), list[int](), list[Floats]()
    for _ in range(_ROUNDS):
        pool.check()
        starts = _starts(region, sizes, points, random)
        states, found = roots.solve(_NONE, starts if members else np.vstack([end, 0 * end, starts]))
        slack = _SAME * roots.scales(states)
        states = states[
            found & ((states >= region[0] - slack) & (states <= region[1] + slack)).all(1)
        ]
        on_a_set = _dimensions(roots, states) > 0
        members.append(states[on_a_set])
        for state in states[~on_a_set]:
            same = np.flatnonzero((np.abs(points - state) <= _SAME * roots.scales(state)).all(1))
            if len(same):
                hits[same[0]] += 1
            else:
                points, hits = np.vstack([points, state]), [*hits, 1 if state.any() else _OFTEN]
        if (len(members) > 1 and min(hits, default=_OFTEN) >= _OFTEN) or len(
            hits
        ) > MOST_EQUILIBRIA:
            break
    nearest = np.linalg.norm(points / sizes, axis=1).argsort()[:MOST_EQUILIBRIA]
    points = points[nearest]
    points = points[np.lexsort(np.round(points / sizes, 6).T[::-1])]
    sets = _connected(roots, np.vstack(members)[:_MEMBERS], pool)
    described = [*(_isolated(roots, each) for each in points), *(_whole(roots, s) for s in sets)]
    complete = min(hits, default=_OFTEN) >= _OFTEN / 2 and len(hits) <= MOST_EQUILIBRIA
    return Found(tuple(described), region, complete)


def _starts(region: Floats, sizes: Floats, known: Floats, random: np.random.Generator) -> Floats:
    """Evenly over the region, at every scale about its point nearest 0, and among the known."""
    even: Floats = random.uniform(region[0], region[1], (_STARTS, len(sizes)))
    centre = np.clip(0, *region)
    depth = np.log(1e-3 * sizes / np.ptp(region, axis=0)).min()
    shares = np.exp(random.uniform(min(depth, 0), 0, (_STARTS // 2, 1)))
    even[::2] = centre + shares * (even[::2] - centre)
    if len(known) > 1:
        low, spread = known.min(axis=0), np.ptp(known, axis=0)
        among = low + spread * random.uniform(-0.25, 1.25, even.shape)
        return np.vstack([even, among.clip(region[0], region[1])])
    return even


def _dimensions(roots: Roots, states: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.int64]]:
    """The directions in which each root has more beside it. A double root has none."""
    rows, free = roots.free_directions(_NONE, states)
    owners, ways = np.nonzero(free)
    moved = np.zeros(len(owners), bool)
    for sign in (1, -1) if len(owners) else ():
        step = sign * _ASIDE * rows[owners, ways] * roots.sizes
        ends, found = roots.solve(_NONE, states[owners] + step)
        missed = np.linalg.norm((ends - states[owners] - step) / roots.sizes, axis=1)
        moved |= found & (missed < _ASIDE / 2)
    return np.bincount(owners[moved], minlength=len(states))


def _connected(roots: Roots, members: Floats, pool: ThreadPool) -> list[Floats]:
    """The points of each set: those to which one can walk without leaving the equilibria."""
    sets: list[Floats] = []
    while len(members) and len(sets) < MOST_EQUILIBRIA:
        joined, members = members[:1], members[1:]
        while len(members):
            pool.check()
            gaps = np.linalg.norm((members[:, None] - joined) / roots.sizes, axis=2)
            reached = _walk(roots, joined[gaps.argmin(axis=1)], members)
            if not reached.any():
                break
            joined, members = np.vstack([joined, members[reached]]), members[~reached]
        sets.append(joined)
    return sets


def _walk(roots: Roots, states: Floats, goals: Floats) -> Flags:
    states, going = states.copy(), np.arange(len(goals))
    reached = np.zeros(len(goals), bool)
    for _ in range(_WALK):
        rows, free = roots.free_directions(_NONE, states[going])
        gaps = (goals[going] - states[going]) / roots.sizes
        along = np.einsum("pd,pds->ps", free * np.einsum("pds,ps->pd", rows, gaps), rows)
        states[going], found = roots.solve(_NONE, states[going] + along / 2 * roots.sizes)
        left = np.linalg.norm((goals[going] - states[going]) / roots.sizes, axis=1)
        reached[going] = found & (left < _ASIDE)
        going = going[found & ~reached[going] & (left < 0.99 * np.linalg.norm(gaps, axis=1))]
        if not len(going):
            break
    return reached


class Linearised(NamedTuple):
    eigenvalues: np.ndarray[tuple[int, ...], np.dtype[np.complex128]]
    stable: bool | None
    critical_order: float | None


def linearised(roots: Roots, point: Floats, state: Floats, neutral: int = 0) -> Linearised:
    """The verdict holds only if the Jacobians on either side of the state bear it out."""
    subject, scales = roots.subject, roots.scales(state)
    shift = _NEARBY * scales * (1 + np.arange(len(state)) * 0.618 % 1)
    states, steps = state + np.outer([0, 1, -1], shift), _NEARBY / 4 * scales[None]
    balance = roots.sizes / roots.sizes[:, None]
    slopes = subject.slopes(point, states, steps) * balance
    if not np.isfinite(slopes).all():
        return Linearised(np.empty(0, np.complex128), None, None)
    delayed = subject.delayed_slopes(point, states, steps) * balance
    orders, lags = subject.orders(point)[0], subject.lags(point)[0]
    own, *beside = (acting_eigenvalues(each, neutral) for each in slopes)
    smooth = all(
        np.allclose(np.poly(each), np.poly(own), _SAME_SLOPES, _noise(own)) for each in beside
    )
    smooth = smooth and all(np.allclose(abs(each), abs(own), _SAME_SLOPES, 0) for each in beside)
    verdicts = [
        is_stable(slopes[at], orders, delayed[at], lags, neutral)
        for at in range(1 if smooth else 3)
    ]
    stable = verdicts[0] if smooth or set(verdicts) == {False} else None
    critical = critical_order(own) if smooth and len(own) and not lags.any() else None
    return Linearised(np.concatenate([own, np.zeros(neutral)]), stable, critical)


def _noise(eigenvalues: np.ndarray[tuple[int, ...], np.dtype[np.complex128]]) -> Floats:
    """What counts as no change, in each coefficient of the characteristic polynomial."""
    return np.asarray(1e-2 * np.poly(-np.abs(eigenvalues)))


def _isolated(roots: Roots, state: Floats, neutral: int = 0) -> Equilibrium:
    eigenvalues, stable, critical = linearised(roots, _NONE, state, neutral)
    rounding = 1e-9 * np.abs(eigenvalues)
    parts = (np.where(np.abs(p) < rounding, 0, p) for p in (eigenvalues.real, eigenvalues.imag))
    return Equilibrium(
        state=dict(zip(roots.subject.states, state.tolist(), strict=True)),
        eigenvalues=tuple(sorted(zip(*(p.tolist() for p in parts), strict=True), reverse=True)),
        stable=stable,
        critical_order=critical,
        dimension=neutral,
    )


def _whole(roots: Roots, members: Floats) -> Equilibrium:
    """A set is stable if it attracts everywhere, and undecided if it does in part."""
    dimension = int(np.bincount(_dimensions(roots, members)).argmax())
    ends = np.unique([*members.argmin(axis=0), *members.argmax(axis=0), *range(len(members))[:16]])
    verdicts = {linearised(roots, _NONE, members[at], dimension).stable for at in ends} - {None}
    ranges = zip(roots.subject.states, members.T, roots.sizes, strict=True)
    extent = {
        s: (float(v.min()), float(v.max())) for s, v, size in ranges if np.ptp(v) > _SAME * size
    }
    shown = _isolated(roots, members[0], dimension)
    stable = verdicts.pop() if len(verdicts) == 1 else None
    return Equilibrium(**{**vars(shown), "stable": stable, "extent": extent})
