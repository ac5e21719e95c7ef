"""Sampled intervals against exact and certified ones: `python -m benchmarks.posterior`."""

import argparse
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import fracid
from benchmarks.accuracy import measured
from benchmarks.tables import print_row

Intervals = Mapping[str, tuple[float, float]]

MISRA1A = {"b1": (2.3894212918e2, 2.7070075241), "b2": (5.5015643181e-4, 7.2668688436e-6)}
"""NIST's certified values and standard deviations, with 12 degrees of freedom."""
NOISE = 0.1
_TIMES = np.linspace(0, 2, 15)
DESIGN = np.vander(_TIMES, 3, increasing=True)


class Case(NamedTuple):
    job: fracid.Job
    exact: Intervals


def parabola(seed: int, priors: Mapping[str, Any], **settings: Any) -> tuple[fracid.Job, Any]:
    """A job that is linear in a, b and c, and its 15 samples."""
    y = np.random.default_rng(seed).normal(DESIGN @ [1, -2, 0.5], NOISE)
    parameters = {name: {"bounds": (-20, 20), "prior": priors.get(name)} for name in "abc"}
    model = {"outputs": {"y": "a + b*t + c*t^2"}, "parameters": parameters}
    return fracid.Job({}, {"t": _TIMES, "y": y}, seed=seed, **model, **settings), y


def about(centres: Any, reaches: Any) -> Intervals:
    return {n: (c - r, c + r) for n, c, r in zip("abc", centres, reaches, strict=True)}


def known_noise(seed: int) -> Case:
    """With a normal prior on b, the posterior is normal."""
    job, y = parabola(seed, {"b": {"normal": (-1.8, 0.1)}}, sigma=NOISE)
    covariance = np.linalg.inv(DESIGN.T @ DESIGN / NOISE**2 + np.diag([0, 1 / 0.1**2, 0]))
    mean = covariance @ (DESIGN.T @ y / NOISE**2 + [0, -1.8 / 0.1**2, 0])
    return Case(job, about(mean, stats.norm.ppf(0.975) * np.sqrt(np.diag(covariance))))


def unknown_noise(seed: int) -> Case:
    """With flat priors, the posterior is Student's t."""
    job, y = parabola(seed, {})
    mean, [squares], *_ = np.linalg.lstsq(DESIGN, y)
    errors = np.sqrt(np.diag(np.linalg.inv(DESIGN.T @ DESIGN)) * squares / 12)
    return Case(job, about(mean, stats.t.ppf(0.975, 12) * errors))


def misra1a(folder: Path) -> Case:
    t = stats.t.ppf(0.975, 12)
    certified = {name: (value - t * sd, value + t * sd) for name, (value, sd) in MISRA1A.items()}
    return Case(measured.misra1a(folder), certified)


def misra1a_by_quadrature(folder: Path) -> Case:
    """The model is not linear, so its exact posterior is a little skewed: as S^-7 on a grid."""
    y, x = np.loadtxt(folder / "nist_Misra1a.dat", skiprows=60).T
    b1, b2 = (value + sd * np.linspace(-12, 12, 2_401) for value, sd in MISRA1A.values())
    shapes = -np.expm1(-np.outer(b2, x))
    squares = y @ y - 2 * np.outer(b1, shapes @ y) + np.outer(b1**2, (shapes**2).sum(axis=1))
    density = squares ** (-len(y) / 2)
    exact = {"b1": tails(b1, density.sum(axis=1)), "b2": tails(b2, density.sum(axis=0))}
    return Case(measured.misra1a(folder), exact)


def tails(grid: Any, density: Any) -> tuple[float, float]:
    """The equal-tailed 95% interval of a density on an even grid."""
    low, high = np.interp([0.025, 0.975], (density.cumsum() - density / 2) / density.sum(), grid)
    return low, high


def errors_of(result: fracid.Result, exact: Intervals) -> tuple[float, float]:
    """The worst relative error of a width, and of an end as a share of half the width."""
    found = np.array([result.estimates[name].interval for name in exact])
    wanted = np.array(list(exact.values()))
    widths = np.diff(wanted)
    return np.abs(np.diff(found) / widths - 1).max(), np.abs((found - wanted) / widths * 2).max()


def _cases(folder: Path | None) -> Iterator[tuple[str, Callable[[int], Case]]]:
    yield "Parabola, stated noise, one normal prior", known_noise
    yield "Parabola, unknown noise", unknown_noise
    if folder:
        yield "Misra1a, against the certified intervals", lambda _: misra1a(folder)
        exact = misra1a_by_quadrature(folder)
        yield "Misra1a, against its posterior by quadrature", lambda _: exact


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--data", type=Path, help="the folder that holds nist_Misra1a.dat")
    arguments = parser.parse_args()
    headings = ("Worst width", "Worst end", "Fewest effective samples", "Largest R-hat")
    print_row("Problem", *headings, "`POOR_SAMPLING`", header=True)
    for name, make in _cases(arguments.data):
        rows = []
        for seed in range(1, arguments.seeds + 1):
            job, exact = make(seed)
            result = fracid.fit(job, intervals="posterior", seed=seed, holdout=0, threads=1)
            assert result.posterior
            figures = (result.posterior.effective_samples, result.posterior.r_hat)
            warned = any(warning.code == "POOR_SAMPLING" for warning in result.warnings)
            rows.append((*errors_of(result, exact), *figures, warned))
        widths, ends, sizes, r_hats, warnings = np.transpose(rows)
        worst = (f"{widths.max():.1%}", f"{ends.max():.1%}", f"{sizes.min():,.0f}")
        print_row(name, *worst, f"{r_hats.max():.3f}", int(warnings.sum()))
    if folder := arguments.data:
        exact, certified = (
            np.array([*case(folder).exact.values()]) for case in (misra1a_by_quadrature, misra1a)
        )
        skew = np.abs((exact - certified) / np.diff(certified) * 2).max()
        print(f"\nMisra1a's posterior by quadrature is up to {skew:.1%} from the certified ends.")


if __name__ == "__main__":
    main()
