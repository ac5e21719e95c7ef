"""Processes that are killed, frozen or stopped in the middle of a job."""

import signal
from contextlib import contextmanager

import pytest

import fracid
from fracid.v1 import service_pb2 as api
from fracid.v1.specification_pb2 import JobSpec
from tests.servers import PATIENCE_SECONDS, free_address, wait_for
from tests.service.calls import connected, decay, endless
from tests.service.cluster import lengthy


@contextmanager
def frozen(cluster, program):
    # Frozen in the middle of a write, it would hold SQLite's one lock until it woke.
    with cluster.database.write():
        program.process.send_signal(signal.SIGSTOP)
    yield
    program.process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM], ids=["kill", "terminate"])
def test_a_restarted_server_resumes_its_jobs_and_its_clients_their_watch(cluster, number):
    address = free_address()
    server = cluster.start("serve", "--listen", address).listening()
    with connected(address) as calls, fracid.Client(address, timeout=PATIENCE_SECONDS) as client:
        running, waiting = calls.submit(lengthy()), calls.submit(decay(seed=2))
        watch = client.watch(running.id, timeout=PATIENCE_SECONDS)
        next(watch)
        kept = cluster.checkpoint_seconds(running)
        server.process.send_signal(number)
        assert server.process.wait() == (0 if number == signal.SIGTERM else -number)
        assert cluster.row(running).state == ("QUEUED" if number == signal.SIGTERM else "RUNNING")
        cluster.start("serve", "--listen", address)
        assert list(watch)[-1].state == "SUCCEEDED"
    cluster.assert_undisturbed(running, lengthy())
    cluster.assert_undisturbed(waiting, decay(seed=2))
    assert cluster.resumed_at(running)[-1] >= round(kept, 3) > 0
    assert "Traceback" not in cluster.log()


@pytest.mark.parametrize("kind", ["fit", "selection"])
def test_a_job_that_is_cancelled_while_it_waits_to_resume_keeps_its_best_point(cluster, kind):
    server = cluster.start("serve", "--workers", "1").listening()
    with connected(server.address) as calls:
        job = calls.submit(endless() if kind == "fit" else JobSpec(candidates=[endless(), decay()]))
        calls.searching(job)
    server.process.terminate()
    server.process.wait()
    with fracid.Client(cluster.start("serve", "--workers", "0").listening().address) as client:
        waiting = client.get(job.id)
        assert (waiting.state, waiting.result) == ("QUEUED", None)
        assert client.cancel(job.id).state == "CANCELLED"
        result = client.get(job.id, full=True).result
    assert result.values == waiting.progress.best_values == {"k": pytest.approx(0.7, rel=0.3)}
    assert len(result.predict().times) == 41


def test_processes_start_at_once_and_a_killed_workers_job_moves_to_another(postgres_cluster):
    cluster = postgres_cluster
    servers = [cluster.start("serve", "--workers", "0") for _ in range(2)]
    for worker in [cluster.start("worker") for _ in range(2)]:
        worker.ready()
    first, second = (server.listening().address for server in servers)
    with connected(first) as one, connected(second) as other:
        job = one.submit(lengthy(), request_id="shared")
        assert other.submit(lengthy(), request_id="shared").id == job.id
        cluster.checkpoint_seconds(job)
        cluster.running(job).kill()
        servers[0].kill()
        assert other.finished(job).state == api.JOB_STATE_SUCCEEDED
    cluster.assert_undisturbed(job, lengthy())
    assert cluster.resumed_at(job)[-1] > 0
    assert "Traceback" not in cluster.log()


def test_a_frozen_worker_that_wakes_after_a_takeover_gives_way_and_works_on(cluster):
    for server in [cluster.start("serve") for _ in range(2)]:
        server.listening()
    with connected(server.address) as calls:
        job = calls.submit(lengthy())
    cluster.checkpoint_seconds(job)
    sleeper, attempt = cluster.running(job), cluster.row(job).attempt
    with frozen(cluster, sleeper):
        wait_for(lambda: cluster.row(job).attempt > attempt)
    sleeper.wait_for_log(f"dropped job={job.id}")
    cluster.assert_undisturbed(job, lengthy())
    cluster.running(job).kill()
    with connected(sleeper.address) as calls:
        cluster.assert_undisturbed(calls.submit(decay(seed=2)), decay(seed=2))


def test_a_job_that_keeps_killing_workers_fails_with_the_reason(cluster):
    def start():
        return cluster.start("serve", FRACID_MAX_CRASHES="2", FRACID_CHECKPOINT_SECONDS="1e6")

    with connected(start().listening().address) as calls:
        poison = calls.submit(endless())
    for attempt in (1, 2):
        cluster.programs[-1].wait_for_log(f"started job={poison.id} attempt={attempt}")
        cluster.programs[-1].kill()
        start()
    with connected(cluster.programs[-1].listening().address) as calls:
        failed = calls.finished(poison)
        cluster.assert_undisturbed(calls.submit(decay(seed=2)), decay(seed=2))
    assert failed.state == api.JOB_STATE_FAILED
    assert failed.error.startswith("2 workers died while running this job")
