"""Tokens and TLS, against one server that has both."""

import json
import os
import subprocess
from types import SimpleNamespace

import pytest
import trustme

import fracid
from fracid.v1 import service_pb2 as api
from fracid_identification.errors import InputError
from fracid_service.api.access import Access
from fracid_service.api.tokens import Tokens
from fracid_service.programs import embedded, serve
from fracid_service.settings import Settings
from tests.servers import COMMAND, PATIENCE_SECONDS, environment_with, running_server
from tests.service.calls import connected

ANN, ANN_NEXT, BOB = "secret-of-ann-1234", "secret-of-ann-next==", "secret:of:bob:1234"
JOB = fracid.Job(
    {"x": "-k*x"}, {"t": [0, 1, 2, 3], "x": [1, 0.6, 0.4, 0.2]}, parameters={"k": (0, 1)}
)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")
    names = ("ca", "cert", "key", "other_ca", "other_key", "tokens")
    files = SimpleNamespace(folder=folder, **{name: str(folder / name) for name in names})
    authority, other = trustme.CA(), trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    authority.cert_pem.write_to_path(files.ca)
    issued.cert_chain_pems[0].write_to_path(files.cert)
    issued.private_key_pem.write_to_path(files.key)
    other.cert_pem.write_to_path(files.other_ca)
    other.private_key_pem.write_to_path(files.other_key)
    (folder / "tokens").write_text(f"# the lab\r\nann:{ANN}\r\nann:{ANN_NEXT}\r\n\r\nbob:{BOB}\r\n")
    return files


@pytest.fixture(scope="module")
def server(files):
    flags = ["--tokens-file", files.tokens, "--tls-cert", files.cert, "--tls-key", files.key]
    health = {"FRACID_HEALTH_LISTEN": "127.0.0.1:0"}
    with running_server(
        f"sqlite:///{files.folder}/jobs", *flags, environment=health, forked=True
    ) as server:
        yield server
        assert "secret" not in server.log()


@pytest.fixture
def client_with(server, files):
    return lambda token: fracid.Client(server.address, token=token, tls_ca=files.ca)


def calls_on(client, job):
    return [
        lambda: client.get(job),
        lambda: client.wait(job),
        lambda: client._join(api.Job(id=getattr(job, "id", job)), api.JOB_FIELD_RESULT, 1),
        lambda: client.cancel(job),
        lambda: client.delete(job),
    ]


def test_a_token_sees_only_the_jobs_of_its_name(client_with, files):
    with client_with(ANN) as ann, client_with(ANN_NEXT) as ann_later, client_with(BOB) as bob:
        job = ann.submit(JOB, request_id="same")
        ann.wait(job)
        for call in calls_on(bob, job):
            with pytest.raises(fracid.JobNotFoundError):
                call()
        assert list(bob.jobs()) == []
        assert bob.submit(JOB, request_id="same").id != job.id
        assert [each.id for each in ann_later.jobs()] == [job.id]
    assert not any(b"secret" in file.read_bytes() for file in files.folder.glob("jobs*"))


@pytest.mark.parametrize("token", [None, ANN[:-1], ANN + "4", f"ann:{ANN}"])
def test_every_call_needs_a_known_token(client_with, token):
    with client_with(token) as stranger:
        others = [stranger.models, stranger.algorithms, lambda: list(stranger.jobs())]
        others += [lambda: stranger.submit(JOB), lambda: stranger.simulate("lorenz", until=1)]
        for call in [*calls_on(stranger, "any"), *others]:
            with pytest.raises(fracid.ServerError, match="FRACID_TOKEN") as caught:
                call()
            assert caught.value.code == "UNAUTHENTICATED"
            assert "secret" not in str(caught.value)


def test_the_health_port_needs_no_token_and_serves_nothing_else(server):
    address = "127.0.0.1:" + server.wait_for_log(r"health checks port=(\d+)")[1]
    with connected(address) as calls, fracid.Client(address, token=ANN) as client:
        assert calls.healthy()
        with pytest.raises(fracid.ServerError) as caught:
            client.models()
    assert caught.value.code == "UNIMPLEMENTED"


def test_a_client_that_cannot_trust_the_server_says_what_to_check(server, files):
    port = server.address.rpartition(":")[2]
    for address, authority in [
        (server.address, None),
        (server.address, files.other_ca),
        (f"grpcs://{server.address}", None),
        (f"localhost:{port}", files.ca),
    ]:
        with (
            fracid.Client(address, token=ANN, tls_ca=authority) as client,
            pytest.raises(fracid.ServerUnreachableError, match="FRACID_TLS_CA"),
        ):
            client.models()


def test_commands_take_the_token_and_authority_as_flags_or_variables(server, files):
    flags = ["--server", server.address, "--token", BOB, "--tls-ca", files.ca]
    variables = {"FRACID_SERVER": server.address, "FRACID_TOKEN": BOB, "FRACID_TLS_CA": files.ca}
    for arguments, environment in ((flags, {}), ([], variables)):
        printed = subprocess.check_output(
            [COMMAND, "jobs", "--json", "--state", "failed", *arguments],
            env=environment_with(**environment),
            timeout=PATIENCE_SECONDS,
        )
        assert json.loads(printed) == []


@pytest.mark.parametrize("folder", ["short", "with a space"])
def test_a_local_fit_ignores_the_settings_for_other_servers(files, monkeypatch, tmp_path, folder):
    monkeypatch.setenv("FRACID_TLS_CA", files.ca)
    if folder != "short":
        (tmp_path / folder).mkdir()
        monkeypatch.setattr("tempfile.tempdir", str(tmp_path / folder))
    settings = Settings(f"sqlite:///{tmp_path}/jobs", tokens=f"ann:{ANN}", tls_cert=files.cert)
    with embedded(settings) as address, fracid.Client(address) as client:
        assert client.wait(client.submit(JOB)).state == "SUCCEEDED"


def test_an_open_address_needs_tokens_or_consent():
    with pytest.raises(InputError, match=r"^listen: .*FRACID_TOKENS.*--insecure"):
        serve(Settings("no database", listen="0.0.0.0:0"))
    assert Access.of(Settings(listen="0.0.0.0:0", tokens=f"ann:{ANN}")).tokens
    assert not Access.of(Settings(listen="0.0.0.0:0", insecure=True)).tokens


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"tokens": ANN}, "entry 1 is malformed"),
        ({"tokens": f"ann:{ANN},bob:secret"}, "entry 2 is too short"),
        ({"tokens": f"ann:{ANN} bob:{ANN}"}, "entry 2 repeats"),
        ({"tokens": ","}, "no token"),
        ({"tokens_file": os.devnull}, "no token"),
        ({"tokens_file": f"ann:{ANN}"}, "cannot read"),
    ],
)
def test_unusable_tokens_are_refused_without_being_shown(settings, reason):
    with pytest.raises(InputError, match=reason) as caught:
        Tokens.of(Settings(**settings))
    assert "secret" not in f"{caught.value} {Settings(tokens=ANN)}"


def test_unusable_tls_files_are_named(files):
    for cert, key, reason in [
        (files.cert, "", "^tls_key: it is missing"),
        (files.cert + "x", files.key, "^tls_cert: cannot read"),
        (files.cert, files.other_key, "not a certificate and its key"),
        (files.key, files.cert, "not a certificate and its key"),
    ]:
        with pytest.raises(InputError, match=reason):
            Access.of(Settings(tls_cert=cert, tls_key=key))
    for authority in (files.key, files.ca + "x"):
        with pytest.raises(InputError, match=r"^tls_ca: "):
            fracid.Client("127.0.0.1:1", tls_ca=authority)
