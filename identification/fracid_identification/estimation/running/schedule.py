"""How long a fit has still to run, and what it leaves out to end within its limit."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from fracid_identification.results.clock import Clock
from fracid_identification.results.controls import Stopped

_Outcome = TypeVar("_Outcome")

CLOSING = "closing"
"""Among the parts of a plan: all that cannot be left out."""
_SEARCH_SHARE = 0.5
"""Of the limit. The rest is for the estimates that the search leads to."""
_MARGIN = 2
"""A factor on the time that is kept for later checks, since that is a guess."""
_OVERRUN = 0.3
"""What is taken to be left of a part that is overdue, as a share of its time so far."""


class OutOfTime(Stopped):
    """The limit has stopped the work."""


class Schedule:
    def __init__(self, clock: Clock, limit: float | None) -> None:
        self._clock, self.limit = clock, limit or math.inf
        self.skipped: list[str] = []
        """The checks that the limit has cost."""
        self.ran_out = False
        """Whether it has stopped anything."""
        self._cutoff, self._attempting = math.inf, False
        self._plan: dict[str, float] = {}
        self._present = (0.0, 0.0)
        """When the part under way began, and how long it should take."""

    @property
    def is_late(self) -> bool:
        """Whether a search should end."""
        return self._clock.elapsed > _SEARCH_SHARE * self.limit

    @property
    def seconds_left(self) -> float | None:
        """None without a plan."""
        if not self._plan:
            return None
        now, (began, expected) = self._clock.elapsed, self._present
        present = max(expected - (now - began), _OVERRUN * (now - began)) if expected else 0.0
        return max(min(present + sum(self._plan.values()), self.limit - now), 0.0)

    def plan(self, seconds: Mapping[str, float]) -> None:
        """What is still to come, by part and in order."""
        self._plan, self._present = dict(seconds), (0.0, 0.0)

    def extend(self, seconds: float) -> None:
        """The part under way has found so much more to do."""
        self._present = (self._clock.elapsed, seconds)

    def check(self) -> None:
        """Raises OutOfTime."""
        if self._clock.elapsed > self._cutoff:
            self.ran_out = True
            raise OutOfTime

    @contextmanager
    def until(self, cutoff: float) -> Iterator[None]:
        """Meanwhile `check` raises after so many seconds of the job."""
        before, self._cutoff = self._cutoff, cutoff
        try:
            yield
        finally:
            self._cutoff = before

    def attempt(
        self, name: str, check: Callable[[], _Outcome], yielding: bool = False
    ) -> _Outcome | None:
        """None if it would take the closing's time; or if it is `yielding`, any later part's.

        A check within another is left out only with that.
        """
        if self._attempting:
            return check()
        self._present = (self._clock.elapsed, self._plan.pop(name, 0.0))
        kept = _MARGIN * sum(self._plan.values()) if yielding else self._plan.get(CLOSING, 0.0)
        self._attempting = True
        try:
            with self.until(self.limit - kept):
                return check()
        except OutOfTime:
            self.skipped += [name] * (name not in self.skipped)
            # A fit that has come so far is worth closing, even late.
            self._cutoff = math.inf
            return None
        finally:
            self._attempting = False
