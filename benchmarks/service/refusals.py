"""The time and memory that a server spends on refusing a job past a default limit. Linux only."""

import numpy as np

from benchmarks.service.setting import cluster_of, megabytes, milliseconds
from fracid.messages.wire import write_doubles
from fracid.v1 import service_pb2 as api
from fracid.v1.specification_pb2 import JobSpec
from fracid_service.settings import Settings
from tests.service.calls import connected, decay, fixed_decay


def submission(**fields):
    spec = decay()
    spec.MergeFrom(JobSpec(**fields))
    return api.SubmitJobRequest(spec=spec)


def record_of(samples):
    request = submission()
    [experiment] = request.spec.data
    write_doubles(experiment, "times", np.arange(5.0, 5 + samples))
    write_doubles(experiment.outputs[0], "values", np.ones(samples))
    return request


def states(count, expression):
    equations = [{"name": f"y{n}", "expression": expression} for n in range(count)]
    return submission(model={"equations": equations})


def requests():
    settings = Settings()
    yield "twice the message limit", record_of(settings.max_message_bytes // 8)
    yield "just too many samples", record_of(settings.limits.samples)
    yield "the most samples that a message holds", record_of(settings.max_message_bytes // 16 - 100)
    yield "100,000 states", states(100_000, "x")
    yield "an expression of 10 MB", states(1, "x+" * 5_000_000 + "x")
    yield "900 nested brackets", states(1, "(" * 900 + "x" + ")" * 900)
    yield "10^12 steps", submission(solver={"step": 4e-12})
    yield "a population of 10^9", submission(search={"population": 10**9})
    yield "a simulation of 10^12 steps", api.SimulateRequest(spec=fixed_decay(), until=1e9)


def measure(request):
    """Each on a new server, since a process's peak of memory never falls."""
    name = request.DESCRIPTOR.name.removesuffix("Request")
    encoded, codes = request.SerializeToString(), []
    with cluster_of("sqlite") as cluster:
        server = cluster.start("serve", "--workers", "0").listening()
        with connected(server.address) as calls:
            calls.submit(decay())
            method = calls.channel.unary_unary(f"/fracid.v1.IdentificationService/{name}")
            before = megabytes(server, "VmHWM")
            time = milliseconds(lambda: codes.append(method.future(encoded).code()))
            growth = megabytes(server, "VmHWM") - before
    return f"{codes[0].name} in {time:.0f} ms, {growth:.0f} MB for {len(encoded) / 1e6:.1f} MB sent"


if __name__ == "__main__":
    for case, request in requests():
        print(f"{case}: {measure(request)}")
