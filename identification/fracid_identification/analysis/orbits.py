"""What shows the shape of an attractor: a stretch of it, a Poincare section and a return map."""

from dataclasses import replace

import numpy as np

from fracid_identification.analysis.mesh import Mesh
from fracid_identification.analysis.pilot import Pilot
from fracid_identification.analysis.subject import Subject, with_nudges
from fracid_identification.arrays import Floats
from fracid_identification.job.specification import Section
from fracid_identification.models.expression import Expression, parse, substitute
from fracid_identification.results.behaviour import PoincareSection, ReturnMap
from fracid_identification.results.result import Trajectory
from fracid_identification.solver.integrator import Stream
from fracid_identification.solver.pack import LANES
from fracid_identification.solver.threads import ThreadPool

_ORBIT_PERIODS, _APPROACH_PERIODS, _ORBIT_SAMPLES = 80, 30, 12_000
_MOST_POINTS, _STRETCH = 6_000, 4_096


def default_section(subject: Subject, pilot: Pilot) -> Section:
    """Once in the longest period of a drive whose others divide it; or else a state's mean."""
    periods = subject.drive_periods(np.empty((1, 0)))[0]
    if len(periods) and np.isfinite(periods).all():
        multiples = periods.max() / periods
        if np.allclose(multiples, np.round(multiples)):
            return Section(period=float(periods.max()))
    return Section(state=pilot.swinging[-1])


def trace_orbit(
    subject: Subject, mesh: Mesh, period: float, lasting: bool, pool: ThreadPool
) -> Trajectory:
    """The end of the solution if its motion is `lasting`, and else its beginning."""
    periods = _ORBIT_PERIODS if lasting else _APPROACH_PERIODS
    count = min(round(periods * period / mesh.interval), mesh.samples // 2)
    every = -(-count // _ORBIT_SAMPLES)
    samples = range(mesh.samples - count, mesh.samples + 1) if lasting else range(count + 1)
    stream = _stream(subject, mesh, {}, 1, pool)
    if lasting:
        for sample in range(_STRETCH, samples.start, _STRETCH):
            stream.advance(range(sample, sample + 1))
    path = stream.advance(samples[::every])[..., 0]
    with np.errstate(all="ignore"):
        kept = int((np.abs(path) < 1e3 * np.array(mesh.sizes)).all(axis=1).cumprod().sum())
    kept = len(path) if lasting else max(kept, 1)
    times = subject.start + mesh.interval * np.array(samples[::every][:kept], np.float64)
    return Trajectory(times, dict(zip(subject.states, path[:kept].T.copy(), strict=True)), {})


def poincare_section(
    subject: Subject, mesh: Mesh, section: Section, orbit: Trajectory, pool: ThreadPool
) -> PoincareSection:
    level = section.level
    if section.period:
        phase = {"rate": (2 * np.pi / section.period,), "start": (subject.start,)}
        distance = substitute(parse("sin(rate*(t - start))", ""), phase)
    else:
        level = _plain(orbit.states[section.state]) if level is None else level
        distance = substitute(parse("x - level", ""), {"x": (section.state,), "level": (level,)})
    stream, found = _stream(subject, mesh, {"section.": distance}, LANES, pool), list[Floats]()
    before = stream.advance(range(mesh.edges[0], mesh.edges[0] + 1))
    for first in range(mesh.edges[0] + 1, mesh.samples + 1, _STRETCH):
        values = stream.advance(range(first, min(first + _STRETCH, mesh.samples + 1)))
        values, before = np.concatenate([before, values]), values[-1:]
        times, lanes = np.nonzero((values[:-1, -1] < 0) & (values[1:, -1] >= 0))
        below, above = values[times, :, lanes], values[times + 1, :, lanes]
        crossings = below + below[:, -1:] / (below[:, -1:] - above[:, -1:]) * (above - below)
        found = [np.vstack([*found, crossings[:, :-1]])[-_MOST_POINTS:]]
    points = dict(zip(subject.states, found[0].T.copy(), strict=True))
    return PoincareSection(section.state, level, section.period, points)


def return_map(output: str, maxima: Floats) -> ReturnMap:
    """Of maxima by solution."""
    pairs = np.column_stack([maxima[:, :-1].ravel(), maxima[:, 1:].ravel()])
    first, second = pairs[np.isfinite(pairs).all(axis=1)][:_MOST_POINTS].T.tolist()
    return ReturnMap(output, tuple(first), tuple(second))


def _plain(series: Floats) -> float:
    """Its mean, to about a hundredth of its range."""
    spread = float(np.ptp(series))
    digits = 1 - int(np.floor(np.log10(spread))) if 0 < spread < np.inf else 0
    return round(float(series.mean()), digits) + 0.0


def _stream(
    subject: Subject, mesh: Mesh, more: dict[str, Expression], count: int, pool: ThreadPool
) -> Stream:
    outputs = {f"state.{state}": (state,) for state in subject.states}
    model = replace(mesh.model(subject), outputs={**outputs, **more})
    stream = mesh.integrator.stream(model, subject.start, mesh.interval, mesh.samples, pool)
    stream.begin(with_nudges(np.empty((count, 0))))
    return stream
