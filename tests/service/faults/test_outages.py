"""A database that restarts, stays away or takes no writes."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from grpc import StatusCode

import fracid
from tests.postgres import running_postgres
from tests.servers import PATIENCE_SECONDS, wait_for
from tests.service.calls import connected, decay, refused
from tests.service.cluster import cluster_on, lengthy

OUTAGE_SECONDS = 45


@pytest.fixture(scope="module")
def own_postgres():
    with running_postgres() as postgres:
        yield postgres


@pytest.fixture
def fragile(own_postgres):
    """A cluster on a Postgres that the test may stop."""
    with cluster_on(own_postgres.new_database()) as cluster:
        yield cluster
        assert own_postgres.password not in cluster.log()


@pytest.mark.parametrize("mode", ["fast", "immediate"])
def test_jobs_outlast_a_restart_of_postgres(own_postgres, fragile, mode):
    with connected(fragile.start("serve").listening().address) as calls:
        running, waiting = calls.submit(lengthy()), calls.submit(decay(seed=2))
        fragile.checkpoint_seconds(running)
        own_postgres.stop(mode)
        own_postgres.start()
    fragile.assert_undisturbed(running, lengthy())
    fragile.assert_undisturbed(waiting, decay(seed=2))


@pytest.mark.waits
def test_a_long_outage_costs_no_job_no_watch_and_no_takeover(own_postgres, fragile):
    # The usual wait for a takeover, since none is wanted.
    usual = {"FRACID_TAKEOVER_SECONDS": ""}
    server = fragile.start("serve", "--workers", "0", **usual)
    worker, leaver = fragile.start("worker", **usual), fragile.start("worker", **usual)
    client = fracid.Client(server.listening().address, timeout=PATIENCE_SECONDS)
    with client, connected(server.address) as calls, ThreadPoolExecutor() as pool:
        worker.ready(), leaver.ready()
        running = calls.submit(lengthy())
        fragile.checkpoint_seconds(running)
        if fragile.running(running) is leaver:
            leaver = worker
        watch = client.watch(running.id, timeout=PATIENCE_SECONDS)
        next(watch)
        own_postgres.stop()
        end = time.monotonic() + OUTAGE_SECONDS
        try:
            wait_for(lambda: not calls.healthy())
            with refused(StatusCode.UNAVAILABLE):
                calls.submit(decay())
            data = {"t": [0, 1, 2, 3], "x": [1, 0.6, 0.37, 0.22]}
            late = pool.submit(client.submit, {"x": "-k*x"}, data, parameters={"k": (0, 1)})
            waited = pool.submit(client.wait, running.id, timeout=PATIENCE_SECONDS)
            assert leaver.stop() == 0
            time.sleep(max(0, end - time.monotonic()))
            assert not late.done()
            assert not waited.done()
        finally:
            own_postgres.start()
        wait_for(calls.healthy)
        assert waited.result().state == list(watch)[-1].state == "SUCCEEDED"
        assert client.wait(late.result(), timeout=PATIENCE_SECONDS).values["k"] == pytest.approx(
            0.5, abs=0.02
        )
        assert len(calls.page().jobs) == 2
    fragile.assert_undisturbed(running, lengthy())
    assert fragile.row(running).attempt == 1


def is_out_of_service_until(mend, cluster, calls, finished):
    """Results can still be read. Afterwards no call fails, on whichever pooled connection."""
    wait_for(lambda: not calls.healthy(), 20)
    with refused(StatusCode.UNAVAILABLE) as caught:
        calls.submit(decay())
    assert "read-only" in caught.value.details()
    assert calls.get(finished) == finished
    mend()
    wait_for(calls.healthy, 20)
    for job in [calls.submit(decay(seed=2)) for _ in range(4)]:
        cluster.assert_undisturbed(job, decay(seed=2))


def test_a_read_only_spell_shows_in_health_and_leaves_no_trace(own_postgres, fragile):
    name = fragile.database.engine.url.database
    setting = f"ALTER DATABASE {name} SET default_transaction_read_only ="
    with connected(fragile.start("serve").listening().address) as calls:
        finished = calls.finished(calls.submit(decay()))
        own_postgres.execute(f"{setting} on")
        own_postgres.execute(
            f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
        )
        mend = partial(own_postgres.execute, f"{setting} off")
        is_out_of_service_until(mend, fragile, calls, finished)


def test_a_standby_does_not_serve_until_it_is_promoted(own_postgres, fragile):
    with connected(fragile.start("serve").listening().address) as calls:
        finished = calls.finished(calls.submit(decay()))
        own_postgres.restart_as_standby()
        newcomer = fragile.start("serve")
        assert newcomer.process.wait(PATIENCE_SECONDS) == 1
        [line] = newcomer.log().splitlines()
        assert "read-only" in line
        mend = partial(own_postgres.execute, "SELECT pg_promote()")
        is_out_of_service_until(mend, fragile, calls, finished)
