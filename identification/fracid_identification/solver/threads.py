"""Shares tiles of candidates among threads. No result depends on how."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from threading import Event
from typing import Self

Advance = Callable[[int, int, int, int], None]
"""Takes the tiles from one to another through the steps from one to another."""

_LEAST_WORK_PER_THREAD = 300_000
"""Operations on packs, about 0.1 ms of them: less does not pay for waking a thread."""
_HEAD_START = 400_000
"""About as many as the calling thread gets through while the others wake."""
_KEPT = 0.7
"""The share of the timings so far that each new batch keeps."""


class _Pace:
    """How fast a thread has lately worked. Shared and unlike cores differ by half or more."""

    def __init__(self) -> None:
        self._work, self._seconds = 1.0, 1e-9

    @property
    def rate(self) -> float:
        return self._work / self._seconds

    def note(self, work: float, seconds: float) -> None:
        self._work, self._seconds = _KEPT * self._work + work, _KEPT * self._seconds + seconds


class ThreadPool:
    """The threads of one fit, and its check for a request to stop."""

    def __init__(self, threads: int = 1, check: Callable[[], None] = lambda: None) -> None:
        self.threads = threads
        self.check = check
        """Called between slices of work; it raises to abandon the work."""
        self.spent = 0
        """Operations on packs so far, roughly. It does not depend on the threads."""
        self._own_pace, self._others_pace = _Pace(), _Pace()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if "_executor" in vars(self):
            self._executor.shutdown()

    @cached_property
    def _executor(self) -> ThreadPoolExecutor:
        return ThreadPoolExecutor(self.threads - 1, thread_name_prefix="solver")

    def share(self, advance: Advance, tiles: int, steps: range, work: float) -> None:
        """Take every tile through `steps`, so that all threads finish together.

        Five tiles do not divide between two threads, so a tile may be split in time: one thread
        does its early steps first, and the next does its late steps last (McNaughton, 1959).
        """
        threads = min(self.threads, tiles, int(work / _LEAST_WORK_PER_THREAD))
        if threads <= 1:
            advance(0, tiles, steps.start, steps.stop)
            return
        total = tiles * len(steps)
        own = self._own_part(threads, work) * total
        own = min(max(int(own), len(steps)), total - (threads - 1) * len(steps))
        ends = [own + k * (total - own) // (threads - 1) for k in range(threads)]
        cuts = [divmod(end, len(steps)) for end in (0, *ends)]
        begun = [Event() for _ in cuts]

        def do_share(thread: int) -> float:
            began = time.perf_counter()
            (first, late), (last, early) = cuts[thread], cuts[thread + 1]
            try:
                if early:
                    advance(last, last + 1, steps.start, steps.start + early)
            finally:
                begun[thread + 1].set()
            advance(first + bool(late), last, steps.start, steps.stop)
            if late:
                begun[thread].wait()
                advance(first, first + 1, steps.start + late, steps.stop)
            return time.perf_counter() - began

        others = [self._executor.submit(do_share, thread) for thread in range(1, threads)]
        self._own_pace.note(work * own / total, do_share(0))
        self._others_pace.note(work * (1 - own / total), sum(other.result() for other in others))

    def _own_part(self, threads: int, work: float) -> float:
        """The calling thread's share of the work: a head start, and the rest by its pace."""
        own, lead = self._own_pace.rate, _HEAD_START / work
        return lead + (1 - lead) * own / (own + (threads - 1) * self._others_pace.rate)
