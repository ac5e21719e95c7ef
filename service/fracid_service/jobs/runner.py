"""Takes one job from its start to its stored outcome."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from threading import Condition, Event, RLock
from typing import NamedTuple, TypeVar

from fracid_identification.results.controls import Controls
from fracid_identification.results.result import Progress
from fracid_service.jobs import handover
from fracid_service.jobs.parts import Parts
from fracid_service.jobs.persistence import RETRY_SECONDS, Persistence
from fracid_service.jobs.queue import JobQueue, Unfinished
from fracid_service.jobs.relay import Relay
from fracid_service.jobs.running import run_stored
from fracid_service.metrics import JOB_SECONDS
from fracid_service.settings import Settings
from fracid_storage.attempts import AttemptStore
from fracid_storage.columns import in_ascii
from fracid_storage.errors import DiskFullError, StorageError, SupersededError
from fracid_storage.records import Attempt, Outcome, State

_STOP_SECONDS = 20
_LESS_MEMORY = "try fewer samples or a smaller population"
_IN_ITS_PARTS = b""
"""The checkpoint of a job whose parts hold all of its work."""
T = TypeVar("T")
log = logging.getLogger(__name__)


class Runner:
    """Runs jobs on its callers' threads. Running one twice, even at once, does no harm."""

    def __init__(
        self,
        store: AttemptStore,
        queue: JobQueue,
        settings: Settings,
        worker_id: str,
        on_change: Callable[[str], None],
    ) -> None:
        self._store = store
        self._queue = queue
        self._settings = settings
        self._worker_id = worker_id
        self._on_change = on_change
        self._stopping = Event()
        self._persist = Persistence(store.takes_writes, self._stopping)
        self._running: list[str] = []
        self._running_changed = Condition()
        self._suspect_running = RLock()  # A suspect's part may be a suspect too.

    def run(self, job_id: str) -> None:
        """Return once the job is in a final state, or raise Unfinished."""
        with self._running_changed:
            if self._stopping.is_set():
                raise Unfinished
            self._running.append(job_id)
        try:
            with self._apart_from_suspects(job_id):
                if attempt := self._start(job_id):
                    self._on_change(job_id)
                    self._run(attempt)
        except Exception:
            # DBOS would close the workflow, and the job would wait for ever.
            log.exception("the attempt broke off, and will be made again", extra={"job": job_id})
            raise Unfinished from None
        finally:
            self._on_change(job_id)
            with self._running_changed:
                self._running.remove(job_id)
                self._running_changed.notify_all()

    def is_running(self, job_id: str) -> bool:
        return job_id in self._running

    def stop(self) -> None:
        """Start no more jobs, and wait for the running ones to stop and store what they must."""
        self._stopping.set()
        with self._running_changed:
            self._running_changed.wait_for(lambda: not self._running, _STOP_SECONDS)

    @contextmanager
    def _apart_from_suspects(self, job_id: str) -> Iterator[None]:
        """Jobs that crashed together run in turn, so that only the one at fault goes on to fail."""
        is_suspect = partial(self._store.is_suspect, job_id)
        while self._settings.workers > 1 and self._persist(is_suspect, job_id):
            if self._suspect_running.acquire(timeout=RETRY_SECONDS):
                try:
                    yield
                finally:
                    self._suspect_running.release()
                return
            if self._stopping.is_set():
                raise Unfinished
        yield

    def _start(self, job_id: str) -> Attempt | None:
        def is_entitled() -> bool:
            # This process may have been frozen since it made its claim.
            return self._queue.is_claimed_by(self._worker_id, job_id)

        try:
            start = partial(self._store.start, job_id, self._worker_id, is_entitled)
            return self._persist(start, job_id)
        except SupersededError:
            log.warning("taken over before it could start here", extra={"job": job_id})
            raise Unfinished from None

    def _run(self, attempt: Attempt, whole: "_Whole | None" = None) -> None:
        job = {"job": attempt.job_id, "attempt": attempt.number}
        log.info("started", extra=job | {"resumed_at": round(attempt.seconds, 3)})
        with Relay(self._store, attempt, self._on_change) as relay:
            slot = _Slot(self, attempt, relay)
            parts = Parts(self._store.parts(attempt), self._queue, slot)
            outcome = self._outcome(attempt, slot, parts, whole)
        unwanted = relay.cancelled or relay.lapsed or (whole and whole.slot.is_given_up())
        if outcome.state is State.CANCELLED and not unwanted:
            if relay.seconds > self._settings.max_job_seconds:
                outcome = self._out_of_time(outcome)
            elif not self._queue.private:
                with suppress(StorageError):
                    relay.exchange()
                    if outcome.result:
                        amend = partial(handover.with_result, outcome.result)
                        self._store.amend_checkpoint(attempt, amend)
                self._persist(lambda: self._store.hand_back(attempt), attempt.job_id)
                log.info("handed back", extra=job)
                raise Unfinished
        if outcome.state is State.CANCELLED and outcome.result is None:
            outcome = replace(outcome, result=handover.result_in(attempt.checkpoint or b""))
        if (state := self._finish(attempt, outcome, relay.progress)) is None:
            log.warning("taken over, so this attempt is dropped", extra=job)
            raise Unfinished
        parts.forget()
        JOB_SECONDS.labels(state).observe(relay.seconds)
        ending = {"state": state, "seconds": round(relay.seconds, 3)}
        log.info("finished", extra=job | ending)

    def _outcome(
        self, attempt: Attempt, slot: "_Slot", parts: Parts, whole: "_Whole | None"
    ) -> Outcome:
        settings, relay = self._settings, slot.relay
        if attempt.crashes >= settings.max_crashes:
            reason = (
                f"{attempt.crashes} workers died while running this job; it may need more memory "
                f"than they have, so {_LESS_MEMORY}"
            )
            return Outcome(State.FAILED, error=reason)

        def load() -> bytes:
            return self._persist(lambda: self._store.specification(attempt.job_id), attempt.job_id)

        def should_stop() -> bool:
            return slot.should_stop() or (whole is not None and whole.slot.should_stop())

        def on_progress(progress: Progress) -> None:
            relay.on_progress(progress)
            if whole is not None:
                whole.on_progress(progress)

        def on_checkpoint(checkpoint: bytes) -> None:
            relay.on_checkpoint(checkpoint)
            if whole is not None:
                whole.slot.relay.on_checkpoint(_IN_ITS_PARTS)

        controls = Controls(
            threads=settings.threads_per_job,
            should_stop=should_stop,
            on_progress=on_progress,
            on_checkpoint=on_checkpoint,
            checkpoint_seconds=settings.checkpoint_seconds,
            checkpoint=handover.split(attempt.checkpoint or b"")[1],
        )
        try:
            return run_stored(load, settings.limits, controls, parts.fit_all)
        except SupersededError:
            raise Unfinished from None
        except Exception as error:
            log.exception("failed unexpectedly", extra={"job": attempt.job_id})
            return Outcome(State.FAILED, error=_explain(error))

    def _out_of_time(self, stopped: Outcome) -> Outcome:
        reason = (
            f"the job ran past the limit of {self._settings.max_job_seconds:,} s; give the search "
            "a smaller budget, or raise FRACID_MAX_JOB_SECONDS"
        )
        return replace(stopped, state=State.FAILED, error=reason)

    def _finish(self, attempt: Attempt, outcome: Outcome, progress: bytes | None) -> State | None:
        """The state that was stored, or None if the attempt has lapsed. No error escapes, since
        the job would then run again, and meet the same."""
        job, refused = {"job": attempt.job_id}, False

        def store() -> State | None:
            try:
                return outcome.state if self._store.finish(attempt, outcome, progress) else None
            except DiskFullError:
                # That room may never come, and the owner must be able to free the slot.
                if not self._store.cancel_requested(attempt):
                    raise
                dropped = Outcome(State.CANCELLED)
                return dropped.state if self._store.finish(attempt, dropped, progress) else None

        while True:
            try:
                return self._persist(store, attempt.job_id)
            except Exception as error:
                if refused:
                    log.warning("even the failure cannot be stored: %s", error, extra=job)
                    self._persist.pause()
                    continue
                log.exception("the outcome cannot be stored", extra=job)
                reason = f"the outcome could not be stored: {_explain(error)}"
                outcome, refused = Outcome(State.FAILED, error=in_ascii(reason)), True


def _explain(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return f"the worker ran out of memory; {_LESS_MEMORY}"
    if isinstance(error, StorageError):
        return f"the database answered: {error}"
    return f"a fault in fracid ({type(error).__name__}); the worker's log has the details"


@dataclass(frozen=True)
class _Slot:
    """One attempt on one of a runner's threads; a Slot for its parts."""

    runner: Runner
    attempt: Attempt
    relay: Relay

    def should_stop(self) -> bool:
        return self.is_given_up() or self.relay.lapsed or self.runner._stopping.is_set()

    def is_given_up(self) -> bool:
        return self.relay.cancelled or self.relay.seconds > self.runner._settings.max_job_seconds

    def persist(self, call: Callable[[], T]) -> T:
        return self.runner._persist(call, self.attempt.job_id)

    def save_running_time(self) -> None:
        save = self.runner._store.save_checkpoint
        self.persist(lambda: save(self.attempt, _IN_ITS_PARTS, self.relay.seconds))

    def run_part(self, part_id: str, on_progress: Callable[[Progress], None]) -> None:
        runner = self.runner
        # A part that is handed back or taken over stays unfinished, and the whole sees that.
        with suppress(Unfinished), runner._apart_from_suspects(part_id):
            start = partial(runner._store.start, part_id, runner._worker_id, kept=True)
            if not self.should_stop() and (attempt := self.persist(start)):
                runner._run(attempt, _Whole(self, on_progress))


class _Whole(NamedTuple):
    """The job in whose slot a part runs."""

    slot: _Slot
    on_progress: Callable[[Progress], None]
