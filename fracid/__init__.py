"""Identify fractional-order chaotic systems from measured trajectories.

`fit`, `discover`, `select`, `analyze` and `simulate` run in this process; `Client` on a server.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fracid_identification import VERSION

if TYPE_CHECKING:
    from fracid.catalogue import algorithms, models
    from fracid.client import Client
    from fracid.comparison.compare import compare
    from fracid.comparison.result import Comparison
    from fracid.errors import (
        FitInterrupted,
        JobCancelledError,
        JobNotFoundError,
        ServerError,
        ServerUnreachableError,
        SimulationWarning,
    )
    from fracid.jobs.experiment import Experiment
    from fracid.jobs.job import Job
    from fracid.kinds.analysis.call import analyze
    from fracid.kinds.discovery.call import discover
    from fracid.kinds.selection.call import select
    from fracid.local import fit, simulate
    from fracid.minimization import minimize
    from fracid.result import Result
    from fracid.status import JobStatus
    from fracid_identification.errors import FitError, FracidError, InputError
    from fracid_identification.results.result import Estimate, Progress, Trajectory

__version__ = VERSION
__all__ = [
    "Client",
    "Comparison",
    "Estimate",
    "Experiment",
    "FitError",
    "FitInterrupted",
    "FracidError",
    "InputError",
    "Job",
    "JobCancelledError",
    "JobNotFoundError",
    "JobStatus",
    "Progress",
    "Result",
    "ServerError",
    "ServerUnreachableError",
    "SimulationWarning",
    "Trajectory",
    "algorithms",
    "analyze",
    "compare",
    "discover",
    "fit",
    "minimize",
    "models",
    "select",
    "simulate",
]

# Loaded at first use, so that no caller waits for a library that it does not need.
_HOMES = {
    "fracid.catalogue": ("algorithms", "models"),
    "fracid.client": ("Client",),
    "fracid.comparison.compare": ("compare",),
    "fracid.comparison.result": ("Comparison",),
    "fracid.errors": (
        "FitInterrupted",
        "JobCancelledError",
        "JobNotFoundError",
        "ServerError",
        "ServerUnreachableError",
        "SimulationWarning",
    ),
    "fracid.jobs.experiment": ("Experiment",),
    "fracid.jobs.job": ("Job",),
    "fracid.kinds.analysis.call": ("analyze",),
    "fracid.kinds.discovery.call": ("discover",),
    "fracid.kinds.selection.call": ("select",),
    "fracid.local": ("fit", "simulate"),
    "fracid.minimization": ("minimize",),
    "fracid.result": ("Result",),
    "fracid.status": ("JobStatus",),
    "fracid_identification.errors": ("FitError", "FracidError", "InputError"),
    "fracid_identification.results.result": ("Estimate", "Progress", "Trajectory"),
}

if not TYPE_CHECKING:  # A type checker would take it to mean that any name exists.

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'fracid' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
