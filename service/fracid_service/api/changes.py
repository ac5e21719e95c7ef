"""Wakes the watchers of a job when it changes."""

import asyncio
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from fracid_service.api.executors import Executor, Semaphore
from fracid_storage.errors import StorageError
from fracid_storage.jobs import JobStore

_POLL_SECONDS = 0.05
# However many watch, their progress then costs the server 200 reads a second at most.
_WOKEN_AT_ONCE = 10


class Watch:
    """One watcher of one job."""

    def __init__(self, job_id: str) -> None:
        self.job_id = job_id
        self.changed = asyncio.Event()
        self.revision: int | None = None
        """The revision that the watcher saw last."""


class Changes:
    """One shared poll finds every change. Watchers take turns for progress, but not for the end."""

    def __init__(self, store: JobStore, most_watches: int) -> None:
        self._store = store
        self._semaphore = Semaphore(most_watches, "watches", "poll with GetJob")
        # Longest unserved first.
        self._watches: dict[Watch, None] = {}
        self._loop: asyncio.AbstractEventLoop | None = None

    @contextmanager
    def watch(self, job_id: str) -> Iterator[Watch]:
        """Watch a job for the length of the block, on the event loop."""
        with self._semaphore.acquire():
            self._loop = asyncio.get_running_loop()
            watch = Watch(job_id)
            self._watches[watch] = None
            try:
                yield watch
            finally:
                del self._watches[watch]

    def announce(self, job_id: str) -> None:
        """Say, from any thread, that a job has changed; a few watchers need not await the poll."""
        if self._loop is not None and 0 < len(self._watches) <= _WOKEN_AT_ONCE:
            # The loop closes before the job slots do.
            with suppress(RuntimeError):
                self._loop.call_soon_threadsafe(self._wake_all, job_id)

    async def poll(self, executor: Executor) -> None:
        """Look for changes until cancelled."""
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            if job_ids := {watch.job_id for watch in self._watches}:
                # Watches stay open through an outage.
                with suppress(StorageError):
                    unfinished = await executor(self._store.revisions, job_ids)
                    self._wake_in_turn(dict.fromkeys(job_ids) | unfinished)

    def _wake_all(self, job_id: str) -> None:
        for watch in self._watches:
            if watch.job_id == job_id:
                watch.changed.set()

    def _wake_in_turn(self, revisions: Mapping[str, int | None]) -> None:
        """A revision of None stands for a job that has ended."""
        turns = _WOKEN_AT_ONCE
        for watch in list(self._watches):
            if watch.job_id not in revisions or watch.changed.is_set():
                continue
            if (revision := revisions[watch.job_id]) is None:
                watch.changed.set()
            elif turns and revision != watch.revision:
                turns -= 1
                watch.changed.set()
                self._watches[watch] = self._watches.pop(watch)
