"""The one path of every analysis. It draws nothing at random, so a resumed one ends the same."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fracid_identification.analysis import orbits, parts, sweeps, uncertainty
from fracid_identification.analysis.agreement import as_ensembles, majority
from fracid_identification.analysis.basins import Landscape
from fracid_identification.analysis.equilibria import MOST_EQUILIBRIA, find_equilibria
from fracid_identification.analysis.exponents import exponents_sought, judge
from fracid_identification.analysis.jumps import has_staircase
from fracid_identification.analysis.regimes import DIVERGES, EQUILIBRIUM, REGIMES, UNDECIDED
from fracid_identification.analysis.resolve import Analysis
from fracid_identification.analysis.survey import Study
from fracid_identification.analysis.surveyor import Surveyor
from fracid_identification.job.specification import ExperimentSpec
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.parts import FitAll
from fracid_identification.results.result import FitWarning, Result, WarningCode

_ENSEMBLE, _IMPLICIT_ENSEMBLE, _PERIODS, _MAXIMA = 32, 8, 1_000, 1_000
_PATIENCE = 4
"""A default solution that leaves a doubt is made again, so much longer."""
_NONE = np.empty((1, 0))


def analyze(
    analysis: Analysis, controls: Controls = Controls(), fit_all: FitAll | None = None
) -> Result:
    """Large surveys are handed to `fit_all` in parts. Raises `Stopped` with what is finished."""
    surveyor = Surveyor(analysis, controls, fit_all)
    with surveyor.pool:
        if (part := analysis.options.part) is not None:
            found = surveyor.run_part(parts.Part.decoded(part))
            bare = replace(analysis.job, analyze=replace(analysis.options, part=None))
            return Result({}, "trajectory", surveyor.solutions, bare, part=parts.encoded(found))
        stages = _Stages(analysis, surveyor)
        try:
            stages.run()
        except Stopped:
            raise Stopped(stages.finished() if stages.result.regime else None) from None
    return stages.finished()


class _Stages:
    def __init__(self, analysis: Analysis, surveyor: Surveyor) -> None:
        self._analysis, self._subject, self._surveyor = analysis, analysis.subject, surveyor
        # Released clients take it that every result has an experiment.
        resolved = replace(analysis.job, data=(ExperimentSpec(np.empty(0)),))
        self.result = Result(uncertainty.estimates_of(analysis), "trajectory", 0, resolved)
        surveyor.warnings += uncertainty.doubts_of_the_fit(analysis)
        surveyor.decisions += analysis.notes

    def run(self) -> None:
        options = self._analysis.options
        stages: list[tuple[str, Callable[[], None], object]] = [
            ("measuring the exponents", self._measure, True),
            ("finding the equilibria", self._find_equilibria, True),
            ("tracing the attractor", self._trace, True),
            ("analysing the fit's draws", self._draw, uncertainty.has_draws(self._analysis)),
            ("sweeping", self._sweep, options.sweep),
            ("mapping the regimes", self._map, options.regime_map),
            ("trying other starts", self._try_other_starts, options.attractors or options.basins),
        ]
        wanted = [(name, stage) for name, stage, is_wanted in stages if is_wanted]
        for done, (name, stage) in enumerate(wanted):
            self._surveyor.enter(name, done / len(wanted), (done + 1) / len(wanted))
            stage()

    def finished(self) -> Result:
        surveyor = self._surveyor
        return replace(
            self.result,
            evaluations=surveyor.solutions,
            warnings=tuple(surveyor.warnings),
            decisions=tuple(surveyor.decisions),
            stage_seconds=surveyor.clock.by_stage,
        )

    def _measure(self) -> None:
        subject, surveyor, sweep = self._subject, self._surveyor, self._analysis.options.sweep
        self._pilot = pilot = surveyor.pilot((), _NONE)
        self._output = (sweep and sweep.output) or pilot.swinging[0]
        mesh = surveyor.mesh(pilot, _PERIODS)
        copies = np.empty((_IMPLICIT_ENSEMBLE if mesh.tolerance else _ENSEMBLE, 0))
        study = Study((), self._output, exponents_sought(subject), _MAXIMA)
        self._checked = surveyor.checked("the exponents", study, pilot, mesh, copies, as_ensembles)
        _, mesh, found, other = self._checked
        regime, lyapunov, zero_one, doubts, notes = judge(found, subject, mesh, other)
        if regime == UNDECIDED and not pilot.flights[0].bounded and zero_one is None:
            regime, doubts = DIVERGES, []
        elif doubts and self._analysis.duration is None:
            mesh = replace(
                mesh, duration=_PATIENCE * mesh.duration, transient=max(mesh.transient, 0.5)
            )
            found = surveyor.run(study, mesh, copies[:_IMPLICIT_ENSEMBLE])
            self._checked = self._checked._replace(best_mesh=mesh, best=found)
            regime, lyapunov, zero_one, doubts, notes = judge(found, subject, mesh)
        surveyor.decisions += [
            f"For the exponents, {surveyor.described(mesh, len(found.regimes))}.",
            *notes,
        ]
        if any(mesh.speeds):
            surveyor.decisions.append("Each jump in the equations was spread over about one step.")
        if doubts:
            self._warn("REGIME_UNCERTAIN", " ".join([*doubts, "Give a later analyze.until."]))
        if has_staircase(subject.dynamics):
            self._warn(
                "REGIME_UNCERTAIN",
                "The exponents leave out the jumps of floor and mod. Write those with sign or "
                "with comparisons.",
            )
        solver = self._analysis.job.solver
        used: dict[str, Any] = {
            mesh.integrator.key: mesh.integrator.resolution,
            "method": mesh.integrator.method,
        }
        self.result = replace(
            self.result,
            regime=REGIMES[regime],
            lyapunov=lyapunov,
            lyapunov_exponent=lyapunov.exponents[0] if lyapunov else None,
            zero_one_test=zero_one,
            resolved=replace(self.result.resolved, solver=replace(solver, **used)),
        )

    def _find_equilibria(self) -> None:
        subject, surveyor = self._subject, self._surveyor
        if subject.is_driven:
            surveyor.decisions.append("The equations hold the time, so no equilibria were sought.")
            return
        _, mesh, found, _ = self._checked
        end, sizes = found.last[majority(found)[1]][0, :-1], np.array(mesh.sizes)
        end = end if self.result.regime != "diverges" else subject.initial(_NONE)[0]
        stated = self._analysis.options.region
        equilibria, region, complete = find_equilibria(subject, sizes, stated, end, surveyor.pool)
        ranges = zip(subject.states, *region, strict=True)
        listed = ", ".join(f"{state} from {low:.3g} to {high:.3g}" for state, low, high in ranges)
        surveyor.decisions.append(f"Equilibria were sought for {listed}.")
        if not complete:
            self._warn(
                "EQUILIBRIA_INCOMPLETE",
                f"There may be more equilibria than were found, or than the {MOST_EQUILIBRIA} "
                "that are listed. Narrow analyze.region.",
            )
        self.result = replace(self.result, equilibria=equilibria)
        unstable = equilibria and all(each.stable is False for each in equilibria)
        if self.result.regime == "equilibrium" and unstable and complete and not stated:
            self.result = replace(self.result, regime="undecided")
            self._warn(
                "REGIME_UNCERTAIN",
                "The solution slows down, but no equilibrium is stable. Give a later "
                "analyze.until.",
            )

    def _trace(self) -> None:
        subject, pool, (_, mesh, found, _) = self._subject, self._surveyor.pool, self._checked
        regime, rows = majority(found)
        lasting = regime not in (EQUILIBRIUM, DIVERGES) and self.result.regime != "diverges"
        orbit = orbits.trace_orbit(subject, mesh, self._pilot.period, lasting, pool)
        self.result = replace(self.result, orbit=orbit)
        if lasting:
            section = self._analysis.options.section or orbits.default_section(subject, self._pilot)
            self.result = replace(
                self.result,
                poincare_section=orbits.poincare_section(subject, mesh, section, orbit, pool),
                return_map=orbits.return_map(self._output, found.maxima[rows]),
            )

    def _draw(self) -> None:
        self.result = uncertainty.with_intervals(
            self.result, self._analysis, self._checked.mesh, self._output, self._surveyor
        )

    def _sweep(self) -> None:
        sweep = self._analysis.options.sweep
        assert sweep
        diagram = sweeps.bifurcation(self._analysis, sweep, self._output, self._surveyor)
        self.result = replace(self.result, bifurcation=diagram)

    def _map(self) -> None:
        sides = self._analysis.options.regime_map
        found = sweeps.regime_map(self._analysis, sides, self._surveyor)
        self.result = replace(self.result, regime_map=found)

    def _try_other_starts(self) -> None:
        landscape = Landscape(self._analysis, self._pilot, self.result.equilibria, self._surveyor)
        self.result = replace(self.result, attractors=landscape.attractors(self._checked.mesh))
        self.result = replace(self.result, basins=landscape.basins())

    def _warn(self, code: WarningCode, message: str) -> None:
        self._surveyor.warnings.append(FitWarning(code, message))
