"""The errors that a user can cause, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_QUOTE = 60
_MOST_LISTED = 30


class FracidError(Exception):
    """The base of every error that fracid raises on purpose."""


class InputError(FracidError, ValueError):
    """A job is wrong. `field` is the job-file path of the culprit, such as `orders.x`."""

    def __init__(self, field: str, reason: str) -> None:
        super().__init__(field, reason)
        self.field = field
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}" if self.field else self.reason


class NothingToFitError(InputError):
    """Every quantity of a job is known."""


class FitError(FracidError, RuntimeError):
    """A valid job could not be fitted or solved; the message says what to change."""


def experiment_field(index: int) -> str:
    """The job-file path of an experiment, counted from 0."""
    return f"data[{index}]"


def quote(text: str) -> str:
    """Show a user's text in a message: shortened, and with control characters escaped."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def unknown_name(field: str, kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name[:_LONGEST_QUOTE].lower(), by_lower_case, n=1)
    if nearest:
        remedy = f"did you mean {quote(by_lower_case[nearest[0]])}?"
    elif by_lower_case:
        remedy = "choose from " + ", ".join(map(quote, list(by_lower_case.values())[:_MOST_LISTED]))
    else:
        remedy = "there are none, so remove it"
    return InputError(field, f"unknown {kind} {quote(name)}; {remedy}")
