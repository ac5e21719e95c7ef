"""Runs the surveys of one analysis: here or in parts, with progress, and on a checked mesh."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracid_identification.analysis import parts
from fracid_identification.analysis.agreement import point_by_point
from fracid_identification.analysis.mesh import Mesh
from fracid_identification.analysis.parts import Part
from fracid_identification.analysis.pilot import Pilot, fly
from fracid_identification.analysis.resolve import Analysis
from fracid_identification.analysis.survey import Study, Survey, survey, tangents_of
from fracid_identification.arrays import Floats
from fracid_identification.errors import FitError
from fracid_identification.job.checking.checks import at_most
from fracid_identification.results.clock import Clock
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.parts import FitAll
from fracid_identification.results.result import FitWarning, Progress
from fracid_identification.solver.pack import LANES
from fracid_identification.solver.threads import ThreadPool

Agreement = Callable[[Survey, Survey, Mesh], bool]
"""Whether the surveys on a mesh, and on one twice as fine, give the same answers."""

_PROBES = 16
_PART_WORK, _LEAST_PART, _MOST_PARTS = 2e10, 32, 200
"""Operations, which take some seconds; and points."""
_BATCH, _BATCH_WITH_HISTORY = 128, 16
"""Points at once. Each keeps some megabytes for a delay under the implicit method."""
_HALVINGS, _TIGHTEST = 4, 1e-10


class Checked(NamedTuple):
    mesh: Mesh
    """Fine enough, unless a warning says otherwise."""
    best_mesh: Mesh
    best: Survey
    """Of the probes, on that: the finest that was tried, or else the stated one."""
    other: Survey | None = None
    """On the mesh that it was last compared with."""


class Surveyor:
    def __init__(self, analysis: Analysis, controls: Controls, fit_all: FitAll | None) -> None:
        self._analysis, self._controls, self._fit_all = analysis, controls, fit_all
        self.pool = ThreadPool(controls.threads, self._check)
        self.solutions = 0
        self.warnings: list[FitWarning] = []
        self.decisions: list[str] = []
        self.clock = Clock()
        self._span, self._due = (0.0, 1.0), 0.0
        self._share = 0.0

    def enter(self, stage: str, first: float, last: float) -> None:
        """A stage takes the progress from one fraction to another."""
        self.clock.enter(stage)
        self._span, self._share, self._due = (first, last), 0.0, 0.0
        self._check()

    def pilot(self, names: Sequence[str], probes: Floats) -> Pilot:
        return fly(self._analysis.subject.varying(names, probes), probes, self.pool)

    def mesh(self, pilot: Pilot, periods: float) -> Mesh:
        analysis = self._analysis
        options = analysis.options
        mesh = pilot.mesh(analysis.job.solver, periods, analysis.duration, options.transient)
        field = "analyze.until" if analysis.job.solver.step is None else "solver.step"
        remedy = "shorten analyze.until, or use a larger solver.step"
        at_most(mesh.samples, analysis.limits.solver_steps, field, "steps", remedy)
        return mesh

    def checked(
        self, what: str, study: Study, pilot: Pilot, mesh: Mesh, probes: Floats, agree: Agreement
    ) -> Checked:
        """Halve the step until the probes' answers stay, or warn that they have not."""
        solver, key = self._analysis.job.solver, mesh.integrator.key
        stated = getattr(solver, key) is not None
        coarse = self.run(study, mesh, probes, counts=False)
        stable = not stated or mesh.tolerance is not None or pilot.is_stable_at(mesh.interval)
        for _ in range(_HALVINGS if stable else 0):
            finer = mesh.finer()
            too_long = finer.samples > 2 * self._analysis.limits.solver_steps
            if too_long or (finer.tolerance or 1) < _TIGHTEST / 16:
                break
            fine = self.run(study, finer, probes, counts=False)
            if agree(coarse, fine, mesh):
                return Checked(mesh, *((mesh, coarse, fine) if stated else (finer, fine, coarse)))
            if stated:
                break
            mesh, coarse = finer, fine
        message = (
            f"{what.capitalize()} changed with the solver's {key}, which was "
            f"{mesh.integrator.resolution:.3g}. Give a smaller solver.{key}"
        )
        self.warnings.append(FitWarning("STEP_TOO_COARSE", message + ", or none" * stated + "."))
        return Checked(mesh, mesh, coarse)

    def over(self, what: str, study: Study, points: Floats, periods: float) -> Survey:
        """All of the points, on a mesh that was laid and checked with some of them."""
        probes = probes_among(points)
        pilot = self.pilot(study.names, probes)
        study = replace(study, output=study.output or pilot.swinging[0])
        mesh = self.mesh(pilot, periods)
        mesh = self.checked(what, study, pilot, mesh, probes, point_by_point).mesh
        self.decisions.append(f"For {what}, {self.described(mesh, len(points))}.")
        return self.run(study, mesh, points)

    def described(self, mesh: Mesh, count: int) -> str:
        end = self._analysis.subject.start + mesh.duration
        return f"{count:,} solutions were made up to t = {end:.6g}, by {mesh.integrator}"

    def run(self, study: Study, mesh: Mesh, points: Floats, counts: bool = True) -> Survey:
        """Only a survey that `counts` moves the progress on. No result depends on the parts."""
        subject = self._analysis.subject.varying(study.names, points)
        work = mesh.work(tangents_of(subject, study, mesh).dynamics) / LANES
        size = max(_PART_WORK / work, _LEAST_PART, len(points) / _MOST_PARTS)
        count = math.ceil(len(points) / size)
        size = LANES * math.ceil(len(points) / count / LANES)
        if self._fit_all is None or work * len(points) <= _PART_WORK:
            return self.run_part(Part(study, mesh, points, 0), counts)
        shares = [
            Part(study, mesh, points[at : at + size], at) for at in range(0, len(points), size)
        ]
        return self._spread_over_workers(shares, counts)

    def run_part(self, part: Part, counts: bool = True) -> Survey:
        study, mesh, points = part.study, part.mesh, part.points
        subject, found = self._analysis.subject.varying(study.names, points), []
        size = _BATCH_WITH_HISTORY if mesh.tolerance and subject.dynamics.delays else _BATCH
        size = LANES * math.ceil(len(points) / math.ceil(len(points) / size) / LANES)
        for at in range(0, len(points), size):
            if counts:
                self._share = at / len(points)
            batch = points[at : at + size]
            found.append(survey(subject, study, mesh, batch, part.first + at, self.pool))
            self.solutions += len(batch)
        return Survey.joined(found)

    def _spread_over_workers(self, shares: Sequence[Part], counts: bool) -> Survey:
        assert self._fit_all
        job, options = self._analysis.job, self._analysis.options
        own = replace(options, fit=None, sweep=None, regime_map=(), basins=())
        jobs = [
            replace(job, name=f"part {number}", analyze=replace(own, part=share.encoded()))
            for number, share in enumerate(shares, start=1)
        ]

        def relay(progress: Progress) -> None:
            if counts:
                self._share = progress.fraction or 0.0
            self._report()

        outcomes = self._fit_all(jobs, replace(self._controls, on_progress=relay))
        if any(each.stopped for each in outcomes):
            raise Stopped
        for each in outcomes:
            if each.error or not (each.result and each.result.part):
                raise FitError(f"a part of the analysis failed: {each.error}")
        self.solutions += sum(len(share.points) for share in shares)
        return Survey.joined([parts.decoded(e.result.part or b"") for e in outcomes if e.result])

    def _check(self) -> None:
        if self._controls.should_stop and self._controls.should_stop():
            raise Stopped
        self._report()

    def _report(self) -> None:
        if self._controls.on_progress and time.monotonic() >= self._due:
            first, last = self._span
            fraction = first + (last - first) * self._share
            self._controls.on_progress(
                Progress(self.clock.stage, 0, self.solutions, None, {}, fraction)
            )
            self._due = time.monotonic() + self._controls.progress_seconds


def probes_among(points: Floats) -> Floats:
    """The ends, and places between by the golden ratio, which no row of a grid is in step with."""
    shares = [1.0, *(np.arange(_PROBES - 1) * 0.618034 % 1)]
    return points[sorted({round(share * (len(points) - 1)) for share in shares})]
