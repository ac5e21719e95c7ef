"""The sharing of tiles among threads of unlike speed, each on a simulated clock."""

import threading
from types import SimpleNamespace

import pytest

from fracid_identification.solver import threads

STEPS, WORK = range(3, 103), 1e8


@pytest.fixture
def clock(monkeypatch):
    class Clock(threading.local):
        now = 0.0

    clock = Clock()
    monkeypatch.setattr(threads, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    return clock


def share(pool, tiles, clock, slowness):
    """Each tile's steps in the order taken, and the calling thread's share of them all."""
    taken, caller, own = [[] for _ in range(tiles)], threading.current_thread(), []

    def advance(first, last, start, stop):
        count, is_caller = (last - first) * (stop - start), threading.current_thread() is caller
        clock.now += count * (slowness if is_caller else 1)
        own.append(count * is_caller)
        for tile in range(first, last):
            taken[tile] += range(start, stop)

    pool.share(advance, tiles, STEPS, WORK)
    return taken, sum(own) / (tiles * len(STEPS))


@pytest.mark.parametrize("slowness", [0.01, 1, 1.7, 100])
@pytest.mark.parametrize(("count", "tiles"), [(2, 2), (2, 5), (3, 4), (3, 8)])
def test_every_step_is_taken_once_and_in_order(clock, count, tiles, slowness):
    with threads.ThreadPool(count) as pool:
        for _ in range(3):
            assert share(pool, tiles, clock, slowness)[0] == [list(STEPS)] * tiles


@pytest.mark.parametrize(("count", "slowness", "fair"), [(2, 2, 1 / 3), (3, 0.5, 1 / 2)])
def test_a_thread_is_given_work_in_proportion_to_its_speed(clock, count, slowness, fair):
    with threads.ThreadPool(count) as pool:
        share(pool, 8, clock, slowness)
        assert share(pool, 8, clock, slowness)[1] == pytest.approx(fair, abs=0.01)
