"""Runs every contender on every problem, and prints the tables of docs/auto.md."""

import argparse

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.auto.contenders import PAPERS, RIVALS, run_auto, run_rival
from benchmarks.auto.problems import CASES
from benchmarks.tables import print_row


def expected_evaluations(runs: list[tuple[bool, int]]) -> float:
    """All the evaluations spent, per success."""
    successes = sum(succeeded for succeeded, _ in runs)
    return sum(spent for _, spent in runs) / successes if successes else np.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.runs)

    successes = dict.fromkeys(["auto", *RIVALS], 0)
    costs: dict[str, list[float]] = {name: [] for name in successes}
    ratios = []
    print_row(
        "problem",
        "unknowns",
        "auto",
        "evaluations",
        "best of the 27",
        "evaluations",
        "ratio",
        header=True,
    )
    for case in CASES:
        problem, objective, target = case.build()
        runs = {"auto": [run_auto(problem, objective, target, seed) for seed in seeds]}
        runs |= {n: [run_rival(n, objective, target, seed) for seed in seeds] for n in RIVALS}
        for name, outcomes in runs.items():
            successes[name] += sum(succeeded for succeeded, _ in outcomes)
            costs[name].append(expected_evaluations(outcomes))
        best = min(PAPERS, key=lambda name: costs[name][-1])
        ours, theirs = costs["auto"][-1], costs[best][-1]
        ratios.append(ours / theirs)
        print_row(
            case.name,
            len(objective.space.names),
            f"{sum(succeeded for succeeded, _ in runs['auto'])}/{options.runs}",
            *(
                f"{ours:,.0f}",
                best if theirs < np.inf else "none",
                f"{theirs:,.0f}",
                f"{ratios[-1]:.2f}",
            ),
        )
    print(f"\nMedian ratio to the best of the 27 on each problem: {np.median(ratios):.2f}\n")
    print_row(
        "contender",
        "successes",
        "evaluations on the median problem",
        "auto's median ratio",
        header=True,
    )
    for name in sorted(successes, key=lambda name: (-successes[name], np.median(costs[name]))):
        ratio = np.median(np.divide(costs["auto"], costs[name]))
        total = f"{successes[name]}/{options.runs * len(CASES)}"
        print_row(name, total, f"{np.median(costs[name]):,.0f}", f"{ratio:.2f}")


if __name__ == "__main__":
    with threadpool_limits(limits=1):
        main()
