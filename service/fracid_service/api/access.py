"""Who may call a server, and whether in private: settled before anything starts."""

import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import grpc

from fracid_identification.errors import InputError
from fracid_service.api.tokens import Tokens
from fracid_service.settings import Settings


@dataclass(frozen=True)
class Access:
    """By default, anyone may call, without TLS."""

    tokens: Tokens = field(default_factory=Tokens)
    tls: grpc.ServerCredentials | None = None

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Raises InputError for unusable files, and for an open address that was not asked for."""
        tokens = Tokens.of(settings)
        if not (tokens or settings.listens_on_loopback or settings.insecure):
            raise InputError(
                "listen",
                f"anyone who can reach {settings.listen} could read and delete jobs; "
                "set FRACID_TOKENS, listen on 127.0.0.1, or accept that with --insecure",
            )
        return cls(tokens, _tls(settings) if settings.tls_cert or settings.tls_key else None)


def _tls(settings: Settings) -> grpc.ServerCredentials:
    chain, key = _read("tls_cert", settings.tls_cert), _read("tls_key", settings.tls_key)
    try:
        # gRPC would report bad files only as a port that it cannot have.
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except ssl.SSLError:
        raise InputError(
            "tls_cert",
            f"{settings.tls_cert!r} and {settings.tls_key!r} are not a certificate and its key; "
            "give both as PEM, the key without a passphrase",
        ) from None
    if not _suits_grpc(chain):
        raise InputError(
            "tls_key",
            f"gRPC clients cannot connect with the kind of key in {settings.tls_key!r}; "
            "give a certificate whose key is RSA, or ECDSA on P-256 or P-384",
        )
    return grpc.ssl_server_credentials([(key, chain)])


def _suits_grpc(chain: bytes) -> bool:
    """Its server takes Ed25519 and P-521 too, but its clients do not offer them."""
    # Imported here, as most starts have no TLS.
    from cryptography import x509
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.asymmetric import ec

    try:
        certificate = x509.load_pem_x509_certificate(chain)
        key = certificate.public_key()
    except (ValueError, UnsupportedAlgorithm):
        return False
    if isinstance(key, ec.EllipticCurvePublicKey):
        return isinstance(key.curve, ec.SECP256R1 | ec.SECP384R1)
    # Only the certificate tells a plain RSA key from one that is bound to PSS.
    return certificate.public_key_algorithm_oid == x509.PublicKeyAlgorithmOID.RSAES_PKCS1_v1_5


def _read(setting: str, file: str) -> bytes:
    if not file:
        raise InputError(setting, "it is missing; TLS needs both --tls-cert and --tls-key")
    try:
        return Path(file).read_bytes()
    except OSError as error:
        shown = "it" if "-----" in file else repr(file)  # The key itself, in place of its path.
        raise InputError(
            setting, f"cannot read {shown}: {error.strerror}; give a PEM file"
        ) from None
