"""Published problems with about 20 unknowns: `auto`, and multistart least squares for as long.

The folder has a job.toml and a published.json, of the published estimates, for each problem.
"""

import argparse
import json
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import fracid
from benchmarks.tables import print_row, share
from fracid.cores import available_cores
from fracid.jobs.job import specification_to_fit
from fracid_identification.estimation.likelihood.likelihood import likelihood_of
from fracid_identification.estimation.optimization.deep_search import DeepSearch
from fracid_identification.estimation.predictors.free_run import FreeRun
from fracid_identification.estimation.running.run import Run
from fracid_identification.job.resolve import resolve
from fracid_identification.results.controls import Controls
from fracid_identification.search.minima import CHILDREN

NEAR_ENOUGH = 1.0
_BATCHES, _FINALISTS = 4, 3
"""Of so many batches of random starts, the best few are followed to their minima."""


class Problem:
    def __init__(self, folder: Path) -> None:
        # The published values are of a free run, and a default fit may go on to the filter.
        self.job = fracid.Job.load(folder / "job.toml").replace(objective="trajectory")
        self._run = Run(
            resolve(specification_to_fit(self.job, None, {})), Controls(available_cores())
        )
        self._objective = likelihood_of(FreeRun(self._run.problem, self._run.pool))
        self.published = self.score(json.loads((folder / "published.json").read_text()))

    def score(self, values: dict[str, float]) -> float:
        """The negative log-likelihood, solved closely, so that the solver's error gains nothing."""
        space, integrator = self._objective.space, self._objective.integrator
        exact = replace(self._objective, integrator=integrator.finer(10))
        point = space.points(np.array([values[name] for name in space.names]))
        found = exact.log_likelihood(point)
        return -found[0] if found else np.inf

    def auto(self, seed: int) -> tuple[float, float]:
        """The score of the default search, and its seconds."""
        began = time.perf_counter()
        values = fracid.fit(self.job, seed=seed).values
        return self.score(values), time.perf_counter() - began

    def multistart(self, seed: int, seconds: float) -> float:
        """With the deep search's own descents, but every start at random."""
        space, random = self._objective.space, np.random.default_rng(seed)
        search = DeepSearch(self._run, self._objective, space.centre, space.everything)
        best, deadline = search.rule.no_nests(), time.perf_counter() + seconds
        while time.perf_counter() < deadline:
            starts = random.uniform(
                space.lower, space.upper, (_BATCHES, CHILDREN, len(space.names))
            )
            found = search.rule.select(*map(search.descend, starts))
            going = np.vstack([found.points[:_FINALISTS], best.points[:1]])
            best = search.rule.select(best, search.descend(going, final=True))
        return self.score(dict(zip(space.names, space.values(best.points[0]), strict=True)))


@np.errstate(all="ignore")
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seeds", nargs="+", type=int, default=range(1, 6))
    options = parser.parse_args()
    print_row("problem", "published", "seed", "auto", "seconds", "multistart", header=True)
    for folder in options.folders:
        problem, scores = Problem(folder), []
        for seed in options.seeds:
            ours, seconds = problem.auto(seed)
            scores.append((ours, theirs := problem.multistart(seed, seconds)))
            cells = (f"{ours:.1f}", f"{seconds:.0f}", f"{theirs:.1f}")
            print_row(folder.name, f"{problem.published:.1f}", seed, *cells)
        ours, theirs = map(share, np.transpose(scores) < problem.published + NEAR_ENOUGH)
        print_row(folder.name, "within 1, or better", "", ours, "", theirs)


if __name__ == "__main__":
    with threadpool_limits(limits=1):
        main()
