"""Clients that keep a server busy with small jobs, and note what it answers."""

import time
from itertools import islice

import grpc

from fracid.v1 import service_pb2 as api
from tests.service.calls import connected, decay

SEEDS = 10
OPEN_JOBS = 25
"""Of each client, so that the queue neither empties nor reaches its limit."""
PAUSE_SECONDS = 0.5


def job_of(number):
    return decay(seed=number % SEEDS)


class Callers:
    def __init__(self, address, deadline):
        self.ended = {}
        """By its number, each job as its client saw it end."""
        self.polls = []
        """The milliseconds of each GetJob that was answered."""
        self.unanswered = 0
        self._address = address
        self._deadline = deadline

    def see_through(self, numbers):
        """Submit these jobs and poll each to its end, as one client."""
        numbers, jobs = iter(numbers), {}
        with connected(self._address) as calls:
            while time.monotonic() < self._deadline:
                jobs |= dict.fromkeys(islice(numbers, OPEN_JOBS - len(jobs)))
                if not jobs:
                    return
                try:
                    self._submit(calls, jobs)
                    self._poll(calls, jobs)
                except grpc.RpcError as error:
                    if error.code() is not grpc.StatusCode.UNAVAILABLE:
                        raise
                    self.unanswered += 1
                time.sleep(PAUSE_SECONDS)

    def _submit(self, calls, jobs):
        for number, job in jobs.items():
            if job is None:
                jobs[number] = calls.submit(job_of(number), request_id=str(number))

    def _poll(self, calls, jobs):
        """Oldest first, as far as the first that has not started."""
        for number, job in list(jobs.items()):
            began = time.perf_counter()
            now = calls.get(job)
            self.polls.append(1e3 * (time.perf_counter() - began))
            if now.state == api.JOB_STATE_QUEUED:
                return
            if now.HasField("finish_time"):
                self.ended[number] = now
                del jobs[number]
