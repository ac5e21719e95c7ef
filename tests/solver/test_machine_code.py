"""When a tape is compiled depends on what the process did before, so no result may show it."""

import gc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fracid
from fracid_identification.models.tape import Op
from fracid_identification.solver import machine_code
from fracid_identification.solver.machine_code import HOT_STEPS, TieredTape
from fracid_identification.solver.program import CALL
from tests.solver.tapes import batch_of, values_of
from tests.synthetic import record

X, Y = np.random.default_rng(1).normal(size=(2, 64)) * 10.0 ** np.arange(-4, 4).repeat(8)
X[:3] = np.nan, np.inf, 0


def _grown(parts):
    pairs = st.tuples(parts, st.sampled_from("+-*/"), parts).map("({0[0]} {0[1]} {0[2]})".format)
    calls = st.tuples(st.sampled_from(["-", "sin", "abs", "exp", "erf"]), parts)
    return pairs | calls.map("{0[0]}({0[1]})".format)


EXPRESSIONS = st.recursive(st.sampled_from(["x", "y", "1", "0", "2.5", "x^3"]), _grown)


def calls_in(program):
    return np.count_nonzero(program.code[:, 0] == CALL)


def at_both_tiers(compute):
    results = []
    for hot_steps in (np.inf, 0):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(machine_code, "HOT_STEPS", hot_steps)
            results.append(compute())
    return results


@settings(max_examples=80)
@given(st.lists(EXPRESSIONS, min_size=1, max_size=4))
def test_compiling_changes_no_bit(texts):
    np.testing.assert_array_equal(*at_both_tiers(lambda: values_of(batch_of(*texts), X, Y)))


@pytest.mark.parametrize("stated", [{"objective": "filter"}, {"method": "implicit"}])
def test_nor_does_it_in_a_whole_fit(stated):
    data = record("financial", np.linspace(0, 6, 120), 0.01, noise=0.02)
    first, second = at_both_tiers(lambda: fracid.fit("financial", data, seed=1, **stated))
    assert first.estimates == second.estimates


def test_a_tape_is_compiled_once_all_its_programs_together_have_run_long():
    first, second = (TieredTape(batch_of(f"x/y/y - {k}*x*y*y*x/y").program) for k in (2, 3))
    assert calls_in(first.for_steps(HOT_STEPS - 1)) == 0
    assert calls_in(second.for_steps(1)) == 1


def test_arithmetic_waits_for_the_functions_that_do_not_need_it():
    program = batch_of("(x*y + 1)*x + sin(x) + (x - y)*y + exp(y) + tanh(x)/y").program
    ops = TieredTape(program).for_steps(HOT_STEPS).code[:, 0].tolist()
    assert ops == [Op.SIN, Op.EXP, Op.TANH, CALL]


def test_machine_code_outlives_its_place_in_the_cache(monkeypatch):
    monkeypatch.setattr(machine_code, "HOT_STEPS", 0)
    batch = batch_of("x*y*y/x + x*x*y")
    before = values_of(batch, X, Y)
    machine_code._use_of.cache_clear()
    gc.collect()
    np.testing.assert_array_equal(values_of(batch, X, Y), before)
