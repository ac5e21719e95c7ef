"""Shares tiles of candidates among threads. No result depends on how."""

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


class ThreadPool:
    """The threads of one fit, and its check for a request to stop."""

    def __init__(self, threads: int = 1, check: Callable[[], None] = lambda: None) -> None:
        self.threads = threads
        self.check = check
        """Called between slices of work; it raises to abandon the work."""
        self.spent = 0
        """Operations on packs so far, roughly. It does not depend on the threads."""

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
        # The calling thread takes a little more: the others wake late, and waiting costs as much.
        total = tiles * len(steps)
        lead = min(int(total * _HEAD_START / work), total - threads * len(steps))
        ends = [lead + (k + 1) * (total - lead) // threads for k in range(threads)]
        cuts = [divmod(end, len(steps)) for end in (0, *ends)]
        begun = [Event() for _ in cuts]

        def do_share(thread: int) -> None:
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

        others = [self._executor.submit(do_share, thread) for thread in range(1, threads)]
        do_share(0)
        for other in others:
            other.result()
