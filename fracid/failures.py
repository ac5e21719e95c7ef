"""What a failed gRPC call means for its caller."""

import re

import grpc

from fracid.errors import JobNotFoundError, ServerError, ServerUnreachableError
from fracid_identification.errors import FracidError, InputError

Code = grpc.StatusCode

# A server that stops cancels its calls, and a proxy may end a stream early with OK.
_PASSING = (Code.UNAVAILABLE, Code.CANCELLED, Code.OK)
# gRPC gives every failure to connect one code, so only its words tell them apart.
_NOT_CONNECTED = ("failed to connect", "resolv")
_HUNG_UP = ("socket closed", "connection reset", "end of tcp stream")
# A proxy resets or ends a stream that idles or whose server has gone, and sends no status.
_CUT_CODES, _CUT = (Code.INTERNAL, Code.UNKNOWN), ("rst_stream", "stream removed")
_TOO_LARGE = "413"


def is_transient(call: grpc.Call) -> bool:
    """Whether the same call may succeed shortly."""
    return call.code() in _PASSING or (call.code() in _CUT_CODES and _mentions(call, _CUT))


def never_connected(call: grpc.Call) -> bool:
    """Whether the call failed before it could reach a server."""
    return call.code() is Code.UNAVAILABLE and _mentions(call, _NOT_CONNECTED)


def translate(call: grpc.Call, address: str, *, tls: bool) -> FracidError:
    """The error to raise for a failed call."""
    code, details = call.code(), call.details() or ""
    if is_transient(call):
        return ServerUnreachableError(Code.UNAVAILABLE.name, _explain_outage(call, address, tls))
    if (status := _http_status(call)) == _TOO_LARGE:
        return ServerError(
            Code.RESOURCE_EXHAUSTED.name,
            f"the proxy at {address} refuses a request of this size (HTTP {status}); send fewer "
            "samples, or raise its limit, which in nginx is client_max_body_size",
        )
    if status:
        remedy = "a proxy there must pass gRPC on, as nginx does with grpc_pass"
        return ServerError(code.name, f"{address} answered HTTP {status}, not gRPC; {remedy}")
    match code:
        case Code.INVALID_ARGUMENT:
            return _input_error(call)
        case Code.NOT_FOUND:
            return JobNotFoundError(code.name, details)
        case Code.DEADLINE_EXCEEDED:
            details = f"the server at {address} took too long"
        case Code.UNAUTHENTICATED:
            details += "; set FRACID_TOKEN to a token from the server's operator"
        case Code.RESOURCE_EXHAUSTED if _mentions(call, ("larger than max",)):
            details += "; send fewer samples, or raise the server's FRACID_MAX_MESSAGE_BYTES"
    return ServerError(code.name, details or f"the server answered {code.name}")


def _explain_outage(call: grpc.Call, address: str, tls: bool) -> str:
    if status := _http_status(call):
        return f"the proxy at {address} gets no answer from the server behind it (HTTP {status})"
    if not never_connected(call):
        return f"the server at {address} is unavailable: {call.details() or 'it ended the call'}"
    if tls:
        # Of a host's addresses gRPC reports only the last, so its words may hide the cause.
        return (
            f"no TLS connection to {address}; check that `fracid serve` runs there with a "
            "certificate for that host name and an RSA, P-256 or P-384 key, and that "
            "FRACID_TLS_CA is the authority that signed it"
        )
    if _mentions(call, _HUNG_UP):
        return f"the server at {address} hung up; if it uses TLS, set FRACID_TLS_CA"
    return (
        f"no server answers at {address}; start one with `fracid serve`, "
        "or set FRACID_SERVER to the right address"
    )


def _http_status(call: grpc.Call) -> str | None:
    """That of an answer which came from a proxy, and not from a gRPC server."""
    found = re.match(r"Received http2 header with status: (\d+)", call.details() or "")
    return found[1] if found else None


def _mentions(call: grpc.Call, phrases: tuple[str, ...]) -> bool:
    details = (call.details() or "").lower()
    return any(phrase in details for phrase in phrases)


def _input_error(call: grpc.Call) -> InputError:
    # Imported here, as a call that succeeds should not wait for them.
    from google.rpc.error_details_pb2 import BadRequest
    from grpc_status import rpc_status

    status = rpc_status.from_call(call)
    for detail in status.details if status else ():
        request = BadRequest()
        if detail.Unpack(request) and request.field_violations:
            violation = request.field_violations[0]
            return InputError(violation.field, violation.description)
    return InputError("", call.details())
