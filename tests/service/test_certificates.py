"""A server takes exactly the keys with which the client can then reach it."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

import fracid
from fracid_identification.errors import InputError
from fracid_service.api.access import Access
from fracid_service.settings import Settings


def curve(name):
    return ["ec", "-pkeyopt", f"ec_paramgen_curve:{name}"]


def is_reached(certificate, key):
    """Whether the client gets through to a bare gRPC server that has these."""
    server = grpc.server(ThreadPoolExecutor(1))
    credentials = grpc.ssl_server_credentials([(key.read_bytes(), certificate.read_bytes())])
    try:
        port = server.add_secure_port("127.0.0.1:0", credentials)
    except RuntimeError:
        return False
    server.start()
    with fracid.Client(f"127.0.0.1:{port}", tls_ca=certificate) as client:  # noqa: SIM117
        with pytest.raises(fracid.ServerError) as caught:
            client.models()
    server.stop(None)
    return caught.value.code == "UNIMPLEMENTED"


@pytest.mark.parametrize(
    ("kind", "usable"),
    [
        (["rsa:2048"], True),
        (curve("P-256"), True),
        (curve("P-384"), True),
        (curve("P-521"), False),
        (curve("secp256k1"), False),
        (["ed25519"], False),
        (["rsa-pss"], False),
    ],
)
def test_a_key_is_refused_at_the_start_unless_the_client_can_use_it(tmp_path, kind, usable):
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = ["openssl", "req", "-x509", "-nodes", "-newkey", *kind, "-subj", "/CN=fracid"]
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([*request, *files], check=True, capture_output=True)
    assert is_reached(certificate, key) == usable
    settings = Settings(tls_cert=str(certificate), tls_key=str(key))
    if usable:
        assert Access.of(settings).tls
    else:
        with pytest.raises(InputError, match=r"^tls_key: .*RSA.*P-256 or P-384"):
            Access.of(settings)
