"""An analysis on a server: of a finished job, in parts that spread, and through a restart."""

import re

import grpc
import pytest

import fracid
from fracid.v1 import service_pb2 as api
from fracid.v1.specification_pb2 import JobSpec
from tests.servers import wait_for
from tests.service.calls import connected, decay, endless, refused
from tests.service.test_selections import RUNNING, assert_no_part_remains, assert_undisturbed

FINISHED = "SELECT id FROM jobs WHERE state = 'SUCCEEDED' AND name LIKE 'part %'"


def sweep(points):
    """Of a few seconds' work for each thousand points."""
    swept = {"parameter": "rho", "range": {"lower": 30, "upper": 90}, "points": points}
    options = {"sweep": swept, "until": 150, "attractors": False}
    return JobSpec(
        name="whole",
        model={"template": "lorenz"},
        solver={"step": 0.003},
        search={"seed": 1},
        analyze=options,
    )


def test_a_finished_job_is_analysed_by_its_id_and_may_then_go(sqlite_cluster):
    server = sqlite_cluster.start("serve").listening()
    with connected(server.address) as calls, fracid.Client(server.address) as client:
        fit = client.wait(calls.submit(decay()).id)
        job = calls.submit(JobSpec(analyze={"fit": {"job": fit.id}, "until": 20}))
        by_status = client.submit_analysis(client.get(fit.id), until=20)
        client.delete(fit.id)
        here = fracid.analyze(fit, until=20)
        for result in (client.wait(job.id), client.wait(by_status)):
            assert result.lyapunov == here.lyapunov
            assert result.lyapunov.interval[0] < -fit.values["k"] < result.lyapunov.interval[1]
        assert client.simulate(fit, times=[1]).states["x"] == fit.predict([1]).states["x"]
        with refused(grpc.StatusCode.NOT_FOUND):
            calls.submit(JobSpec(analyze={"fit": {"job": fit.id}}))
        with refused(grpc.StatusCode.FAILED_PRECONDITION):
            calls.submit(JobSpec(analyze={"fit": {"job": calls.submit(endless()).id}}))
        with refused(grpc.StatusCode.INVALID_ARGUMENT, "analyze.part"):
            calls.submit(JobSpec(model={"template": "lorenz"}, analyze={"part": b"{}"}))
        with refused(grpc.StatusCode.INVALID_ARGUMENT, "candidates[0].analyze"):
            calls.submit(JobSpec(candidates=[sweep(2), decay()]))


def test_cancelling_keeps_what_was_finished(sqlite_cluster):
    server = sqlite_cluster.start("serve").listening()
    with connected(server.address) as calls, fracid.Client(server.address) as client:
        job = calls.submit(sweep(10_000))
        wait_for(lambda: sqlite_cluster.rows(RUNNING))
        wait_for(lambda: calls.get(job).progress.stage == "sweeping")
        calls.cancel(job)
        assert calls.finished(job).state == api.JOB_STATE_CANCELLED
        result = client.get(job.id).result
    assert (result.regime, len(result.equilibria), result.bifurcation) == ("chaotic", 3, None)
    assert repr(result).startswith("Stopped early: this is the part that was finished.")
    assert_no_part_remains(sqlite_cluster, job)


@pytest.mark.study
def test_a_restart_repeats_no_finished_part(sqlite_cluster):
    cluster, spec = sqlite_cluster, sweep(4_000)
    server = cluster.start("serve").listening()
    with connected(server.address) as calls:
        job = calls.submit(spec)
    [part, *_] = wait_for(lambda: cluster.rows(FINISHED), 60)
    server.kill()
    cluster.start("serve")
    wait_for(lambda: cluster.row(job).finished_at, 90)
    assert_undisturbed(cluster, job, spec)
    assert len(re.findall(f"started job={part.id}", cluster.log())) == 1
    assert len(re.findall(f"started job={job.id}", cluster.log())) == 2


@pytest.mark.study
def test_the_parts_spread_over_the_workers(postgres_cluster):
    cluster = postgres_cluster
    servers = [cluster.start("serve") for _ in range(2)]
    for server in servers:
        server.ready().listening()
    with connected(server.address) as calls:
        job = calls.submit(sweep(4_000))
        wait_for(lambda: len({row.worker_id for row in cluster.rows(RUNNING)}) == 2, 60)
        wait_for(lambda: cluster.row(job).finished_at, 90)
        assert len(calls.get(job).result.bifurcation.values) == 4_000
    assert_no_part_remains(cluster, job)
