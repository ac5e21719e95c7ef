"""Making sure that a server gets all that its address stands for."""

import errno
import socket

from fracid_service.errors import PortError

# gRPC reads these so, whatever the machine's list of hosts says.
_BOTH_FAMILIES = {"localhost": ("127.0.0.1", "::1"), "::": ("0.0.0.0", "::")}


def require_free(address: str, flag: str) -> None:
    """Raise PortError if another program has the port on any of the host's addresses.

    A listener is content with one of them, and its callers may then reach the other program.
    """
    host, _, port = address.rpartition(":")
    if host == "unix":
        return
    host = host.strip("[]").lower()
    try:
        found = [
            each
            for name in _BOTH_FAMILIES.get(host, [host])
            for each in socket.getaddrinfo(name, port, type=socket.SOCK_STREAM)
        ]
    except (OSError, UnicodeError):
        raise PortError(address, flag) from None
    for family, *_, place in found:
        try:
            socket.create_server(place, family=family).close()
        except OSError as error:
            # An address that this machine lacks, as many lack IPv6, is nobody else's either.
            if error.errno == errno.EADDRINUSE:
                raise PortError(address, flag) from None
