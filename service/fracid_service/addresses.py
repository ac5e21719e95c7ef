"""Checking and binding every socket address that a HOST:PORT resolves to."""

import errno
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fracid_service.errors import PortError

# gRPC binds both IPv4 and IPv6 for these, whatever the hosts file says.
_BOTH_FAMILIES = {"localhost": ("127.0.0.1", "::1"), "::": ("0.0.0.0", "::")}


def require_free(address: str, flag: str) -> None:
    """Raise PortError if another program has the port on any of the host's addresses.

    A listener starts if it can bind any one, and its callers may then reach the other program.
    """
    host = address.rpartition(":")[0]
    if host == "unix":
        return
    aliases = _BOTH_FAMILIES.get(host.strip("[]").lower(), ())
    for family, place in _resolve(address, flag, aliases):
        try:
            socket.create_server(place, family=family).close()
        except OSError as error:
            # An address that this machine lacks, as many lack IPv6, is nobody else's either.
            if error.errno == errno.EADDRINUSE:
                raise PortError(address, flag) from None


@contextmanager
def listening(address: str, flag: str) -> Iterator[list[socket.socket]]:
    """Listen on one port at each of the host's addresses, or raise PortError."""
    sockets: list[socket.socket] = []
    with ExitStack() as stack:
        for family, (ip, port, *_) in _resolve(address, flag):
            if sockets:  # Port 0 has become a real one.
                port = sockets[0].getsockname()[1]
            try:
                listener = stack.enter_context(socket.create_server((ip, port), family=family))
            except OSError as error:
                if error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
                    continue  # Such as ::1, on a machine without IPv6.
                raise PortError(address, flag) from None
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            sockets.append(listener)
        if not sockets:
            raise PortError(address, flag)
        yield sockets


def _resolve(
    address: str, flag: str, aliases: tuple[str, ...] = ()
) -> list[tuple[socket.AddressFamily, tuple[Any, ...]]]:
    """The distinct socket addresses of the host, or of the `aliases` that take its place."""
    host, _, port = address.rpartition(":")
    try:
        found = [
            (family, place)
            for name in aliases or [host.strip("[]")]
            for family, *_, place in socket.getaddrinfo(name, port, type=socket.SOCK_STREAM)
        ]
    except (OSError, UnicodeError):
        raise PortError(address, flag) from None
    return list(dict.fromkeys(found))
