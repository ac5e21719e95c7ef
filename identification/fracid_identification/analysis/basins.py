"""The attractors that other starts reach, and which start of a plane leads to which."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fracid_identification.analysis.mesh import Mesh
from fracid_identification.analysis.pilot import Pilot
from fracid_identification.analysis.regimes import (
    DIVERGES,
    EQUILIBRIUM,
    PERIODIC,
    REGIMES,
    UNDECIDED,
    is_chaos,
)
from fracid_identification.analysis.resolve import SIDE_POINTS, Analysis
from fracid_identification.analysis.survey import Study, Survey
from fracid_identification.analysis.surveyor import Surveyor, probes_among
from fracid_identification.analysis.sweeps import axis_of, in_rows, largest_exponents, plane_of
from fracid_identification.arrays import Floats
from fracid_identification.job.specification import Sweep
from fracid_identification.results.behaviour import Attractor, Basins, Equilibrium

DIVERGED, UNREACHED = -1, -2
_STARTS, _PERIODS, _SHORTER = 64, 300, 0.3
"""Their default length: in periods, or beside that of the model's own start."""
_CONFIRMING, _CONFIRMING_MAXIMA = 4, 1_000
"""One start of each attractor is then solved for so much longer, at half the step."""
_BASIN_LENGTHS = (1 / 3, 2)
"""Beside those of the starts. A cell that reaches no attractor in the first is given the second."""
_MOST_ATTRACTORS = 8
"""With more, each start keeps to an orbit of its own, as where nothing is dissipated."""
_NEAR_EQUILIBRIA, _MARGIN, _BESIDE = 10, 0.25, 1e-2
"""In units of the states' sizes; as a share of the box about them; and of that box again."""
_SAME_CYCLE, _SAME_CHAOS = 0.9, 0.5
"""The least share of its range that each state has in common, on two visits of one attractor."""
_THICKNESS = 1e-2
"""Of a state's size: added to a range, which may be a point."""


class _Visit(NamedTuple):
    regime: int
    box: Floats
    """The least states, and the greatest."""


@dataclass
class Landscape:
    """Where other starts lead."""

    analysis: Analysis
    pilot: Pilot
    equilibria: Sequence[Equilibrium]
    surveyor: Surveyor

    def __post_init__(self) -> None:
        subject, sizes = self.analysis.subject, self.pilot.sizes
        self._names = tuple(f"initial.{state}" for state in subject.states)
        self._own = subject.initial(np.empty((1, 0)))[0]
        self._angles = subject.angles(sizes)
        turning = self._angles | ~subject.watched
        self._compared = ~turning if not turning.all() else turning
        rests = np.array([list(each.state.values()) for each in self.equilibria])
        self._rests = rests.reshape(-1, len(sizes))
        self._box = self._starting_box()
        self._visits: list[_Visit] = []
        self._mesh: Mesh | None = None

    def attractors(self, own: Mesh) -> tuple[Attractor, ...]:
        """Empty if they are not isolated. `own` is the mesh that suits the model's own start."""
        subject, surveyor, starts = self.analysis.subject, self.surveyor, self._starts()
        study = Study(self._names, self.pilot.swinging[0], 1, 0)
        if self.pilot.flights[0].swings.any():
            sizes = np.maximum(own.sizes, np.abs(self._box).max(axis=0))
            duration = self.analysis.duration or _SHORTER * own.duration
            mesh = replace(own, duration=duration, sizes=tuple(sizes.tolist()))
        else:  # What rests here may oscillate elsewhere.
            mesh = surveyor.mesh(surveyor.pilot(self._names, probes_among(starts)), _PERIODS)
        self._mesh = mesh
        surveyor.decisions.append(f"For the other starts, {surveyor.described(mesh, len(starts))}.")
        groups = self._grouped(surveyor.run(study, mesh, starts))
        if len(groups) > _MOST_ATTRACTORS:
            surveyor.decisions.append(
                f"They led to {len(groups)} different ends, so no isolated attractors are listed."
            )
        if not 0 < len(groups) <= _MOST_ATTRACTORS:
            return ()
        # What was only a transient, or the step's own making, ends otherwise this time.
        firsts = starts[[group[0] for group in groups]]
        longer = replace(mesh.finer(), duration=_CONFIRMING * mesh.duration)
        found = surveyor.run(replace(study, maxima=_CONFIRMING_MAXIMA), longer, firsts, False)
        exponents, _ = largest_exponents(found, subject)
        attractors = []
        for first, *others in self._grouped(found):
            self._visits.append(visit := self._visit(found, first))
            ranges = zip(subject.states, visit.box.T.tolist(), strict=True)
            attractors.append(
                Attractor(
                    regime=REGIMES[visit.regime],
                    extent={state: (low, high) for state, (low, high) in ranges},
                    start=dict(zip(subject.states, firsts[first].tolist(), strict=True)),
                    share=sum(len(groups[at]) for at in (first, *others)) / len(starts),
                    lyapunov_exponent=None if np.isnan(rate := exponents[first]) else float(rate),
                )
            )
        return tuple(attractors)

    def basins(self) -> Basins | None:
        """Over the stated plane; or else, if attractors coexist, that which best parts them."""
        sides = self.analysis.options.basins or self._default_plane()
        if not sides or (mesh := self._mesh) is None:
            return None
        across, up = (axis_of(self.analysis, each) for each in sides)
        # A cycle may span the same ranges as chaos.
        moving = {
            bool(is_chaos(each.regime)) for each in self._visits if each.regime != EQUILIBRIUM
        }
        names, points = (across.parameter, up.parameter), plane_of(across, up)
        study = Study(names, self.pilot.swinging[0], int(len(moving) > 1), 0)
        ends = np.full(len(points), UNREACHED)
        for share in (1.0,) if self.analysis.duration or not self._visits else _BASIN_LENGTHS:
            if len(rows := np.flatnonzero(ends == UNREACHED)):
                own = replace(mesh, duration=share * mesh.duration)
                found = self.surveyor.run(study, own, points[rows], len(rows) == len(points))
                ends[rows] = [self._end(found, at, study) for at in range(len(rows))]
        return Basins(across, up, in_rows(ends.tolist(), across))

    def _grouped(self, found: Survey) -> list[list[int]]:
        """The points that reached each attractor."""
        groups: list[tuple[_Visit, list[int]]] = []
        for at in np.flatnonzero(~np.isin(found.regimes, (DIVERGES, UNDECIDED))).tolist():
            visit = self._visit(found, at)
            group = next((own for known, own in groups if self._is_same(visit, known)), None)
            if group is None:
                groups.append((visit, group := []))
            group.append(at)
        return [group for _, group in groups]

    def _starting_box(self) -> Floats:
        """About the solution and the equilibria near it. What was never negative stays so."""
        flight, sizes = self.pilot.flights[0], self.pilot.sizes
        near = self._rests[(np.abs(self._rests) <= _NEAR_EQUILIBRIA * sizes).all(axis=1)]
        seen = np.vstack([flight.states if flight.bounded else self._own, self._own, near])
        low, high = seen.min(axis=0), seen.max(axis=0)
        margin = _MARGIN * np.maximum(
            high - low, _MARGIN * sizes.clip(min=np.abs(seen).max(axis=0))
        )
        box = np.array(
            [np.where(low >= 0, (low - margin).clip(min=0), low - margin), high + margin]
        )
        box[:, self._angles] = [[-np.pi], [np.pi]]
        return box

    def _starts(self) -> Floats:
        """The model's own, two beside each equilibrium, and others over the box and the plane."""
        random = np.random.default_rng(0)
        starts: Floats = random.uniform(self._box[0], self._box[1], (_STARTS, len(self._own)))
        rests = self._rests[: _STARTS // 4]
        aside = _BESIDE * np.ptp(self._box, axis=0) * random.uniform(-1, 1, rests.shape)
        beside = np.vstack([rests + aside, rests - aside])
        beside = np.where(self._box[0] >= 0, np.abs(beside), beside)
        known = np.vstack([self._own, beside])
        starts[: len(known)] = known
        if sides := self.analysis.options.basins:
            plane = np.tile(self._own, (_STARTS, 1))
            for side in sides:
                plane[:, self._names.index(side.parameter)] = random.uniform(*side.range, _STARTS)
            starts = np.vstack([starts, plane])
        return starts

    def _default_plane(self) -> tuple[Sweep, ...]:
        if len(self._visits) < 2 or len(self._own) < 2:
            return ()
        boxes = np.array([each.box for each in self._visits])
        apart = np.ptp(boxes, axis=0).max(axis=0) / np.ptp(self._box, axis=0)
        chosen = np.sort(np.argsort(-np.round(apart, 1), kind="stable")[:2])
        ranges = self._box.T.tolist()
        return tuple(Sweep(self._names[at], tuple(ranges[at]), SIDE_POINTS) for at in chosen)

    def _visit(self, found: Survey, at: int) -> _Visit:
        """A solution with a memory is still far from its rest, which is the nearest one."""
        regime, last = int(found.regimes[at]), found.last[at, :-1]
        if regime != EQUILIBRIUM:
            return _Visit(regime, np.array([found.lowest[at, :-1], found.highest[at, :-1]]))
        stable = np.array([each.stable is not False for each in self.equilibria], bool)
        if stable.any() and not any(each.dimension for each in self.equilibria):
            gaps = self._rests[stable] - last
            gaps[:, self._angles] = (gaps[:, self._angles] + np.pi) % (2 * np.pi) - np.pi
            distances = np.linalg.norm(gaps / np.ptp(self._box, axis=0), axis=1)
            if distances.min() < _MARGIN:
                last = self._rests[stable][np.round(distances, 9).argmin()]
        return _Visit(regime, np.array([last, last]))

    def _overlap(self, first: _Visit, second: _Visit) -> float:
        if (first.regime == EQUILIBRIUM) != (second.regime == EQUILIBRIUM):
            return 0.0
        compared = self._compared | (self._angles & (first.regime == EQUILIBRIUM))
        thickness = _THICKNESS * np.ptp(self._box, axis=0) * np.array([[-1], [1]])
        (low, high) = np.array([first.box + thickness, second.box + thickness]).transpose(1, 0, 2)
        shares = (high.min(axis=0) - low.max(axis=0)) / (high.max(axis=0) - low.min(axis=0))
        return float(shares[compared].min())

    def _is_same(self, first: _Visit, second: _Visit) -> bool:
        if is_chaos(first.regime) != is_chaos(second.regime):
            return False
        cycles = first.regime == second.regime == PERIODIC
        return self._overlap(first, second) >= (_SAME_CYCLE if cycles else _SAME_CHAOS)

    def _end(self, found: Survey, at: int, study: Study) -> int:
        visit = self._visit(found, at)
        if visit.regime == DIVERGES:
            return DIVERGED
        if study.exponents and visit.regime == UNDECIDED:
            return UNREACHED
        overlaps = [
            self._overlap(visit, known)
            * (not study.exponents or is_chaos(visit.regime) == is_chaos(known.regime))
            for known in self._visits
        ]
        return int(np.argmax(overlaps)) if max(overlaps, default=0) >= _SAME_CHAOS else UNREACHED
