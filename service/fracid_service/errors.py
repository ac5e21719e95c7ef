"""The faults of the service itself, as opposed to those of a job."""

from fracid_identification.errors import FracidError, quote


class StartupError(FracidError):
    """A program cannot start; the message says what to change."""


class PortError(StartupError):
    """An address cannot be listened on."""

    def __init__(self, address: str, flag: str) -> None:
        super().__init__(
            f"cannot listen on {address}: the port is taken or the host is not this machine; "
            f"choose another with {flag}"
        )


class UnauthenticatedError(FracidError):
    """The call has no token that the server accepts."""


class UnknownJobError(FracidError):
    """The caller has no job with this id."""

    def __init__(self, job_id: str) -> None:
        super().__init__(f"there is no job {quote(job_id)}; list the jobs to see their ids")


class UnfinishedJobError(FracidError):
    """The call needs a job in a final state."""


class BusyError(FracidError):
    """A limit on concurrent work is reached, so the same call may succeed later."""


class TooLargeError(FracidError):
    """The answer would not fit into a message."""
