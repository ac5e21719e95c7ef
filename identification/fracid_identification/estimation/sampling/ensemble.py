"""Runs emcee's ensemble sampler until its chains are worth enough independent samples."""

from typing import NamedTuple

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.estimation.running.journal import Arrays, Offer
from fracid_identification.estimation.running.run import Run
from fracid_identification.estimation.sampling.convergence import Convergence, assess_chains
from fracid_identification.estimation.sampling.density import Density
from fracid_identification.estimation.sampling.proposal import StudentProposal

AGREED = 1.05
"""The R-hat of walkers that agree. Each half of a chain is then worth ten samples or more."""
_EFFECTIVE_SAMPLES = 4_000
"""They give each end of a 95% interval to about 2% of its distance from the middle."""
_MOST_SOLUTIONS = 100
"""For each effective sample that is wanted. A nearly Gaussian posterior takes about ten."""
_LEAST_WALKERS, _WALKERS_PER_UNKNOWN, _TWO_TILES = 32, 4, 16
"""Half of them move at once, which should fill the solver's tiles."""
_SHARES = (0.5, 0.35, 0.15)
"""Of the steps: independent proposals, differential evolution, and stretch moves."""
_WARM_UP = 0.25
"""The share of the chains that is dropped, however long they grow."""
_LEG, _FIRST_CHECK, _GROWTH = 8, 32, 1.25
"""Steps between checkpoints; and when the chains are judged, and the proposal fitted to them."""
_MOST_ROWS = 800
"""Longer chains are thinned, which bounds the memory and the checkpoints."""
_STREAM = 7_000


class Chains(NamedTuple):
    positions: Floats
    """By step, walker and coordinate; thinned, and without the warm-up."""
    steps: int
    convergence: Convergence


def sample(run: Run, density: Density) -> Chains | None:
    """None if the density is zero all about the estimate."""
    wanted = run.problem.fit.effective_samples or _EFFECTIVE_SAMPLES
    walkers = max(_LEAST_WALKERS, _WALKERS_PER_UNKNOWN * len(density.free))
    walkers += -walkers % _TWO_TILES
    most = _MOST_SOLUTIONS * wanted // walkers

    def stage(state: Arrays | None, offer: Offer) -> Arrays:
        going = state or _first_state(density, walkers, run.problem.seed)
        while np.isfinite(going["densities"]).all() and going["steps"] < most:
            run.tracker.fraction = float(max(going["done"], going["steps"] / most))
            _advance(going, density, run.problem.seed)
            if going["steps"] >= going["next_check"]:
                kept = _kept(going)
                sizes, r_hats = assess_chains(kept)
                if sizes.min() >= wanted and r_hats.max() <= AGREED:
                    break
                going.update(_moments(kept))
                going["next_check"] = _GROWTH * going["steps"]
                going["done"] = np.maximum(going["done"], min(sizes.min() / wanted, 1 / _GROWTH))
            offer(lambda: going)
        return {"positions": _kept(going), "steps": going["steps"]}

    found = run.journal.run(stage)
    run.tracker.fraction = None
    if not found["steps"]:
        return None
    return Chains(found["positions"], int(found["steps"]), assess_chains(found["positions"]))


def _first_state(density: Density, walkers: int, seed: int) -> Arrays:
    positions, densities = density.starts(walkers, np.random.default_rng((seed, _STREAM)))
    return {
        "positions": positions,
        "densities": densities,
        "chains": np.empty((0, *positions.shape)),
        "steps": np.array(0),
        "thinning": np.array(1),
        "next_check": np.array(_FIRST_CHECK),
        "done": np.array(0.0),
        **_moments(positions[None]),
    }


def _advance(state: Arrays, density: Density, seed: int) -> None:
    """One leg. Its random numbers follow from its number, so a checkpoint need not hold them."""
    import emcee  # which takes longer to import than a small fit to run

    proposal = StudentProposal(state["mean"], state["covariance"])
    moves = (emcee.moves.MHMove(proposal), emcee.moves.DEMove(), emcee.moves.StretchMove())
    sampler = emcee.EnsembleSampler(
        *state["positions"].shape,
        density,
        moves=list(zip(moves, _SHARES, strict=True)),
        vectorize=True,
    )
    sampler.log_prob_fn = density  # emcee's own wrapper prints a traceback when a fit is stopped.
    steps, thinning = int(state["steps"]), int(state["thinning"])
    random = np.random.RandomState(np.random.MT19937((seed, _STREAM + 1, steps)))
    start = emcee.State(state["positions"], state["densities"], random_state=random.get_state())
    rows = [state["chains"]]
    for now in sampler.sample(start, iterations=_LEG, store=False, skip_initial_state_check=True):
        steps += 1
        if not steps % thinning:
            rows.append(now.coords[None].copy())
    chains = np.concatenate(rows)
    if len(chains) >= _MOST_ROWS:
        chains, thinning = chains[1::2], 2 * thinning
    state.update(positions=now.coords, densities=now.log_prob, chains=chains)
    state.update(steps=np.array(steps), thinning=np.array(thinning))


def _kept(state: Arrays) -> Floats:
    return state["chains"][int(_WARM_UP * len(state["chains"])) :]


def _moments(chains: Floats) -> Arrays:
    draws = chains.reshape(-1, chains.shape[-1])
    return {"mean": draws.mean(axis=0), "covariance": np.atleast_2d(np.cov(draws, rowvar=False))}
