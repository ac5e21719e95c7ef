"""A selection's fits spread over the workers, and survive them."""

import re

import grpc
import pytest

import fracid
from fracid.v1 import service_pb2 as api
from fracid.v1.specification_pb2 import JobSpec
from tests.servers import wait_for
from tests.service.calls import connected, decay, endless, refused
from tests.service.cluster import undisturbed

RUNNING = "SELECT id, name, worker_id FROM jobs WHERE state = 'RUNNING' AND name <> 'whole'"


def selection(*candidates):
    return JobSpec(name="whole", candidates=candidates, search={"seed": 1})


def slow(name):
    return decay(name=name, algorithm="cs", generations=1_500)


def assert_no_part_remains(cluster, job):
    assert cluster.rows("SELECT id FROM jobs") == [(job.id,)]
    table = "workflow_status" if cluster.database.is_sqlite else "dbos.workflow_status"
    wait_for(lambda: cluster.rows(f"SELECT workflow_uuid FROM {table}") == [(job.id,)], 20)
    assert "Traceback" not in cluster.log()


def assert_undisturbed(cluster, job, spec):
    assert cluster.stored_result(job) == undisturbed(spec.SerializeToString(deterministic=True))
    assert_no_part_remains(cluster, job)


def part_with_checkpoint(cluster, name):
    query = "SELECT id FROM jobs JOIN checkpoints ON id = job_id WHERE name = :name"
    [part] = wait_for(lambda: cluster.rows(query, name=name))
    return part


@pytest.mark.parametrize("ending", ["kill", "stop"])
def test_one_slot_is_enough_and_a_restart_repeats_no_finished_fit(sqlite_cluster, ending):
    cluster, spec = sqlite_cluster, selection(decay(name="quick"), slow("slow"))
    server = cluster.start("serve").listening()
    with connected(server.address) as calls:
        job = calls.submit(spec)
        part = part_with_checkpoint(cluster, "slow")
        wait_for(lambda: calls.get(job).progress.stage.startswith("slow (1 of 2 done)"), 20)
        assert [each.id for each in calls.page().jobs] == [job.id]
    getattr(server, ending)()
    assert cluster.row(job).state == ("QUEUED" if ending == "stop" else "RUNNING")
    cluster.start("serve")
    assert_undisturbed(cluster, job, spec)
    assert cluster.resumed_at(part)[-1] > 0
    assert len(re.findall("started job=", cluster.log())) == 5  # Only the quick one started once.


def test_the_fits_spread_and_the_whole_takes_over_from_a_killed_worker(postgres_cluster):
    cluster, spec = postgres_cluster, selection(slow("first"), slow("second"))
    servers = [cluster.start("serve") for _ in range(2)]
    for server in servers:
        server.ready().listening()
    with connected(server.address) as calls:
        job = calls.submit(spec)
    parts = wait_for(lambda: len(rows := cluster.rows(RUNNING)) == 2 and rows, 20)
    [elsewhere] = [part for part in parts if cluster.running(part) is not cluster.running(job)]
    part_with_checkpoint(cluster, elsewhere.name)
    cluster.running(elsewhere).kill()
    wait_for(lambda: cluster.row(job).finished_at, 60)
    assert_undisturbed(cluster, job, spec)
    assert cluster.resumed_at(elsewhere)[-1] > 0


def test_a_fit_that_kills_its_workers_does_not_end_the_rest(sqlite_cluster):
    cluster = sqlite_cluster

    def start():
        return cluster.start("serve", FRACID_MAX_CRASHES="2", FRACID_CHECKPOINT_SECONDS="1e6")

    with connected(start().listening().address) as calls:
        job = calls.submit(selection(endless(), decay()))
    [part] = wait_for(lambda: cluster.rows(RUNNING))
    for attempt in (1, 2):
        cluster.programs[-1].wait_for_log(f"started job={part.id} attempt={attempt}")
        cluster.programs[-1].kill()
        start()
    best, failed = cluster.stored_result(job).ranking
    assert (best.name, best.weight) == ("decay", 1)
    assert failed.error.startswith("2 workers died")


def test_cancelling_stops_every_fit_and_keeps_their_best_points(cluster):
    server = cluster.start("serve", "--workers", "2").listening()
    with connected(server.address) as calls, fracid.Client(server.address) as client:
        other_times = selection(decay(), decay(samples=40))
        with refused(grpc.StatusCode.INVALID_ARGUMENT, "candidates[1].data[0]"):
            calls.submit(other_times)
        with refused(grpc.StatusCode.INVALID_ARGUMENT, "fit"):
            calls.submit(JobSpec(candidates=[decay(), decay()], fit={"holdout": 0.1}))
        job = calls.submit(selection(endless(), endless(), decay()))
        for name in ("endless", "endless (2)"):
            part_with_checkpoint(cluster, name)
        calls.cancel(job)
        assert calls.finished(job).state == api.JOB_STATE_CANCELLED
        ranking = client.get(job.id).result.ranking
    assert [(e.name, e.weight, e.result is not None) for e in ranking] == [
        ("endless", None, True),
        ("endless (2)", None, True),
        ("decay", None, False),
    ]
    assert_no_part_remains(cluster, job)
    assert "dropped" not in cluster.log()
