"""Prints the tables of docs/solvers.md. Run it on a machine that is otherwise idle.

With `python -O`, pycaputo leaves out the checks that would slow it.
"""

import time

import numpy as np
from threadpoolctl import threadpool_limits

import fracid
from benchmarks.speed.timing import duration, ratio
from benchmarks.stiff.contenders import best_peer, fracid_time
from benchmarks.stiff.problems import VAN_DER_POL, relaxation, robertson
from benchmarks.tables import print_row
from tests.reference import mackey_glass

ORDERS, RATES = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8), (1e-2, 1.0, 1e2, 1e4, 1e6)
MACKEY_GLASS = {"beta": 0.2, "gamma": 0.1, "n": 10, "tau": 30, "order.x": 0.95}
SEEDS = range(100, 110)


def errors() -> None:
    print_row("tolerance", *(f"q {order:g}" for order in ORDERS), header=True)
    for tolerance in (1e-4, 1e-6, 1e-8):
        worst = []
        for order in ORDERS:
            problems = [relaxation(order, k) for k in RATES]
            worst.append(max(np.abs(p.solve(tolerance) - p.reference).max() for p in problems))
        print_row(f"{tolerance:.0e}", *(f"{error / tolerance:.2g}" for error in worst))


def speeds() -> None:
    print_row("problem", "error", "fracid", "the fastest peer", "ratio", header=True)
    fractional = (relaxation(0.5, 100), relaxation(0.9, 1e4), robertson(0.9))
    for problem in (*fractional, robertson(1.0), VAN_DER_POL):
        for error in (1e-3, 1e-5):
            (theirs, peer), ours = best_peer(problem, error), fracid_time(problem, error)
            beside = (f"{peer}, {duration(theirs)}", ratio(theirs / ours))
            shown = beside if theirs < np.inf else ("not reached", "")
            print_row(problem.name, f"{error:.0e}", duration(ours), *shown)


def delayed_fits() -> None:
    series, worst, held, seconds = mackey_glass(5_000, 20), [], [], []
    for seed in SEEDS:
        noisy = np.random.default_rng(seed).normal(series, 0.02 * series.std())
        data, began = {"t": np.arange(5_000.0), "x": noisy}, time.perf_counter()
        result = fracid.fit("mackey-glass", data, orders={"x": (0.7, 1)}, seed=seed)
        seconds.append(time.perf_counter() - began)
        worst.append(max(abs(result.values[n] / true - 1) for n, true in MACKEY_GLASS.items()))
        for name, true in MACKEY_GLASS.items():
            lower, upper = result.estimates[name].interval or (np.nan, np.nan)
            held.append(lower <= true <= upper)
    print_row(
        "fits", "worst error: median", "largest", "intervals that hold", "seconds", header=True
    )
    shares = (f"{np.median(worst):.2%}", f"{max(worst):.2%}", f"{sum(held)}/{len(held)}")
    print_row(len(worst), *shares, f"{np.median(seconds):.1f}")


if __name__ == "__main__":
    with threadpool_limits(limits=1):
        for table in (errors, delayed_fits, speeds):
            table()
            print()
