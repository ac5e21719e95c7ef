"""Whatever a request holds, it is accepted or refused as bad input: never a fault of the server."""

import math

import grpc
import pytest
from google.protobuf.descriptor import FieldDescriptor as Field
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fracid.v1 import service_pb2 as api
from fracid.v1.specification_pb2 import JobSpec
from fracid_identification.models.catalogue import TEMPLATES
from fracid_identification.search.registry import ALGORITHMS
from tests.postgres import running_postgres
from tests.servers import running_server
from tests.service.calls import connected, decay, fixed_decay
from tests.spectra.circuits import ARC, FREQUENCIES, arc

ODD = [
    "\0",
    "\u202e",
    "\ufeff",
    "\uffff",
    "\U0010ffff",
    "🦊",
    "²",
    "٣",
    "e\u0301",
    "\n",
    "%s",
    "{}",
    "'",
]
PIECES = [*"xkut+-*/^(), 019.e", "1e308", "nan", "inf", "exp(", "log(", "sqrt(", "max(", *ODD]
PIECES += ["<", ">=", "if(", "delay(x,"]
WORDS = [
    "",
    "x",
    "k",
    "u",
    "y",
    "t",
    "pi",
    "sin",
    "pa",
    "order.x",
    "k*x",
    "1/0",
    "k/0",
    "-1",
    "x^x",
]
EDGES = [math.nan, math.inf, 0.0, 5e-324, 1e-300, 1e-99, 1e-9, 0.5, 1.0, 1.5, 2.0, 1e9, 1e99, 1e308]
TEXTS = st.one_of(
    st.sampled_from(WORDS),
    st.sampled_from([*TEMPLATES, *ALGORITHMS]),
    st.lists(st.sampled_from(PIECES), max_size=8).map("".join),
    st.text(max_size=300),
)
SCALARS = {
    Field.TYPE_STRING: TEXTS,
    Field.TYPE_DOUBLE: st.sampled_from([*EDGES, *(-edge for edge in EDGES)]) | st.floats(),
    Field.TYPE_BYTES: st.binary(max_size=40),
    Field.TYPE_BOOL: st.booleans(),
    Field.TYPE_ENUM: st.integers(-1, 5),
    Field.TYPE_UINT32: st.sampled_from([0, 1, 2, 3, 5, 2**31, 2**32 - 1]),
    Field.TYPE_UINT64: st.sampled_from([0, 1, 2, 41, 2**63, 2**64 - 1]),
}


def mutate(draw, message):
    """Change or remove one value, at any depth. New fields of the API are covered unasked."""
    field = draw(st.sampled_from(list(message.DESCRIPTOR.fields)))
    value = getattr(message, field.name)
    if draw(st.integers(0, 11)) == 11:
        message.ClearField(field.name)
    elif field.message_type and field.message_type.GetOptions().map_entry:
        key = draw(st.sampled_from([*sorted(value), "x"]) | TEXTS)
        if (scalar := field.message_type.fields_by_name["value"].type) in SCALARS:
            value[key] = draw(SCALARS[scalar])
        else:
            mutate(draw, value[key])
    elif field.message_type and field.is_repeated:
        index = draw(st.integers(0, len(value)))
        mutate(draw, value[index] if index < len(value) else value.add())
    elif field.message_type:
        mutate(draw, value)
    elif field.is_repeated:
        index = draw(st.integers(0, len(value)))
        value[index : index + 1] = [draw(SCALARS[field.type])]
    else:
        setattr(message, field.name, draw(SCALARS[field.type]))


@st.composite
def mutants(draw, *originals):
    message = type(originals[0])()
    message.CopyFrom(draw(st.sampled_from(originals)))
    for _ in range(draw(st.integers(1, 3))):
        mutate(draw, message)
    return message


def forced():
    spec = decay(9, seed=1)
    spec.model.equations[0].expression = "u - k*x"
    spec.data[0].inputs.add(name="u", values=[0.1] * 9)
    spec.MergeFrom(JobSpec(orders={"x": {"range": {"lower": 0.5, "upper": 1}}}))
    spec.ClearField("initial")
    return spec


def dosed():
    spec = forced()
    spec.model.equations[0].expression = "if(t < k, delay(u, k), 0) - k*delay(x, k)"
    spec.data[0].doses.add(name="x", values=[0, 0, 1] * 3)
    return spec


def swept(joint=False):
    measured = arc()[::4]
    parts = [
        {"name": "Z.real", "values": measured.real},
        {"name": "Z.imag", "values": measured.imag},
    ]
    spec = JobSpec(model={"circuit": ARC}, search={"seed": 1})
    spec.data.add(times=FREQUENCIES[::4], outputs=parts, frequency_unit="Hz")
    if joint:
        series = [
            {"name": "voltage", "values": [10, 90, 100]},
            {"name": "current", "values": [1] * 3},
        ]
        spec.data.add(times=[0, 0.2, 0.5], outputs=series[:1], inputs=series[1:])
    return spec


JOBS = mutants(
    *(decay(9, seed=1), decay(9, algorithm="cs", generations=3, seed=1), forced(), dosed()),
    *(swept(), swept(joint=True)),
)
SIMULATIONS = mutants(
    api.SimulateRequest(spec=fixed_decay(), until=1),
    api.SimulateRequest(
        spec={"model": {"template": "mackey-glass"}, "solver": {"method": "implicit"}}, until=40
    ),
    api.SimulateRequest(spec={"model": {"template": "lorenz"}}, times=[0, 0.1, 0.2]),
)
many = settings(max_examples=200, suppress_health_check=list(HealthCheck))


@pytest.fixture(scope="module")
def calls():
    small = {"FRACID_MAX_JOB_SECONDS": "1", "FRACID_MAX_SOLVER_STEPS": "5000"}
    # Postgres is the stricter of the two databases about text and numbers.
    with (
        running_postgres() as postgres,
        running_server(postgres.new_database(), environment=small, forked=True) as server,
        connected(server.address) as calls,
    ):
        yield calls
        assert "Traceback" not in server.log()


def answer(method, request, *refusals):
    call = method.future(request)
    assert call.code() in (grpc.StatusCode.OK, grpc.StatusCode.INVALID_ARGUMENT, *refusals)
    return None if call.exception() else call.result()


@many
@given(spec=JOBS)
def test_any_job_is_refused_or_runs_to_an_end_that_is_explained(calls, spec):
    if response := answer(calls.stub.SubmitJob, api.SubmitJobRequest(spec=spec)):
        job = calls.finished(response.job)
        assert job.name == spec.name
        assert job.state == api.JOB_STATE_SUCCEEDED or job.error
        assert "a fault in fracid" not in job.error
        assert "could not be stored" not in job.error


@given(text=TEXTS)
def test_any_text_is_refused_or_taken_as_an_expression_or_a_request_id(calls, text):
    spec = decay(9)
    spec.model.equations[0].expression = f"-k*x + {text}"
    answer(calls.stub.SubmitJob, api.SubmitJobRequest(spec=spec, validate_only=True))
    answer(calls.stub.SubmitJob, api.SubmitJobRequest(spec=decay(9, seed=1), request_id=text))


@many
@given(request=SIMULATIONS)
def test_any_simulation_is_refused_or_solved(calls, request):
    answer(calls.stub.Simulate, request, grpc.StatusCode.FAILED_PRECONDITION)


@given(data=st.data())
def test_a_request_with_damaged_bytes_is_bad_input(calls, data):
    encoded = bytearray(api.SubmitJobRequest(spec=decay(3), validate_only=True).SerializeToString())
    encoded[data.draw(st.integers(0, len(encoded) - 3))] = data.draw(st.integers(0x80, 0xFF))
    raw = calls.channel.unary_unary("/fracid.v1.IdentificationService/SubmitJob")
    answer(raw, bytes(encoded))
