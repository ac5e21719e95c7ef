"""Loads the kernels before the first fit needs them."""

from collections.abc import Callable
from functools import cache

import numpy as np

from fracid_identification.solver.compilation import announcing_compilation
from fracid_identification.solver.densities import SHAPE, Terms, differentiate, tabulate
from fracid_identification.solver.disturbances import Disturbances, Sensor
from fracid_identification.solver.implicit.integrator import Implicit
from fracid_identification.solver.integrator import Samples
from fracid_identification.solver.predictor_corrector import PredictorCorrector
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.threads import ThreadPool

_SMALLEST = Dynamics({"x": ("x",)}, {"x": (1.0,)}, {"x": (1.0,)}, outputs={"x": ("x",)})
_ONE_SAMPLE = Samples(
    0.0, np.ones(1), measured=np.ones((1, 1)), weights=np.ones((1, 1)), interval=1
)


def ensure_compiled(notify: Callable[[str], None] | None = None) -> None:
    """Load the solver, first calling `notify` with a message if it must be compiled.

    The other kernels are compiled with it, but otherwise loaded only by the fits that need them.
    """
    with announcing_compilation(notify) as has_compiled:
        _solve()
        if has_compiled():
            _filter()
            Implicit(1.0, 1e-3).solver(_SMALLEST, _ONE_SAMPLE, ThreadPool()).losses(
                np.empty((1, 0))
            )


@cache
def _solve() -> None:
    PredictorCorrector(1.0).solver(_SMALLEST, _ONE_SAMPLE, ThreadPool()).losses(np.empty((1, 0)))


def _filter() -> None:
    one = (1.0,)
    sensors = (Sensor(("x",), one, one, one),)
    noise = Disturbances(sensors, False, {}, {}, {}, sizes={"x": one}, timescale=1, memory=1)
    solver = PredictorCorrector(1.0).filter(_SMALLEST, noise, _ONE_SAMPLE, ThreadPool())
    solver.losses(np.empty((1, 0)))
    ones = np.ones((1, 1))
    tabulate(ones, ones, ones[0], ones[0], np.zeros(SHAPE), np.empty((len(Terms._fields), 1, 1)))
    rows, none = np.empty(0, np.int64), np.empty((1, 0, 0))
    differentiate(ones, ones, ones[0], ones[0], np.zeros(SHAPE), rows, ones[0], none, none)
