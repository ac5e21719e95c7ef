"""The handlers of fracid.v1.IdentificationService."""

# ruff: noqa: N802 - gRPC finds handlers by the names of the RPCs

from collections.abc import AsyncIterator, Callable
from threading import Event

from fracid import messages
from fracid.messages import wire
from fracid.messages.catalogue import algorithm_to_message, template_to_message
from fracid.v1 import result_pb2
from fracid.v1 import service_pb2 as api
from fracid_identification.job.checking.checks import at_most
from fracid_identification.models.catalogue import TEMPLATES
from fracid_identification.search.registry import ALGORITHMS
from fracid_identification.simulation.single import simulate
from fracid_service.api import conversion
from fracid_service.api.changes import Changes
from fracid_service.api.executors import Executors, Semaphore
from fracid_service.api.job_service import JobService
from fracid_service.api.sizes import check_sizes
from fracid_service.errors import TooLargeError
from fracid_service.settings import Settings
from fracid_storage.bulky import PIECE_BYTES

_PIECES_OF_A_SMALL_JOB = 2
_PIECES_OF_A_MESSAGE = 2_100_000_000 // PIECE_BYTES
"""A little under protobuf's limit of 2 GiB, which leaves room for the other fields."""


class Servicer:
    """Handlers run on the event loop, and leave whatever blocks to an executor."""

    def __init__(
        self, jobs: JobService, changes: Changes, executors: Executors, settings: Settings
    ) -> None:
        self._jobs = jobs
        self._changes = changes
        self._executors = executors
        self._limits = settings.limits
        self._simulations = Semaphore(settings.max_simulations, "simulations", "try later")

    async def SubmitJob(self, request: api.SubmitJobRequest, owner: str) -> api.SubmitJobResponse:
        request_id = conversion.request_id(request.request_id)
        if request.validate_only:
            await self._executors.records(self._jobs.validate, owner, request.spec)
            return api.SubmitJobResponse(job=api.Job(name=request.spec.name))
        job = await self._executors.records(self._jobs.submit, owner, request.spec, request_id)
        return api.SubmitJobResponse(job=conversion.job_message(job))

    async def GetJob(self, request: api.GetJobRequest, owner: str) -> bytes:
        job_id, full = conversion.job_id(request.id), conversion.is_full(request.view)
        executor = self._executors.records if full else self._executors.polls
        return await executor(self._get, owner, job_id, full, request.allow_pieces)

    def _get(self, owner: str, job_id: str, full: bool, allow_pieces: bool) -> bytes:
        most_pieces = _PIECES_OF_A_SMALL_JOB if allow_pieces else _PIECES_OF_A_MESSAGE
        job = self._jobs.get(owner, job_id, full, most_pieces)
        if job.specification_pieces and not allow_pieces:
            raise TooLargeError(
                f"job {job_id} is too large for one message; upgrade the client, or set "
                "allow_pieces and read the rest with GetJobPiece"
            )
        return conversion.job_response(job)

    async def GetJobPiece(
        self, request: api.GetJobPieceRequest, owner: str
    ) -> api.GetJobPieceResponse:
        job_id, value = conversion.job_id(request.id), conversion.bulky_field(request.field)
        piece = await self._executors.records(self._jobs.piece, owner, job_id, value, request.index)
        return api.GetJobPieceResponse(content=piece)

    async def WatchJob(
        self, request: api.WatchJobRequest, owner: str
    ) -> AsyncIterator[api.WatchJobResponse]:
        job_id = conversion.job_id(request.id)
        with self._changes.watch(job_id) as watch:
            while True:
                job = await self._executors.watches(self._jobs.get, owner, job_id)
                if job.revision != watch.revision:
                    watch.revision = job.revision
                    yield api.WatchJobResponse(job=conversion.job_message(job))
                if job.finished:
                    return
                await watch.changed.wait()
                watch.changed.clear()

    async def ListJobs(self, request: api.ListJobsRequest, owner: str) -> api.ListJobsResponse:
        size = conversion.page_size(request.page_size)
        state = conversion.state_filter(request.state)
        before = conversion.page_cursor(request.page_token)
        jobs, more = await self._executors.pages(self._jobs.page, owner, size, state, before)
        return api.ListJobsResponse(
            jobs=map(conversion.job_message, jobs),
            next_page_token=conversion.page_token(jobs[-1]) if more else "",
        )

    async def CancelJob(self, request: api.CancelJobRequest, owner: str) -> api.CancelJobResponse:
        job = await self._executors.cancels(self._jobs.cancel, owner, conversion.job_id(request.id))
        return api.CancelJobResponse(job=conversion.job_message(job))

    async def DeleteJob(self, request: api.DeleteJobRequest, owner: str) -> api.DeleteJobResponse:
        await self._executors.records(self._jobs.delete, owner, conversion.job_id(request.id))
        return api.DeleteJobResponse()

    async def ListModels(self, request: api.ListModelsRequest, _: str) -> api.ListModelsResponse:
        templates = map(template_to_message, TEMPLATES.values())
        return api.ListModelsResponse(templates=templates)

    async def ListAlgorithms(
        self, request: api.ListAlgorithmsRequest, _: str
    ) -> api.ListAlgorithmsResponse:
        algorithms = map(algorithm_to_message, ALGORITHMS.values())
        return api.ListAlgorithmsResponse(algorithms=algorithms)

    async def Simulate(self, request: api.SimulateRequest, _: str) -> bytes:
        check_sizes(request.spec, self._limits)
        at_most(len(request.times), self._limits.simulate_values, "times", "times")
        # A caller who hangs up or runs out of time cancels this task, but not the thread.
        ended = Event()
        with self._simulations.acquire():
            try:
                return await self._executors.simulations(self._simulate, request, ended.is_set)
            finally:
                ended.set()

    def _simulate(self, request: api.SimulateRequest, should_stop: Callable[[], bool]) -> bytes:
        response = api.SimulateResponse()
        trajectory = simulate(
            messages.specification_from_message(request.spec),
            until=request.until if request.HasField("until") else None,
            times=wire.read_doubles(request.times) if request.times else None,
            limits=self._limits,
            should_stop=should_stop,
            warn=lambda each: response.warnings.extend([result_pb2.Warning(**vars(each))]),
        )
        solution = messages.trajectory_to_wire(trajectory)
        nested = wire.nested(api.SimulateResponse, "trajectory", solution)
        return b"".join([*nested, response.SerializeToString()])
