"""Throwaway databases and processes on loopback, with the settings that users get."""

import io
import re
import time
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests.postgres import running_postgres
from tests.service.cluster import cluster_on

DATABASES = ("sqlite", "postgres")


@contextmanager
def cluster_at(url):
    """Nothing can be printed inside the block."""
    with redirect_stdout(io.StringIO()), cluster_on(url, variables={}) as cluster:
        yield cluster


@contextmanager
def cluster_of(database):
    """A cluster on an empty database of this kind."""
    with ExitStack() as stack:
        if database == "sqlite":
            url = f"sqlite:///{stack.enter_context(TemporaryDirectory())}/jobs.sqlite"
        else:
            url = stack.enter_context(running_postgres(durable=True)).new_database()
        yield stack.enter_context(cluster_at(url))


def megabytes(program, figure):
    """A figure of Linux's, such as VmRSS."""
    status = Path(f"/proc/{program.process.pid}/status").read_text()
    return int(re.search(rf"{figure}:\s*(\d+)", status)[1]) / 1e3


def milliseconds(call, *arguments, **keywords):
    began = time.perf_counter()
    call(*arguments, **keywords)
    return 1e3 * (time.perf_counter() - began)


def spread(times):
    median, p99 = np.percentile(times, [50, 99])
    return f"median {median:.1f} ms, p99 {p99:.1f} ms, of {len(times):,} calls"
