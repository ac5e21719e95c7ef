"""Running jobs on a server."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any, Self, Unpack

from fracid import messages
from fracid.catalogue import describe_algorithm, describe_template
from fracid.connection import Connection
from fracid.errors import JobCancelledError, ServerError, SimulationWarning
from fracid.finished_fit import State
from fracid.jobs import values
from fracid.messages import wire
from fracid.result import Result
from fracid.server_keys import ServerKeys
from fracid.status import STATE_NUMBERS, JobStatus, status_from_message
from fracid.v1 import service_pb2 as pb
from fracid_identification.errors import FitError, InputError
from fracid_identification.limits import Limits

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from fracid.jobs.job import Job, ModelSource
    from fracid.jobs.settings import JobSettings, ModelSettings
    from fracid.kinds.selection.candidates import Candidates
    from fracid_identification.job.specification import Specification
    from fracid_identification.results.result import Progress, Trajectory

_PAGE_SIZE = 200


class Client:
    """A connection to a fracid server; threads may share it. Close it, or use it in `with`.

    Args:
        address: HOST:PORT, or grpcs://HOST:PORT for TLS with a publicly trusted certificate.
            Default: FRACID_SERVER, or 127.0.0.1:50051.
        token: Sent as a bearer token. Default: FRACID_TOKEN.
        tls_ca: Use TLS, and trust the certificates in this PEM file. Default: FRACID_TLS_CA.
        timeout: The seconds that one call may take, or that a watch may stay broken. Within
            them, a call is repeated while the server restarts or lacks its database.

    Every method raises InputError for bad input or a key that an older server does not know,
    and ServerError or a subclass if the call fails.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls_ca: str | os.PathLike[str] | None = None,
        timeout: float | None = 60.0,
    ) -> None:
        self._connection = Connection(address, token, tls_ca, timeout)
        self._stub = self._connection.stub
        self._call = self._connection.call
        self._keys = ServerKeys(self._connection)

    def submit(
        self,
        model: ModelSource | Job,
        data: Any = None,
        *,
        request_id: str | None = None,
        **settings: Unpack[JobSettings],
    ) -> JobStatus:
        """Queue a fit, stated as for `fracid.fit`, or any Job that was loaded from a file.

        A repeated `request_id` makes no second job.
        """
        from fracid.jobs.job import specification_to_submit

        return self._submit(specification_to_submit(model, data, settings), request_id)

    def submit_discovery(
        self,
        data: Any,
        states: Sequence[str] | None = None,
        *,
        request_id: str | None = None,
        **settings: Any,
    ) -> JobStatus:
        """Queue a discovery, stated as for `fracid.discover`."""
        from fracid.kinds.discovery.section import LIBRARY_KEYS, specification_to_discover

        library = {key: settings.pop(key, None) for key in (*LIBRARY_KEYS, "model")}
        library["states"] = states
        return self._submit(specification_to_discover(data, library, settings), request_id)

    def submit_selection(
        self,
        jobs: Candidates,
        data: Any = None,
        *,
        request_id: str | None = None,
        **settings: Unpack[JobSettings],
    ) -> JobStatus:
        """Queue a selection, stated as for `fracid.select`. Its fits spread over the workers."""
        from fracid.kinds.selection.candidates import specification_to_select

        return self._submit(specification_to_select(jobs, data, settings), request_id)

    def submit_analysis(
        self,
        model: ModelSource | Job | Result | JobStatus,
        data: Any = None,
        *,
        request_id: str | None = None,
        **settings: Any,
    ) -> JobStatus:
        """Queue an analysis, stated as for `fracid.analyze`, or of a finished job on this server.

        Large sweeps spread over the workers.
        """
        from fracid.kinds.analysis.stating import specification_to_analyze

        return self._submit(specification_to_analyze(model, data, settings), request_id)

    def _submit(self, spec: Specification, request_id: str | None) -> JobStatus:
        request = pb.SubmitJobRequest(
            # Without one, the repeat of a call whose reply was lost would make a second job.
            request_id=values.text(request_id or os.urandom(16).hex(), "request_id"),
        )
        if len(spec.data) > Limits().experiments:
            self._check_count(len(spec.data))
        self._keys.check(spec)
        job = wire.nested(pb.SubmitJobRequest, "spec", messages.specification_to_wire(spec))
        encoded = b"".join([request.SerializeToString(), *job])
        return status_from_message(self._call(self._connection.submit_encoded, encoded).job)

    def _check_count(self, experiments: int) -> None:
        """Ask the server before so many are read: it refuses their number before all else."""
        empty = pb.SubmitJobRequest(validate_only=True)
        for _ in range(experiments):
            empty.spec.data.add()
        try:
            self._call(self._stub.SubmitJob, empty)
        except InputError as error:
            if error.field == "data":
                raise

    def get(self, job: str | JobStatus, *, full: bool = False) -> JobStatus:
        """Read a job. With `full`, its result has the trajectories and the history too."""
        view = pb.JOB_VIEW_FULL if full else pb.JOB_VIEW_BASIC
        request = pb.GetJobRequest(id=_id_of(job), view=view, allow_pieces=True)
        response = self._call(self._stub.GetJob, request)
        found = response.job
        if response.spec_pieces:
            wire.merge(found.spec, self._join(found, pb.JOB_FIELD_SPEC, response.spec_pieces))
        if response.result_pieces:
            wire.merge(found.result, self._join(found, pb.JOB_FIELD_RESULT, response.result_pieces))
        return status_from_message(found)

    def _join(self, job: pb.Job, field: pb.JobField.ValueType, pieces: int) -> bytes:
        """Each piece is a call, with its own time and its own repeats."""
        whole = BytesIO()
        for index in range(pieces):
            request = pb.GetJobPieceRequest(id=job.id, field=field, index=index)
            whole.write(self._call(self._stub.GetJobPiece, request).content)
        return whole.getvalue()

    def watch(self, job: str | JobStatus, *, timeout: float | None = None) -> Iterator[JobStatus]:
        """Yield a job now, at every change, and last in its final state.

        A broken watch is resumed. Raises TimeoutError after `timeout` seconds; the job goes on.
        """
        request, last = pb.WatchJobRequest(id=_id_of(job)), None
        try:
            for response in self._connection.stream(self._stub.WatchJob, request, timeout):
                if response != last:
                    last, status = response, status_from_message(response.job)
                    yield status
                    if status.finished:
                        return
        except TimeoutError:
            raise TimeoutError(f"job {request.id} is unfinished after {timeout:g} s") from None

    def wait(
        self,
        job: str | JobStatus,
        *,
        timeout: float | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Wait for a job's full result.

        Raises FitError if it failed, JobCancelledError if it was cancelled, and TimeoutError.
        """
        for status in self.watch(job, timeout=timeout):
            if progress is not None and status.progress is not None:
                progress(status.progress)
        status = self.get(job, full=True)
        if status.state == "CANCELLED":
            raise JobCancelledError(f"job {status.id} was cancelled", status.result)
        if status.state == "FAILED" or status.result is None:
            raise FitError(status.error)
        return status.result

    def cancel(self, job: str | JobStatus) -> JobStatus:
        """Ask a job to stop. A running one ends shortly after, and keeps its best point."""
        request = pb.CancelJobRequest(id=_id_of(job))
        return status_from_message(self._call(self._stub.CancelJob, request).job)

    def delete(self, job: str | JobStatus) -> None:
        """Remove a finished job, with its data and result."""
        self._call(self._stub.DeleteJob, pb.DeleteJobRequest(id=_id_of(job)), done_if_gone=True)

    def jobs(self, *, state: State | None = None) -> Iterator[JobStatus]:
        """Yield the jobs, newest first and without results; pages are fetched as needed."""
        request = pb.ListJobsRequest(page_size=_PAGE_SIZE)
        if state is not None:
            request.state = STATE_NUMBERS[values.choice(State)(state, "state")]
        while True:
            page = self._call(self._stub.ListJobs, request)
            yield from map(status_from_message, page.jobs)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def models(self) -> list[dict[str, Any]]:
        """The server's templates, as `fracid.models` gives them."""
        response = self._call(self._stub.ListModels, pb.ListModelsRequest())
        return [describe_template(template) for template in response.templates]

    def algorithms(self) -> list[dict[str, Any]]:
        """The server's algorithms, as `fracid.algorithms` gives them."""
        response = self._call(self._stub.ListAlgorithms, pb.ListAlgorithmsRequest())
        return [describe_algorithm(algorithm) for algorithm in response.algorithms]

    def simulate(
        self,
        model: ModelSource | Job | Result,
        data: Any = None,
        *,
        until: float | None = None,
        times: ArrayLike | None = None,
        **settings: Unpack[ModelSettings],
    ) -> Trajectory:
        """Solve a model on the server, as `fracid.simulate` does here."""
        from fracid.free_running import to_simulate
        from fracid.jobs.span import read_span

        spec = to_simulate(model, data, settings)
        last, sample_times = read_span(until, times, spec)
        self._keys.check(spec)
        request = pb.SimulateRequest(spec=messages.specification_to_message(spec), until=last)
        if sample_times is not None:
            wire.write_doubles(request, "times", sample_times)
        try:
            response = self._call(self._stub.Simulate, request)
        except ServerError as error:
            if error.code == "FAILED_PRECONDITION":  # The solution diverged.
                raise FitError(error.reason) from None
            raise
        for doubt in response.warnings:
            warnings.warn(SimulationWarning(doubt.code, doubt.message), stacklevel=2)
        return messages.trajectory_from_message(response.trajectory)

    def close(self) -> None:
        """Drop the connection. Jobs go on."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self._connection.address!r})"


def _id_of(job: str | JobStatus) -> str:
    return job.id if isinstance(job, JobStatus) else values.text(job, "id")
