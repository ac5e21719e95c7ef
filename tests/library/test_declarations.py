"""A key or a result field needs only its dataclass and its message."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, is_dataclass
from pathlib import Path
from typing import Annotated, Literal, get_args, get_type_hints

import numpy as np
import pytest
from google.protobuf import descriptor_pb2, message_factory
from grpc_tools import protoc

from fracid import messages
from fracid.display.plain_data import plain
from fracid.jobs import values
from fracid.jobs.settings import JobSettings, ModelSettings, readers_of
from fracid.messages.codec import from_message, to_message
from fracid.v1 import result_pb2
from fracid.v1 import specification_pb2 as pb
from fracid_identification.errors import InputError
from fracid_identification.job import specification as specs
from fracid_identification.job.checking.options import check_section
from fracid_identification.job.declarations import (
    Array,
    Bulky,
    Positive,
    StandIn,
    declarations,
    without_bulk,
)
from fracid_identification.models.expression import Curve
from fracid_identification.results.result import Progress, Result

PROTO = """
syntax = "proto3";
package later;
import "fracid/v1/specification.proto";

enum StepMethod { STEP_METHOD_UNSPECIFIED = 0; STEP_METHOD_TWO_STAGE = 1; }
message Table { map<string, double> values = 1; }
message Level { oneof form { double number = 1; bool flag = 2; Table table = 3; } }
message Options {
  fracid.v1.Objective objective = 1;
  string objective_name = 6;
  Level level = 7;
  StepMethod method = 8;
}
message Part {
  map<string, double> figures = 1;
  optional double score = 2;
  repeated fracid.v1.Series bands = 3;
  repeated Part parts = 4;
}
message Found { Part whole = 1; repeated Part ranking = 2; repeated string notes = 3; }
"""


@dataclass(frozen=True)
class Options:
    objective: Annotated[
        Literal["auto", "synchronized", "newer"], StandIn("newer", "synchronized")
    ] = "auto"
    level: Annotated[float | bool | Mapping[str, float] | None, Positive()] = None
    method: Literal["two-stage"] | None = None


@dataclass(frozen=True)
class Part:
    figures: Mapping[str, float]
    score: float | None = None
    bands: Bulky[Mapping[str, Array]] = field(default_factory=dict)
    parts: "tuple[Part, ...]" = ()


@dataclass(frozen=True)
class Found:
    whole: Part | None = None
    ranking: tuple[Part, ...] = ()
    notes: tuple[str, ...] = ()


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    """The classes of PROTO's messages, by name."""
    folder = tmp_path_factory.mktemp("proto")
    (folder / "later.proto").write_text(PROTO)
    includes = [f"-I{folder}", f"-I{Path(__file__).parents[2] / 'proto'}", "--include_imports"]
    assert protoc.main(["", *includes, f"--descriptor_set_out={folder}/set", "later.proto"]) == 0
    files = descriptor_pb2.FileDescriptorSet.FromString((folder / "set").read_bytes()).file
    return message_factory.GetMessages(files)


@pytest.mark.parametrize("level", [None, 0.5, 2, True, False, np.True_, {}, {"y": 1.0, "x": 2.0}])
def test_a_key_takes_a_number_a_flag_or_a_table(later, level):
    stated = {"level": level, "method": "two-stage"}
    options = Options(**values.read_keys(stated, "fit", readers_of(Options)))
    check_section(options, "fit")
    back = from_message(to_message(options, Options, later["later.Options"]), Options)
    assert back == options == Options(**stated)
    assert type(back.level) is type(options.level)


@pytest.mark.parametrize(
    ("stated", "error"),
    [
        ({"level": "x"}, "fit.level: expected a number, true or false or a table, not the text"),
        ({"level": {"y": True}}, "fit.level.y: expected a number"),
        ({"level": {"y": -1}}, "fit.level.y: -1 is too small"),
        ({"level": np.nan}, "fit.level: nan is not a finite number"),
        ({"objective": "never"}, "fit.objective: unknown choice 'never'; did you mean 'newer'"),
    ],
)
def test_a_key_is_checked_as_declared(stated, error):
    with pytest.raises(InputError, match=error):
        check_section(Options(**values.read_keys(stated, "fit", readers_of(Options))), "fit")


def test_a_newer_word_reaches_a_released_client_as_its_stand_in(later):
    message = to_message(Options("newer"), Options, later["later.Options"])
    assert from_message(message, Options).objective == "newer"
    released = pb.FitOptions.FromString(message.SerializeToString())
    assert released.objective == pb.OBJECTIVE_SYNCHRONIZED
    assert not to_message(Options("synchronized"), Options, type(message)).objective_name


def test_nested_fields_travel_and_their_bulk_is_left_out_of_the_basic_view_and_json(later):
    inner = Part({"x": 1.0}, 0.0, {"y": np.arange(3.0)})
    found = Found(inner, (Part({}, parts=(inner,)),), ("a", "b"))
    back = from_message(to_message(found, Found, later["later.Found"]), Found)
    np.testing.assert_equal(asdict(back), asdict(found))
    lean = Part({"x": 1.0}, 0.0)
    assert without_bulk(found) == Found(lean, (Part({}, parts=(lean,)),), ("a", "b"))
    assert plain(found)["whole"] == {"figures": {"x": 1.0}, "score": 0.0, "parts": []}


def test_a_job_carries_a_number_that_is_not_finite_to_its_check():
    spec = specs.Specification(specs.Model("lorenz"), solver=specs.SolverOptions(step=np.inf))
    assert messages.specification_to_message(spec).solver.step == np.inf


def inner_dataclasses(hint):
    return (
        [hint] if is_dataclass(hint) else [d for a in get_args(hint) for d in inner_dataclasses(a)]
    )


@pytest.mark.parametrize(
    ("owner", "message"), [(Result, result_pb2.Result), (Progress, result_pb2.Progress)]
)
def test_the_dataclasses_and_the_messages_have_the_same_fields(owner, message):
    pending, seen = [(owner, message.DESCRIPTOR)], set()
    while pending:
        owner, descriptor = pending.pop()
        if descriptor.GetOptions().map_entry:
            descriptor = descriptor.fields_by_name["value"].message_type
        seen.add(owner)
        # What varies between repeats of a job travels with its progress, and not in its result.
        sent = [each for each in declarations(owner) if not each.varying]
        names = {each.name for each in sent}
        names |= {f"{each.name}_name" for each in sent if each.marked(StandIn)}
        assert names | {"name"} == {*descriptor.fields_by_name, "name"}, owner
        for each in sent:
            travels = descriptor.fields_by_name[each.name]
            if each.optional and not (travels.enum_type or travels.type == travels.TYPE_STRING):
                assert travels.has_presence, (owner, each.name)
            for inner in set(inner_dataclasses(each.hint)) - seen:
                in_maps = {specs.Range: pb.Range.DESCRIPTOR, Curve: pb.Curve.DESCRIPTOR}
                pending.append((inner, in_maps.get(inner, travels.message_type)))


def test_every_array_of_a_result_is_marked_as_bulky():
    pending, seen = [Result], {specs.Specification}  # A resolved job has no samples.
    while pending:
        seen.add(owner := pending.pop())
        for each in declarations(owner):
            if not each.bulky:
                assert not each.holds_arrays, (owner, each.name)
                pending += set(inner_dataclasses(each.hint)) - seen


def test_the_keywords_have_the_types_of_the_declarations():
    keywords = get_type_hints(JobSettings)
    assert keywords["noise"] == specs.NoiseName | keywords["noise_by_output"]
    keywords["noise"] = specs.NoiseName | None  # Its table is short for the other key.
    assert keywords["instrument"] == specs.InstrumentMode | keywords["instruments"]
    keywords["instrument"] = specs.InstrumentMode | None  # Likewise.
    for section in specs.OPTION_SECTIONS.values():
        for key in declarations(section):
            assert keywords[key.name] == key.hint | None, key.name
    assert {
        key.name for key in declarations(specs.SolverOptions)
    } <= ModelSettings.__optional_keys__
