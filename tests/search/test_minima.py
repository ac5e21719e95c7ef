import numpy as np
import pytest

from fracid_identification.search.minima import CHILDREN, MinimaSearch, Nests
from fracid_identification.search.registry import compose

SEARCH = MinimaSearch(compose("auto", {}, 40), np.full(4, -10.0), np.full(4, 10.0), apart=2.0)


def moves(curvature):
    """Those of the flights from one nest, at the origin."""
    nests, rng = Nests(np.zeros((1, 4)), np.zeros(1)), np.random.default_rng(1)
    return np.vstack([SEARCH.propose(nests, curvature[None], rng)[:16] for _ in range(200)])


def test_a_flight_follows_the_valley():
    wall = np.array([1.0, -1, 0, 0])
    free, held = moves(np.zeros((4, 4))), moves(1e9 * np.outer(wall, wall))
    assert np.abs(held @ wall).max() < 1e-3 < np.abs(free @ wall).mean()
    assert np.abs(held[:, 0]).mean() > 0.5 * np.abs(free[:, 0]).mean()
    np.testing.assert_allclose(held[:, 2:], free[:, 2:], atol=1e-4)


def test_a_flight_changes_few_coordinates_by_heavy_tailed_steps_within_the_box():
    steps = np.abs(moves(np.zeros((4, 4))))
    assert np.mean(steps > 0) == pytest.approx(0.25 + 0.75**4 / 4, abs=0.02)
    assert 5 * np.median(steps[steps > 0]) < steps.max() <= 10


def test_without_nests_the_children_are_scattered():
    children = SEARCH.propose(SEARCH.no_nests(), np.empty((0, 4, 4)), np.random.default_rng(1))
    assert len(np.unique(children, axis=0)) == CHILDREN


def test_a_plateau_gets_one_nest_and_what_diverged_none():
    losses = np.array([7.0, 5.5, np.inf, 5.0, -3.0, 6.9, np.nan, 7.5])
    chosen = SEARCH.select(Nests(np.arange(8.0)[:, None], losses))
    assert chosen.points.ravel().tolist() == [4, 3, 7]
