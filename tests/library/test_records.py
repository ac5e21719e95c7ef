import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_equal

import fracid
from fracid import Experiment
from fracid.jobs.job import specification_to_fit

DECAY = {"x": "-k*x + u"}
LONG = {
    "Subject": [1, 1, 2, 2, 2],
    "site": ["n", "n", "n", "s", "s"],
    "t": [0, 1, 0, 1, 2],
    "x": [10, 11, 20, 21, 22],
}


def read(data, model=DECAY, **settings):
    return specification_to_fit(model, data, settings).data[0]


def firsts(columns):
    return {name: values[0] for name, values in columns.items()}


def test_names_match_whatever_their_case_and_spaces():
    record = read({" Time": [0], "PREY count": [1], "U": [2]}, {"preycount": "u"})
    assert (firsts(record.outputs), firsts(record.inputs)) == ({"preycount": 1}, {"u": 2})


def test_an_exact_name_wins():
    record = read({"T": [1], "S": [2], "s": [3], "time": [4]}, {"s": "1", "S": "1", "T": "1"})
    assert (record.times[0], firsts(record.outputs)) == (4, {"T": 1, "S": 2, "s": 3})


def test_a_parameter_is_never_taken_for_an_input():
    frame = pd.DataFrame({"t": [0], "x": [1], "k": [2], "u": [3], "rho": [4]})
    assert firsts(read(frame, parameters={"k": 1}).inputs) == {"u": 3}
    assert read(frame, "lorenz").inputs == {}


def test_stated_columns_hide_the_other_states():
    record = read(Experiment({"t": [0], "x": [1], "y": [2]}, columns={"z": 3}), "lorenz")
    assert firsts(record.outputs) == {"z": 2}


def test_where_picks_rows_by_number_and_by_text():
    record = read(Experiment(LONG, where={"subject": 2, "site": "s"}))
    assert_equal((record.times, record.outputs["x"]), ([1, 2], [21, 22]))


def test_a_window_includes_both_ends_despite_rounding():
    record = read(Experiment({"x": range(6)}, interval=0.1, window=(0.1, 0.3)))
    assert_equal(record.outputs["x"], [1, 2, 3])
    assert record.times == pytest.approx([0.1, 0.2, 0.3])


def test_inputs_between_the_start_and_the_window_are_kept():
    table = {"t": range(6), "x": range(6), "u": range(10, 16)}
    record = read(Experiment(table, start=1.5, window=(3, 4)))
    assert_equal(record.inputs["u"], [11, 12, 13, 14])
    assert_equal(record.outputs["x"], np.array([np.nan, np.nan, 3, 4]))


def test_a_job_keeps_its_own_copy_of_the_samples():
    values = np.ones(2)
    job = fracid.Job(DECAY, {"t": [0, 1], "x": values})
    values[:] = 7
    assert_equal(read(None, job).outputs["x"], [1, 1])


def test_another_model_is_fitted_to_the_same_data_and_settings(job):
    halved = fracid.fit(job.replace(model={"x": "-2*k*x"}))
    assert halved.values["k"] == pytest.approx(0.35, abs=0.005)
    assert halved.resolved.name == "decay"


def test_a_keyword_replaces_the_jobs_own():
    job = fracid.Job(DECAY, {"t": [0], "x": [1]}, seed=1, population=8)
    search = specification_to_fit(job, None, {"seed": 2}).search
    assert (search.seed, search.population) == (2, 8)


def test_the_description_accounts_for_every_row_and_column():
    frame = pd.DataFrame(LONG | {"x": [1, 2, 3, None, 5]})
    assert fracid.Job(DECAY, Experiment(frame, where={"Subject": 2})).describe_data() == [
        "Read 3 of 5 rows of data[0]: t = 't', x = 'x'; values missing: 1; not used: 'site'"
    ]


@pytest.mark.parametrize(
    ("keys", "field", "remedy"),
    [
        ({}, "time", "row 3, column 't': the time 0 comes after 1"),
        ({"time": "Subjects"}, "time", "did you mean 'Subject'"),
        ({"time": 0}, "time", "from 1 to 4"),
        ({"time": "t", "interval": 1}, "interval", "keep one"),
        ({"interval": 0}, "interval", "not a positive time"),
        ({"where": {"Subject": 3}}, "where", "choose from '1', '2'"),
        ({"where": {"Subject": 1}, "window": (5, 9)}, "window", "from 0 to 1"),
        ({"columns": {"xx": "x"}}, "columns.xx", "did you mean 'x'"),
        ({"inputs": {"u": "pump"}}, "inputs.u", "unknown column 'pump'"),
        ({"file": "also.csv"}, "file", "keep one"),
    ],
)
def test_a_wrong_key_is_named_with_its_remedy(keys, field, remedy):
    with pytest.raises(fracid.InputError) as caught:
        read(Experiment(pd.DataFrame(LONG), **keys))
    assert caught.value.field == f"data[0].{field}"
    assert remedy in caught.value.reason


@pytest.mark.parametrize(
    ("data", "remedy"),
    [
        ({"Age": [0], "x": [1]}, "set time to one of 'Age', 'x'"),
        ({"t": [0, np.nan], "x": [1, 2]}, "row 2 has no finite time"),
        ({"t": [0], "x": [1], "uu": [1]}, "unknown column 'uu'; did you mean 'u'"),
        ({"t": [0], "X": [1], " X": [1]}, "matches columns 2 and 3"),
        (pd.DataFrame({"t": [0], "volts": [1]}), "which of 't', 'volts' holds any of 'x'"),
    ],
)
def test_nothing_is_guessed_or_dropped_in_silence(data, remedy):
    with pytest.raises(fracid.InputError, match=remedy):
        read(data)
