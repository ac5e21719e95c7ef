"""Servers whose database has no more room."""

import os
import resource

import pytest
from grpc import StatusCode

from fracid.v1 import service_pb2 as api
from tests.disks import MEGABYTE
from tests.service.calls import connected, decay, endless, refused
from tests.service.cluster import cluster_on


def refuses_and_recovers(cluster, calls, make_room):
    with refused(StatusCode.RESOURCE_EXHAUSTED) as caught:
        calls.submit(decay(300_000))
    assert "disk is full" in caught.value.details()
    make_room()
    job = calls.submit(decay(seed=2))
    cluster.assert_undisturbed(job, decay(seed=2))
    assert [listed.id for listed in calls.page().jobs] == [job.id]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux can limit another process")
def test_a_sqlite_file_that_cannot_grow_refuses_a_job_and_stays_sound(sqlite_cluster):
    server = sqlite_cluster.start("serve").listening()
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (4 * 2**20, usual[1]))
    with connected(server.address) as calls:
        refuses_and_recovers(
            sqlite_cluster,
            calls,
            lambda: resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual),
        )
    assert sqlite_cluster.rows("PRAGMA integrity_check") == [("ok",)]


def test_a_server_starts_on_a_full_disk_and_a_deletion_makes_room(small_disk):
    with cluster_on(f"sqlite:///{small_disk.folder}/jobs.sqlite") as cluster:
        server = cluster.start("serve", "--workers", "0").listening()
        with connected(server.address) as calls:
            large = calls.cancel(calls.submit(decay(400_000)))
        assert server.stop() == 0
        small_disk.fill()
        with connected(cluster.start("serve").listening().address) as calls:
            refuses_and_recovers(cluster, calls, lambda: calls.delete(large))
        assert small_disk.free > 6 * MEGABYTE


def test_a_result_waits_for_room_and_its_job_can_be_cancelled_meanwhile(small_disk):
    with cluster_on(f"sqlite:///{small_disk.folder}/jobs.sqlite") as cluster:
        server = cluster.start("serve", "--workers", "2", FRACID_MAX_JOB_SECONDS="3").listening()
        with connected(server.address) as calls:
            kept, dropped = (calls.submit(endless()) for _ in range(2))
            for job in (kept, dropped):  # On a full disk it could not start.
                server.wait_for_log(f"started job={job.id}")
            filler = small_disk.fill()
            for job in (kept, dropped):
                server.wait_for_log(f"waits for room.* job={job.id}")
            calls.cancel(dropped)
            assert calls.finished(dropped).state == api.JOB_STATE_CANCELLED
            filler.unlink()
            assert calls.finished(kept).HasField("result")
        assert cluster.row(kept).attempt == 1


def test_a_postgres_on_a_full_disk_refuses_a_job_and_keeps_none_of_it(
    postgres, postgres_cluster, small_disk
):
    cluster, space = postgres_cluster, small_disk.folder / "space"
    space.mkdir()
    os.chown(space, os.stat(f"/proc/{postgres.pid}").st_uid, -1)  # noqa: PTH116
    postgres.execute(f"CREATE TABLESPACE small LOCATION '{space}'")
    try:
        with connected(cluster.start("serve").listening().address) as calls:
            with cluster.database.write() as connection:
                connection.exec_driver_sql("ALTER TABLE job_data_pieces SET TABLESPACE small")
            refuses_and_recovers(cluster, calls, small_disk.fill().unlink)
    finally:
        postgres.execute(f"DROP DATABASE {cluster.database.engine.url.database} WITH (FORCE)")
        postgres.execute("DROP TABLESPACE small")
