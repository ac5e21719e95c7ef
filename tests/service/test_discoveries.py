"""A discovery is as durable as a fit."""

import numpy as np
from scipy.integrate import solve_ivp

import fracid
from fracid.v1 import service_pb2 as api
from tests.servers import wait_for
from tests.service.calls import connected


def test_a_discovery_shows_progress_resumes_and_can_be_cancelled(sqlite_cluster):
    cluster, t = sqlite_cluster, np.linspace(0, 12, 120)
    path = solve_ivp(lambda t, v: [v[1], (1 - v[0] ** 2) * v[1] - v[0]], (0, 12), [1, 0], t_eval=t)
    x, y = np.random.default_rng(0).normal(path.y, 0.02)
    server = cluster.start("serve").listening()
    with fracid.Client(server.address) as client, connected(server.address) as calls:
        unwanted, job = (
            client.submit_discovery({"t": t, "x": x, "y": y}, orders=1, seed=1) for _ in range(2)
        )
        wait_for(lambda: calls.get(unwanted).progress.stage)
        calls.cancel(unwanted)
        assert calls.finished(unwanted).state == api.JOB_STATE_CANCELLED
        spec = calls.get(job, view=api.JOB_VIEW_FULL).spec
    cluster.checkpoint_seconds(job)
    server.stop()
    cluster.start("serve")
    cluster.assert_undisturbed(job, spec)
    assert cluster.resumed_at(job)[-1] > 0
