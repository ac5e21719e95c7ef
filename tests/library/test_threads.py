"""Calls that overlap in threads leave the process's settings as they found them."""

import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import matplotlib
import numpy as np
import pytest
import scipy.linalg  # noqa: F401 - its BLAS is among those counted
from threadpoolctl import threadpool_info, threadpool_limits

import fracid
from fracid.exhibits import Picture
from fracid.report.pictures import take_picture

PATIENCE = 120


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def overlap(call, patience=PATIENCE):
    """Two calls of `call(pause)`, of which the first to begin is also the first to end."""
    first_in, second_in, first_out = Event(), Event(), Event()

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(call, lambda: (first_in.set(), second_in.wait(patience)))
        running.add_done_callback(lambda _: (first_in.set(), first_out.set()))
        assert first_in.wait(PATIENCE)
        call(lambda: (second_in.set(), first_out.wait(PATIENCE)))
        running.result()


def check_blas_threads():
    t, during = np.linspace(0, 4, 41), set()
    job = fracid.Job({"x": "-k*x"}, {"t": t, "x": np.exp(-t)}, parameters={"k": (0, 5)}, seed=1)

    def fit(pause):
        fracid.fit(job, progress=lambda _: (pause(), during.update(blas_threads())))

    def compare(pause):
        fracid.compare(job, "cs,mcs", runs=2, max_evaluations=200, progress=lambda _: pause())

    with threadpool_limits(2, "blas"):
        overlap(fit)
        assert (during, blas_threads()) == ({1}, {2})
        overlap(compare)
        assert blas_threads() == {2}
        with pytest.raises(ZeroDivisionError):
            fracid.fit(job, progress=lambda _: 1 / 0)
        assert blas_threads() == {2}


def test_overlapping_fits_hold_one_blas_thread_and_then_restore_the_rest():
    # In a process of its own: a server in this one would rightly go on holding the limit.
    code = "from tests.library.test_threads import check_blas_threads; check_blas_threads()"
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], check=True)


def test_overlapping_reports_restore_the_style_and_the_warning_filters():
    with matplotlib.rc_context({"lines.linewidth": 7}):
        filters = list(warnings.filters)
        overlap(
            lambda pause: take_picture(Picture("", "", (200, 200), lambda _: pause(), list)),
            patience=0.3,
        )
        assert (matplotlib.rcParams["lines.linewidth"], warnings.filters) == (7, filters)
