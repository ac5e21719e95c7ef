"""Servers, workers and the embedded service, alone and sharing a database."""

import socket

import grpc
import pytest

from fracid.v1 import service_pb2 as api
from fracid_identification.errors import InputError
from fracid_service.programs import embedded, work
from fracid_service.settings import Settings
from tests.requirements import require
from tests.servers import running_server, running_worker, started, wait_for
from tests.service.calls import Calls, connected, decay, endless


def test_each_process_takes_as_many_jobs_as_it_has_slots(postgres):
    url = postgres.new_database()
    with (
        running_worker(url, "--workers", "2", forked=True) as worker,
        running_server(url, "--workers", "1", forked=True) as server,
        connected(server.address) as calls,
    ):
        jobs = [calls.submit(endless()) for _ in range(4)]
        for job in jobs[:3]:
            calls.searching(job)
        assert [program.log().count(" started ") for program in (worker, server)] == [2, 1]
        assert calls.get(jobs[3]).state == api.JOB_STATE_QUEUED
        for job in reversed(jobs):
            calls.cancel(job)
        assert [calls.finished(job).HasField("result") for job in jobs] == [True] * 3 + [False]


def test_an_embedded_service_and_a_server_keep_to_their_own_jobs(sqlite_url):
    with running_server(sqlite_url, forked=True) as server, connected(server.address) as shared:
        with embedded(Settings(sqlite_url)) as address, connected(address) as private:
            # Each in turn has a job waiting while the other's slot is free, and has just looked.
            for busy, idle in ((shared, private), (private, shared)):
                running = busy.searching(busy.submit(endless()))
                waiting = busy.submit(decay())
                assert idle.finished(idle.submit(decay())).state == api.JOB_STATE_SUCCEEDED
                assert busy.get(waiting).state == api.JOB_STATE_QUEUED
                if busy is shared:
                    shared.cancel(running)
        left = [shared.get(job) for job in (running, waiting)]
        assert [job.state for job in left] == [api.JOB_STATE_CANCELLED] * 2
        assert [job.HasField("result") for job in left] == [True, False]


def test_a_record_of_a_million_samples_goes_in_and_comes_back(database_url):
    spec = decay(1_000_000, seed=1)
    with (
        running_server(database_url, "--workers", "0", forked=True) as server,
        connected(server.address) as calls,
    ):
        job = calls.submit(spec)
        assert calls.get(job, view=api.JOB_VIEW_FULL).spec == spec
        # With gRPC's default limit on a message.
        with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
            stub = Calls(channel).stub
            view = api.GetJobRequest(id=job.id, view=api.JOB_VIEW_FULL, allow_pieces=True)
            requests = (
                api.GetJobPieceRequest(id=job.id, field=api.JOB_FIELD_SPEC, index=index)
                for index in range(stub.GetJob(view).spec_pieces)
            )
            joined = b"".join(stub.GetJobPiece(request).content for request in requests)
        assert joined == spec.SerializeToString()


def failed_start(url, *arguments, forked=True):
    with started(url, "serve", *arguments, forked=forked) as server:
        wait_for(lambda: server.process.poll() is not None or "listening on" in server.log())
        assert server.process.returncode == 1
        [line] = server.log().splitlines()
        return line


def test_a_taken_port_is_one_line(sqlite_url):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        line = failed_start(sqlite_url, "--listen", address, forked=False)
        assert f"cannot listen on {address}" in line


@pytest.mark.parametrize(
    ("held", "flag"),
    [("127.0.0.1", "--listen"), ("::1", "--listen"), ("::1", "--metrics-listen")],
)
def test_a_name_is_refused_if_any_of_its_addresses_is_taken(sqlite_url, held, flag):
    family = socket.AF_INET6 if ":" in held else socket.AF_INET
    try:
        taken = socket.create_server((held, 0), family=family)
    except OSError:
        require(False, f"this machine lacks the address {held}")
    with taken:
        address = f"localhost:{taken.getsockname()[1]}"
        line = failed_start(sqlite_url, flag, address)
    assert f"cannot listen on {address}" in line
    assert flag in line


def test_a_missing_database_is_one_line_without_the_password(postgres):
    line = failed_start(postgres.url("missing"))
    assert '"missing" does not exist' in line
    assert postgres.password not in line


def test_a_worker_needs_postgres_and_a_slot(sqlite_url):
    with pytest.raises(InputError, match=r"^database_url: .*Postgres"):
        work(Settings(sqlite_url))
    with pytest.raises(InputError, match=r"^workers: "):
        work(Settings(sqlite_url, workers=0))
