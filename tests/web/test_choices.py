"""The form runs the job that was asked for, whatever happened on the way."""

import math
import random

import pytest

from fracid.messages import specification_to_message
from fracid_identification.job.resolve import resolve
from fracid_identification.job.specification import Range
from fracid_identification.models.catalogue import TEMPLATES
from tests.web.visitors import DECAY, SIGNAL, STUDY, filled_form

EQUATIONS = "A' = -ke*A*u"
CHOICES = {
    **{"kind": "equations", "model.equations": EQUATIONS, "search.seed": "1", "name": "study"},
    **{"data.time": "'hours'", "data.group_by": "'ID'", "data.window": "0 to 9"},
    **{"column.'conc'": "outputs.A", "column.'amt'": "doses.A", "column.'flow'": "inputs.u"},
    **{"parameters.ke.mode": "each", "parameters.ke.lower": "0.01", "parameters.ke.upper": "1"},
    **{"initial.A.mode": "fixed", "initial.A.value": "0", "orders.A.mode": "estimate"},
    **{"data.hold": "previous", "instrument.A.offset": "-1 to 1", "fit.loss": "huber"},
}
MISTAKES = [
    *({"data.time": column} for column in ("'note'", "'flow'", "'ID'")),
    *({"data.group_by": column} for column in ("", "'amt'", "'hours'")),
    *({"model.equations": text} for text in ("", "A' = -ke*", "B' = -ke*B*u", "A' = -ke*A*uu")),
    *({"model.equations": text} for text in ("A = -ke*A*u", "D^q A = -kee*A")),
    *({"kind": kind} for kind in ("discover", "spectrum")),
    *({"kind": "template", "model.template": name} for name in ("lorenz", "two-compartment")),
    {"data.delimiter": ";"},
    {"data.header_line": "3"},
    {"data.window": "50 to 60"},
    {"column.'conc'": "inputs.u"},
    {"parameters.ke.lower": "5"},
    *(("other.csv", text) for text in (DECAY, "", STUDY.replace("ID", "who"))),
    ("study.csv", STUDY),
    "sample",
]


def commit(visitor, form, mistake):
    """The form with the mistake in it, and the change and the file that mend it."""
    if isinstance(mistake, dict):
        before = {name: form.values.get(name, CHOICES.get(name, "")) for name in mistake}
        return visitor.change(form, mistake), (before, None)
    changes, file = ({"action": mistake}, None) if mistake == "sample" else ({}, mistake)
    return visitor.change(form, changes, file), ({}, ("study.csv", STUDY))


@pytest.fixture
def study(ann):
    form = ann.change(ann.open("/new"), CHOICES, ("study.csv", STUDY))
    return form, ann.stored(ann.run(form))


def test_the_choices_make_the_job(study):
    _, job = study
    assert job.parameters == {"ke": Range(0.01, 1, per_experiment=True)}
    assert [(e.name, [*e.doses], [*e.inputs], len(e.times)) for e in job.data] == [
        (f"ID {who}", ["A"], ["u"], 10) for who in (3, 1, 2)
    ]


@pytest.mark.parametrize("seed", [None, *range(6)])
def test_mistakes_that_are_mended_leave_every_choice_as_it_was(ann, study, seed):
    """Each alone; or three at a time, with a look at the form between."""
    (form, job), dice = study, random.Random(seed)
    rounds = (
        [[each] for each in MISTAKES]
        if seed is None
        else [dice.sample(MISTAKES, 3) for _ in range(3)]
    )
    for mistakes in rounds:
        remedies = []
        for mistake in mistakes:
            form, remedy = commit(ann, form, mistake)
            form = ann.change(form)
            remedies.append(remedy)
        for remedy in reversed(remedies):
            form = ann.change(form, *remedy)
        assert (form.errors, form.text("readiness")) == ({}, "Ready."), mistakes
        again = specification_to_message(ann.stored(ann.run(form)))
        assert again.SerializeToString(deterministic=True) == specification_to_message(
            job
        ).SerializeToString(deterministic=True), mistakes


def test_a_choice_that_has_become_impossible_is_shown_and_stops_the_job(ann, study):
    form = ann.change(
        study[0], {"data.group_by": "", "data.repeated_times": "all", "data.sort": "true"}
    )
    assert form.values["parameters.ke.mode"] == "each"
    assert "choose again" in ann.change(form, {"action": "run"}).errors["parameters.ke.mode"]


def bare(rate, rows=40):
    return "x\n" + "".join(f"{math.exp(-rate * row):.5f}\n" for row in range(rows))


def test_another_record_does_not_inherit_the_time_between_rows(ann):
    form = ann.change(filled_form(ann), file=("scope.csv", bare(0.1)))
    form = ann.change(form, {"data.interval": "0.4"})
    assert form.text("readiness") == "Ready."
    mended = ann.change(form, file=("scope.csv", bare(0.1).replace("0.90484", "0.9")))
    assert (mended.values["data.interval"], mended.text("readiness")) == ("0.4", "Ready.")

    other = ann.change(form, file=("scope.csv", bare(0.025)))
    assert (other.values["data.interval"], list(other.errors)) == ("", ["data.time"])
    assert "Time between rows 0.4" in other.text("left-behind")
    taken = ann.change(other, {"action": "take-over"})
    assert ann.stored(ann.run(taken)).data[0].times[1] == 0.4
    timed = ann.change(form, file=("decay.csv", DECAY))
    assert ann.stored(ann.run(timed)).data[0].times[1] == 0.1


def test_a_sample_follows_its_template_and_leaves_nothing_behind(ann):
    form = ann.change(ann.open("/new"), {"data.group_by": "'ID'"}, ("study.csv", STUDY))
    assert form.html.xpath("//button[@value='sample']")
    form = ann.change(form, {"action": "sample"})
    assert form.text("readiness") == "Ready."
    assert form.values["model.template"] == "lotka-volterra"
    assert ann.change(form, file=("decay.csv", DECAY)).values["model.template"] == ""

    form = ann.change(form, {"model.template": "battery"})
    [record] = ann.stored(ann.run(form)).data
    assert (record.name, record.hold) == ("battery.csv", "previous")
    own = ann.change(form, file=("own.csv", "t,current,voltage\n0,1,4\n1,2,3\n"))
    assert (own.values["data.hold"], own.html.xpath("//*[@id='left-behind']")) == ("", [])


def test_a_line_without_a_derivative_is_no_equation(ann):
    form = filled_form(ann, {"model.equations": "x' = -k*x\nk = 0.3"})
    assert form.errors["model.equations"].startswith("line 2: 'k = 0.3' has no derivative")


@pytest.mark.parametrize(
    ("left", "order", "unknown"),
    [("D^q x", "q", "q"), ("d^a x/dt^a", "a", "a"), ("D^{0.8} x", 0.8, None), ("D x", 1, None)],
)
def test_an_order_in_the_text_is_the_jobs(ann, left, order, unknown):
    earlier = ann.open("/new", **{"from": ann.run(filled_form(ann))})
    job = ann.stored(ann.run(earlier, {"model.equations": f"{left} = -k*x"}))
    assert job.orders == {"x": order}
    assert job.parameters == {"k": Range(0, 2), **({unknown: Range(0.5, 1)} if unknown else {})}


@pytest.mark.parametrize(("slip", "hinted"), [("lynx", True), ("Lyxn", True), ("Hare", False)])
def test_a_misspelt_state_gets_a_hint(ann, slip, hinted):
    form = filled_form(ann, {"model.equations": f"Lynx' = -k*{slip}", SIGNAL: "outputs.Lynx"})
    hints = form.html.xpath("//*[@id='model.equations-hint']/text()")
    assert [each.endswith("Did you mean 'Lynx'?") for each in hints] == [True] * hinted


@pytest.mark.parametrize("name", ["financial", "van-der-pol", "battery", "two-compartment"])
def test_typed_equations_start_from_the_template_and_mean_the_same(ann, name):
    form = ann.change(ann.open("/new"), {"model.template": name, "action": "sample"})
    typed = ann.change(form, {"kind": "equations"})
    first, second = (resolve(ann.stored(ann.run(each))).resolved for each in (form, typed))
    assert (second.model.equations, second.model.template) == (TEMPLATES[name].equations, None)
    for table in ("parameters", "orders", "initial", "initial_slope"):
        assert getattr(second, table) == getattr(first, table)


def test_other_equations_owe_nothing_to_a_template_that_was_looked_at(ann):
    form = ann.change(filled_form(ann), {"kind": "template", "model.template": "battery"})
    job = ann.stored(ann.run(ann.change(form, {"kind": "equations"})))
    assert (job.orders, job.model.outputs, list(job.parameters)) == ({"x": 1}, {}, ["k"])


def test_a_wrong_column_of_times_is_marked_at_that_field(ann, study):
    assert list(ann.change(study[0], {"data.time": "'flow'"}).errors) == ["data.time"]
    assert list(ann.change(study[0], {"kind": "discover"}).errors) == ["called.'amt'"]


def test_a_time_scale_is_offered_and_comes_back(ann):
    bounds = {"parameters.time_scale.lower": "0.01", "parameters.time_scale.upper": "1"}
    form = ann.change(ann.open("/new"), {"model.template": "jerk-circuit", "action": "sample"})
    assert ann.stored(ann.run(form)).model.time_scale is None
    first = ann.run(form, {"parameters.time_scale.mode": "estimate", **bounds})
    again = ann.open("/new", **{"from": first})
    for job in map(ann.stored, (first, ann.run(again))):
        assert job.parameters[job.model.time_scale] == Range(0.01, 1, "log")
    plain = ann.stored(ann.run(again, {"parameters.time_scale.mode": "default"}))
    assert (plain.model.time_scale, "time_scale" in plain.parameters) == (None, False)


def test_every_wrong_field_is_marked_at_once(ann):
    form = ann.change(ann.open("/new"), {"model.template": "lorenz", "action": "sample"})
    wrong = {f"parameters.{name}.lower": "999" for name in ("sigma", "rho", "beta")}
    wrong |= {"orders.x.upper": "3", "fit.holdout": "0.9", "fit.time_limit": "-1"}
    form = ann.change(form, wrong | {"orders.x.mode": "estimate"})
    assert form.errors.keys() == wrong.keys()
    assert len(form.html.xpath("//*[@id='readiness']/a")) == len(wrong)


@pytest.mark.parametrize(
    ("table", "changes", "words", "remedy"),
    [
        ("t,x\n0,4\n2,1\n1,2\n3,1\n", {}, "set “Rows out of order” to “are sorted”", "data.sort"),
        ("a,x\n0,4\n1,2\n", {}, "set “Time between rows”", "data.interval"),
        ("t,x\n0,4\n1,oops\n2,1\n", {}, "“Lines to leave out” set to [3]", "data.skip_lines"),
        (DECAY, {"orders.x.value": "1.5"}, "needs “Initial slope of x”", "initial_slope.x.mode"),
        ("t,x\n0,4\n2,1\n1,2\n3,1\n", {}, "a job file's where", "data.group_by"),
    ],
)
def test_an_error_names_the_forms_fields_and_unfolds_them(ann, table, changes, words, remedy):
    changes = {"column.'x'": "outputs.x", "action": "run", **changes}
    form = ann.change(ann.change(filled_form(ann), file=("a.csv", table)), changes)
    assert words in " ".join(form.errors.values())
    assert form.html.xpath("//*[@name=$name][not(ancestor::details[not(@open)])]", name=remedy)
