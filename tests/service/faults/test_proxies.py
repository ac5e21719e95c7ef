"""The client behind a real nginx."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import trustme
from grpc import StatusCode

import fracid
from fracid.failures import is_transient
from tests.nginx import running_nginx
from tests.servers import PATIENCE_SECONDS, free_address, wait_for

MANUAL = Path(__file__).parents[3] / "docs" / "operations.md"
# The defaults, but that a stream idles sooner, and one call is not passed on.
CARELESS = """
server {{
    listen {proxy} http2;
    location / {{ grpc_pass grpc://{server}; grpc_read_timeout 500ms; }}
    location ~ ListModels {{ return 404; }}
}}
"""


def job_of(samples):
    times = np.linspace(0, 4, samples)
    return fracid.Job({"x": "-k*x"}, {"t": times, "x": np.exp(-times)}, parameters={"k": (0, 2)})


def test_a_watch_outlasts_idling_and_a_restart_and_refusals_are_explained(sqlite_cluster, tmp_path):
    address, proxy = free_address(), free_address()
    server = sqlite_cluster.start("serve", "--workers", "0", "--listen", address).listening()
    with (
        running_nginx(tmp_path, CARELESS.format(proxy=proxy, server=address), proxy) as log,
        ThreadPoolExecutor() as pool,
        fracid.Client(proxy, timeout=PATIENCE_SECONDS) as client,
    ):
        with pytest.raises(fracid.ServerError, match="client_max_body_size") as caught:
            client.submit(job_of(100_000))
        assert caught.value.code == "RESOURCE_EXHAUSTED"
        with pytest.raises(fracid.ServerError, match=r"HTTP 404.*grpc_pass"):
            client.models()

        watched = pool.submit(list, client.watch(client.submit(job_of(20))))
        wait_for(lambda: watched.done() or log.read_text().count("timed out") >= 2)
        server.kill()
        with (
            fracid.Client(proxy, timeout=0.2) as hasty,
            pytest.raises(fracid.ServerUnreachableError, match=r"proxy.*HTTP 502"),
        ):
            hasty.algorithms()
        sqlite_cluster.start("serve", "--listen", address)
        states = [status.state for status in watched.result()]
    assert (states.count("QUEUED"), states[-1]) == (1, "SUCCEEDED")


def test_a_watch_that_is_ended_with_no_status_is_resumed():
    """nginx does so only if the server dies at a certain moment."""
    details = "Stream removed (Data frame with END_STREAM flag received)"
    assert is_transient(SimpleNamespace(code=lambda: StatusCode.UNKNOWN, details=lambda: details))
    assert not is_transient(
        SimpleNamespace(code=lambda: StatusCode.UNKNOWN, details=lambda: "oops")
    )


def test_the_manuals_setting_carries_a_large_job_with_its_token(sqlite_cluster, tmp_path):
    token, authority, proxy = "a-token-of-some-length", trustme.CA(), free_address()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "pem")
    server = sqlite_cluster.start("serve", "--workers", "0", FRACID_TOKENS=f"ann:{token}")
    setting = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.S)[1]
    setting = setting.replace("443", proxy).replace("127.0.0.1:50051", server.listening().address)
    with (
        running_nginx(tmp_path, re.sub(r"/etc/fracid/\w+\.", "", setting), proxy),
        fracid.Client(proxy, token=token, tls_ca=tmp_path / "ca.pem") as client,
    ):
        job = client.submit(job_of(300_000))
        assert client.get(client.cancel(job), full=True).state == "CANCELLED"
