"""Whole fits of the 200-step experiment. Every peer minimises over the compiled loop."""

import io
import itertools
import tempfile
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from functools import partial

import numpy as np
from niapy.algorithms.basic import CuckooSearch
from niapy.problems import Problem
from niapy.task import Task
from scipy import optimize

import fracid
from benchmarks.speed.candidates import ROUNDS, experiment
from benchmarks.speed.peers import BOUNDS, TRUTH, compiled_solver
from benchmarks.speed.timing import Rounds, Timer, seconds
from benchmarks.speed.versions import Probes
from fracid_identification.arrays import Floats
from tests.servers import running_server

PRECISION = 1e-9
_START = (0.3, 0.8, 1.7)
_SOLVE = compiled_solver(200)
_RECORD = _SOLVE(TRUTH)


def against_peers(probes: Mapping[str, Probes]) -> None:
    job, truth = experiment(200), dict(zip("abc", TRUTH, strict=True))
    timers: dict[str, Timer] = {
        n: partial(p, "fit", job, truth, PRECISION) for n, p in probes.items()
    }
    peers: dict[str, Callable[[], Floats]] = {
        "least_squares": partial(_least_squares, bounds=np.transpose(BOUNDS)),
        'least_squares with method="lm" and no bounds': partial(_least_squares, method="lm"),
        "differential_evolution": _differential_evolution,
        "NiaPy's cuckoo search": _niapy_cuckoo_search,
    }
    for name, fit in peers.items():
        timers[f"{name}, to {_error(fit()):.0e}"] = partial(seconds, fit)
    with (
        redirect_stdout(io.StringIO()),  # the server's log, which would break the table
        tempfile.TemporaryDirectory() as folder,
        running_server(f"sqlite:///{folder}/jobs.sqlite") as server,
        fracid.Client(server.address) as client,
    ):
        jobs = (fracid.Job(**job, seed=seed) for seed in itertools.count())
        served = partial(seconds, lambda: client.wait(client.submit(next(jobs)).id), 0.5)
        rounds = Rounds(timers | {"fracid through a server": served}, ROUNDS)
    rounds.print(f"default fit, to {PRECISION:.0e}")


def _residuals(parameters: Floats) -> Floats:
    return (_SOLVE(parameters) - _RECORD).ravel()


def _loss(parameters: Floats) -> float:
    residuals = _residuals(parameters)
    return float(residuals @ residuals)


def _error(parameters: Floats) -> float:
    return float(np.abs(parameters - TRUTH).max())


def _least_squares(**options: object) -> Floats:
    return optimize.least_squares(_residuals, _START, **options).x


def _differential_evolution() -> Floats:
    """Told the truth, so that it stops the moment that it is near enough."""

    def near_enough(intermediate_result: optimize.OptimizeResult) -> bool:
        return _error(intermediate_result.x) < PRECISION

    return optimize.differential_evolution(
        lambda columns: np.array([_loss(each) for each in columns.T.copy()]),
        BOUNDS,
        rng=1,
        tol=0,
        polish=False,
        callback=near_enough,
        vectorized=True,
        updating="deferred",
    ).x


def _niapy_cuckoo_search() -> Floats:
    """With the published experiment's budget: 40 nests and 200 generations."""

    class Financial(Problem):
        def _evaluate(self, x: Floats) -> float:
            return _loss(x)

    task = Task(Financial(3, *np.transpose(BOUNDS)), max_evals=16_040)
    return CuckooSearch(population_size=40, seed=1).run(task)[0]
