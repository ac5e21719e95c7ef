import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc
import numpy as np
import pytest

import fracid

SERVICE = "fracid.v1.IdentificationService"


@pytest.fixture
def client(server):
    with fracid.Client(server.address) as client:
        yield client


def test_a_server_gives_the_result_of_a_local_fit(client, job):
    submitted = client.submit(job)
    remote, local = client.wait(submitted), fracid.fit(job)
    assert remote.to_dict() == local.to_dict() | {"id": submitted.id}
    assert remote.history == local.history
    np.testing.assert_array_equal(remote.fitted[0].states["x"], local.fitted[0].states["x"])
    basic = client.get(submitted.id)
    assert (basic.name, basic.finished, basic.result.fitted) == ("decay", True, ())
    assert basic.create_time <= basic.start_time <= basic.finish_time


def test_a_cancelled_job_keeps_its_best_point_until_it_is_deleted(client, job):
    endless = client.submit(job, algorithm="cs", generations=10**9)
    try:
        next(now for now in client.watch(endless) if now.progress and now.progress.best_values)
        with pytest.raises(TimeoutError):
            client.wait(endless, timeout=0.05)
        with pytest.raises(fracid.ServerError) as refused:
            client.delete(endless)
        assert refused.value.code == "FAILED_PRECONDITION"
    finally:
        client.cancel(endless)
    with pytest.raises(fracid.JobCancelledError) as caught:
        client.wait(endless)
    assert caught.value.result.values.keys() == {"k", "initial.x"}
    client.delete(endless)
    with pytest.raises(fracid.JobNotFoundError):
        client.get(endless)


def test_jobs_come_newest_first_across_pages(client, job, monkeypatch):
    monkeypatch.setattr("fracid.client._PAGE_SIZE", 2)
    ids = [client.wait(client.submit(job, request_id=key)).id for key in "abca"]
    assert ids[3] == ids[0]
    assert [listed.id for listed in client.jobs(state="SUCCEEDED")][:3] == ids[2::-1]
    assert list(client.jobs(state="QUEUED")) == []


def test_the_servers_refusal_is_the_local_error(client, job):
    with pytest.raises(fracid.InputError) as remote:
        client.submit(job, orders={"x": 3})
    with pytest.raises(fracid.InputError) as local:
        fracid.fit(job, orders={"x": 3})
    assert remote.value.args == local.value.args


def test_divergence_is_a_fit_error(client, decay):
    blow_up = {"model": {"x": "k*x^2"}, "initial": {"x": 5}, "step": 0.01}
    doomed = client.submit(**blow_up, data=decay, parameters={"k": (5, 6)}, objective="trajectory")
    with pytest.raises(fracid.FitError):
        client.wait(doomed)
    with pytest.raises(fracid.FitError):
        client.simulate(**blow_up, parameters={"k": 5}, until=4)


def test_messages_above_four_megabytes_pass_both_ways(client):
    times = np.linspace(0, 1, 600_000)
    solution = client.simulate({"x": "-x"}, times=times, initial={"x": 1}, step=0.001)
    np.testing.assert_allclose(solution.states["x"], np.exp(-times), rtol=1e-5)


def test_the_catalogues_are_the_same_here_and_there(client):
    assert client.models() == fracid.models()
    assert client.algorithms() == fracid.algorithms()
    lorenz = next(model for model in client.models() if model["name"] == "lorenz")
    assert lorenz["parameters"]["rho"]["value"] == 28


def test_an_unreachable_server_says_how_to_start_one():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        client = fracid.Client(f"127.0.0.1:{deaf.getsockname()[1]}")
        with client, pytest.raises(fracid.ServerUnreachableError, match="fracid serve"):
            client.get("any")


@contextmanager
def losing_replies(address, count):
    """A proxy that passes each call on, but loses the replies to the first `count`."""
    lost = iter(range(count))

    def relay(name):
        def handle(request, context):
            try:
                reply = upstream.unary_unary(f"/{SERVICE}/{name}")(request)
            except grpc.RpcError as error:
                context.abort(error.code(), error.details())
            if next(lost, None) is not None:
                context.abort(grpc.StatusCode.UNAVAILABLE, "the reply was lost")
            return reply

        return grpc.unary_unary_rpc_method_handler(handle)

    methods = {name: relay(name) for name in ("SubmitJob", "DeleteJob")}
    proxy = grpc.server(
        ThreadPoolExecutor(1), [grpc.method_handlers_generic_handler(SERVICE, methods)]
    )
    port = proxy.add_insecure_port("127.0.0.1:0")
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as upstream:
        proxy.start()
        try:
            yield f"127.0.0.1:{port}"
        finally:
            proxy.stop(None)


def test_calls_whose_replies_are_lost_take_effect_once(server, client, job):
    with losing_replies(server.address, 3) as address, fracid.Client(address) as unlucky:
        submitted = unlucky.submit(job, name="lost replies")
    client.wait(submitted)
    assert [each.id for each in client.jobs() if each.name == "lost replies"] == [submitted.id]
    with losing_replies(server.address, 1) as address, fracid.Client(address) as unlucky:
        unlucky.delete(submitted)
        with pytest.raises(fracid.JobNotFoundError):
            unlucky.delete(submitted)


def test_repeats_end_at_the_deadline(server, client, job):
    with (
        losing_replies(server.address, 10**6) as address,
        fracid.Client(address, timeout=1) as unlucky,
        pytest.raises(fracid.ServerError) as caught,
    ):
        unlucky.submit(job, request_id="never answered")
    client.wait(client.submit(job, request_id="never answered"))
    assert caught.value.code in ("UNAVAILABLE", "DEADLINE_EXCEEDED")


def test_a_call_to_a_silent_server_ends_at_its_deadline():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        client = fracid.Client(f"127.0.0.1:{silent.getsockname()[1]}", timeout=0.2)
        with client, pytest.raises(fracid.ServerError, match="took too long"):
            client.get("any")


def test_a_closed_client_ends_its_watch(server, client, job):
    endless = client.submit(job, algorithm="cs", generations=10**9)
    try:
        with fracid.Client(server.address) as leaving:
            watch = leaving.watch(endless)
            next(watch)
        with pytest.raises(fracid.ServerError, match="closed"):
            list(watch)
    finally:
        client.cancel(endless)


def test_a_served_result_has_its_times_beside_its_repeatable_figures(client, job):
    submitted = client.submit(job)
    seconds = client.wait(submitted).stage_seconds
    assert list(seconds) == list(fracid.fit(job).stage_seconds)
    assert "searching" in seconds
    status = client.get(submitted.id)
    assert status.to_dict()["stage_seconds"] == seconds
    assert (status.progress.estimates, status.progress.seconds_left) == ({}, None)
