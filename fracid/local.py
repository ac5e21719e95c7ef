"""Running jobs and simulating in this process, with no server and no database."""

import threading
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, Unpack

from numpy.typing import ArrayLike

from fracid.cores import available_cores
from fracid.display.progress import progress_bar
from fracid.errors import FitInterrupted, SimulationWarning
from fracid.free_running import to_simulate
from fracid.interrupts import on_first_interrupt
from fracid.jobs import values
from fracid.jobs.job import (
    Job,
    ModelSource,
    specification_to_fit,
)
from fracid.jobs.settings import JobSettings, ModelSettings
from fracid.jobs.span import read_span
from fracid.kernels import load_kernels
from fracid.kind import JobKind
from fracid.outcome import result_of
from fracid.process_wide import one_blas_thread
from fracid.registry import kind_of, run_in_turn
from fracid.result import Result
from fracid_identification.job.specification import Specification
from fracid_identification.limits import Limits
from fracid_identification.results.controls import Controls, Stopped
from fracid_identification.results.result import FitWarning, Progress, Trajectory


def fit(
    model: ModelSource | Job,
    data: Any = None,
    *,
    threads: int | None = None,
    progress: bool | Callable[[Progress], None] = False,
    **settings: Unpack[JobSettings],
) -> Result:
    """Estimate a model's parameters, orders and initial state from measurements.

    Args:
        model: A template's name, a circuit, a mapping from each state to its right-hand side, or
            a Job. The mapping is empty beside `transfer`.
        data: A mapping of arrays with the times under "t", a DataFrame, a file's path, an
            Experiment, or a list of these.
        threads: Default: the cores available. The result does not depend on it.
        progress: True for a bar on a terminal, or a function to call with each Progress.
        **settings: The job file's keys: parameters, orders, initial, initial_slope, outputs,
            name, and every key of [fit], [search] and [solver].

    Raises:
        InputError: The job is wrong; its `field` says where.
        FitError: The job is valid but could not be fitted.
        FitInterrupted: Ctrl-C. It is a KeyboardInterrupt whose `result` is the best point.
    """
    return run_here(specification_to_fit(model, data, settings), threads, progress)


def simulate(
    model: ModelSource | Job | Result,
    data: Any = None,
    *,
    until: float | None = None,
    times: ArrayLike | None = None,
    **settings: Unpack[ModelSettings],
) -> Trajectory:
    """Solve a model in which every quantity is fixed; a template's usual values fill gaps.

    Args:
        model: As for `fit`; or a Result, whose fitted model then runs free.
        data: As for `fit`; its first experiment supplies the inputs and the start time.
        until: Solve up to this time, and return every step.
        times: Or return the solution at these increasing times.
        **settings: parameters, orders, initial, initial_slope, outputs and the keys of [solver].

    Raises:
        InputError: The job is wrong; its `field` says where.
        FitError: The solution diverged.

    Warns:
        SimulationWarning: It has not converged, as chaos never does, or it does not conserve mass.
    """
    spec = to_simulate(model, data, settings)
    last, sample_times = read_span(until, times, spec)

    from fracid_identification.simulation.single import simulate as solve

    load_kernels()
    doubts: list[FitWarning] = []
    trajectory = solve(spec, until=last, times=sample_times, warn=doubts.append)
    for doubt in doubts:
        warnings.warn(SimulationWarning(doubt.code, doubt.message), stacklevel=2)
    return trajectory


def run_here(
    spec: Specification,
    threads: int | None,
    progress: bool | Callable[[Progress], None],
    kind: JobKind | None = None,
) -> Result:
    """Run a job, by default as the kind that claims it."""
    kind = kind or kind_of(spec)
    thread_count = (
        available_cores() if threads is None else values.count(threads, "threads", bits=16)
    )
    values.check_progress(progress)
    resolved = kind.resolve(spec, Limits())
    load_kernels()
    interrupted = threading.Event()
    with ExitStack() as stack:
        stack.enter_context(one_blas_thread())
        stack.enter_context(on_first_interrupt(interrupted.set))
        report = stack.enter_context(progress_bar()) if progress is True else progress or None
        controls = Controls(thread_count, should_stop=interrupted.is_set, on_progress=report)
        try:
            found = kind.run(resolved, controls, partial(run_in_turn, limits=Limits()))
            result = result_of(found, "SUCCEEDED", None, spec)
        except Stopped as stop:
            best = result_of(stop.result, "CANCELLED", None, spec) if stop.result else None
            raise FitInterrupted(best) from None
    if interrupted.is_set():
        raise FitInterrupted(result)
    return result
