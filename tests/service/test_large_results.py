"""Results of every kind, with pieces and messages so small that each result needs many."""

import pytest
from grpc import StatusCode

import fracid
from fracid import messages
from fracid.messages import wire
from fracid.status import status_from_message
from fracid.v1 import service_pb2 as api
from fracid.v1.result_pb2 import Result
from fracid.v1.specification_pb2 import JobSpec
from fracid_service.api import servicer
from fracid_service.programs import embedded
from fracid_service.settings import Settings
from fracid_storage import bulky
from tests.service.calls import connected, decay, refused
from tests.service.cluster import undisturbed

PIECE_BYTES = 600


def noisy(name="decay"):
    spec = decay(name=name, seed=1)
    values = spec.data[0].outputs[0].values
    values[:] = [value + 0.01 * (7 * n % 5 - 2) for n, value in enumerate(values)]
    return spec


def posterior():
    spec = noisy()
    spec.fit.intervals_name = "posterior"
    return spec


def selection():
    return JobSpec(candidates=[noisy("first"), noisy("second")], search={"seed": 1})


def discovery():
    library = {"states": ["x"], "degree": 1, "orders": {"fixed": 1}}
    return JobSpec(discover=library, data=noisy().data, search={"seed": 1})


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('pieces')}/jobs.sqlite"
    with pytest.MonkeyPatch.context() as patch, embedded(Settings(url, threads=1)) as address:
        patch.setattr(bulky, "PIECE_BYTES", PIECE_BYTES)
        patch.setattr(wire, "_LARGEST_BYTES", 256)
        yield address


@pytest.fixture
def calls(address):
    with connected(address) as calls:
        yield calls


@pytest.mark.parametrize("job_of", [noisy, posterior, selection, discovery])
def test_a_result_is_the_same_in_pieces_as_in_one_message(address, calls, job_of, monkeypatch):
    job = calls.finished(calls.submit(spec := job_of()))
    whole = calls.get(job, view=api.JOB_VIEW_FULL)
    assert whole.spec == spec
    assert whole.result == undisturbed(spec.SerializeToString(deterministic=True))
    assert whole.result.ByteSize() > 2 * PIECE_BYTES
    assert bool(whole.result.posterior.samples) == (job_of is posterior)

    monkeypatch.setattr(servicer, "_PIECES_OF_A_MESSAGE", 3)
    with refused(StatusCode.RESOURCE_EXHAUSTED) as caught:
        calls.get(job, view=api.JOB_VIEW_FULL)
    assert "GetJobPiece" in caught.value.details()
    with fracid.Client(address) as client:
        result = client.wait(job.id)
    assert Result.FromString(b"".join(messages.result_to_wire(result))) == whole.result
    expected = status_from_message(whole).result.predict([5.0])
    assert result.predict([5.0]).outputs["x"] == expected.outputs["x"]


def test_a_piece_that_does_not_exist_is_named(calls):
    def piece(**fields):
        return calls.stub.GetJobPiece(api.GetJobPieceRequest(id=job.id, **fields))

    job = calls.finished(calls.submit(decay()))
    with refused(StatusCode.INVALID_ARGUMENT, "field"):
        piece()
    with refused(StatusCode.INVALID_ARGUMENT, "index"):
        piece(field=api.JOB_FIELD_RESULT, index=2**32 - 1)
    calls.delete(job)
    with refused(StatusCode.NOT_FOUND):
        piece(field=api.JOB_FIELD_RESULT)
