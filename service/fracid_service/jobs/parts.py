"""Spreads the parts of one job over the workers.

Each part is a job of its own in the queue, with its own checkpoints and count of crashes. The slot
of the whole runs every part that no other slot has, so it waits only for work that is under way,
and one slot is enough.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Protocol, TypeVar

from fracid import messages
from fracid.messages import wire
from fracid.v1 import result_pb2
from fracid_identification import VERSION
from fracid_identification.job.specification import Specification
from fracid_identification.results.controls import Controls
from fracid_identification.results.parts import Fitted, report_among
from fracid_identification.results.result import Progress
from fracid_service.jobs import handover
from fracid_service.jobs.queue import JobQueue, Unfinished
from fracid_storage.errors import StorageError, SupersededError
from fracid_storage.parts import PartStore
from fracid_storage.records import KEPT, Part, State

_POLL_SECONDS = 0.1
_CANCEL_SECONDS = 5.0
"""A part that has not stopped by then loses its best point."""
_CLOSING_SECONDS = 1.0
"""A part's slot closes its workflow just after it has stored the result, and logs an error if that
is gone."""
T = TypeVar("T")


class Slot(Protocol):
    """What the slot that runs the whole does for it."""

    def persist(self, call: Callable[[], T], /) -> T:
        """Repeat a call until the database is back, or raise Unfinished."""

    def run_part(self, part_id: str, on_progress: Callable[[Progress], None], /) -> None:
        """Run a kept part until it ends, or the whole must stop."""

    def save_running_time(self) -> None:
        """Store the whole's running time, and clear it of its parts' crashes."""

    def is_given_up(self) -> bool:
        """Whether the whole stops for good, and not to be resumed."""


class Parts:
    """Its `fit_all` is a FitAll, which a resumed job must call as the first attempt did."""

    def __init__(self, store: PartStore, queue: JobQueue, slot: Slot) -> None:
        self._store = store
        self._queue = queue
        self._slot = slot
        self._ids: list[str] = []

    def fit_all(self, jobs: Sequence[Specification], controls: Controls) -> list[Fitted]:
        should_stop = controls.should_stop or (lambda: False)
        try:
            ids = [self._add(job) for job in jobs]
            self._queue.wake()
            due = time.monotonic() + controls.checkpoint_seconds
            while not should_stop() and (unfinished := self._unfinished(ids)):
                self._work_or_wait(unfinished, len(ids), controls)
                if time.monotonic() > due:
                    self._slot.save_running_time()
                    due = time.monotonic() + controls.checkpoint_seconds
            if self._slot.is_given_up():
                self._cancel(ids)
            return [self._fitted(part, should_stop()) for part in self._read(ids)]
        except (SupersededError, Unfinished):
            if not should_stop():
                raise Unfinished from None
            return [Fitted(stopped=True)] * len(jobs)

    def forget(self) -> None:
        """Remove what the queue keeps of the parts, once the whole has ended."""
        deadline = time.monotonic() + _CLOSING_SECONDS
        with suppress(StorageError):
            for part_id in self._ids:
                while self._queue.is_claimed(part_id) and time.monotonic() < deadline:
                    time.sleep(_POLL_SECONDS)
                self._queue.forget_job(part_id)

    def _add(self, job: Specification) -> str:
        # Another version may ask for other fits, as it may take other stages.
        key, spec = f"{VERSION}/{len(self._ids)}", b"".join(messages.specification_to_wire(job))
        add = partial(self._store.add, key, job.name, spec, self._queue.name, self._queue.enqueue)
        self._ids.append(self._slot.persist(add))
        return self._ids[-1]

    def _read(self, ids: Sequence[str]) -> list[Part]:
        parts = self._slot.persist(lambda: self._store.read(ids))
        if len(parts) < len(ids):
            raise SupersededError("the job has ended")
        return [parts[part_id] for part_id in ids]

    def _unfinished(self, ids: Sequence[str]) -> list[Part]:
        return [part for part in self._read(ids) if not part.finished]

    def _work_or_wait(self, unfinished: Sequence[Part], count: int, controls: Controls) -> None:
        def reporter(part: Part) -> Callable[[Progress], None]:
            report = controls.on_progress or (lambda _: None)
            return partial(report_among, report, part.name, count - len(unfinished), count)

        for part in unfinished:
            if self._slot.persist(partial(self._keep_if_idle, part)):
                self._slot.save_running_time()
                self._slot.run_part(part.id, reporter(part))
                return
        if (first := unfinished[0]).progress is not None:
            stored = result_pb2.Progress.FromString(first.progress)
            reporter(first)(messages.progress_from_message(stored))
        time.sleep(_POLL_SECONDS)

    def _keep_if_idle(self, part: Part) -> bool:
        """A part whose worker was lost still reads as running, but that worker's claim is gone."""
        under_way = (
            part.state == State.RUNNING
            and part.queue != KEPT
            and self._queue.is_claimed_by(part.worker_id or "", part.id)
        )
        return not under_way and self._store.keep(part)

    def _cancel(self, ids: Sequence[str]) -> None:
        for part in self._unfinished(ids):
            self._slot.persist(partial(self._store.cancel, part.id, handover.result_in))
        deadline = time.monotonic() + _CANCEL_SECONDS
        while self._unfinished(ids) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)

    def _fitted(self, part: Part, stopping: bool) -> Fitted:
        stored = self._slot.persist(lambda: self._store.result(part.id))
        if not part.finished:
            stored = handover.split(self._slot.persist(lambda: self._store.checkpoint(part.id)))[0]
        result = None
        if stored is not None:
            result = messages.result_from_message(wire.merge(result_pb2.Result(), stored))
        if part.state in (State.SUCCEEDED, State.FAILED):
            return Fitted(result, part.error)
        # An attempt that ran out of time may have cancelled it, and crashed before its own end.
        return Fitted(result, stopped=True) if stopping else Fitted(result, "it ran out of time")
