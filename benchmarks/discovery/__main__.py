"""Runs the studies of discovery and prints their tables. A run that is stopped goes on."""

import argparse
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import fracid
from benchmarks.discovery.families import EVERY_FAMILY, SYSTEMS, FamilyTrial
from benchmarks.discovery.hidden import HiddenTrial, jerk_systems, sparse_systems
from benchmarks.discovery.missing import COSTLY, MODELS, MissingTrial
from benchmarks.discovery.ordinary import polynomial_systems
from benchmarks.discovery.records import DISTRUST
from benchmarks.discovery.trials import OrdinaryTrial, TemplateTrial
from benchmarks.journal import journal_path, parse_studies, run
from benchmarks.tables import grouped, print_table, share
from fracid.kernels import load_kernels

Outcomes = Mapping[Any, dict[str, Any]]

SOURCES = ("benchmarks/discovery/[!_]*.py", "benchmarks/discovery/*.toml")
TEMPLATES = ("liu", "genesio-tesi", "newton-leipnik", "volta", "hyperchaotic-chen", "lu")
"""The method was designed on financial, lorenz, chen, rossler and arneodo."""
NOISE = (0.02, 0.05, 0.1)
SEEDS = range(100, 104)
MODELLED = [name for name, each in MODELS.items() if not each.get("design")]
ORDER_ERROR = 0.01


def _unwarned(group: Sequence[dict[str, Any]]) -> int:
    return sum(not (each["exact"] or DISTRUST & set(each["warnings"])) for each in group)


def _median(group: Sequence[dict[str, Any]], key: str) -> float:
    return float(np.median([each[key] for each in group]))


def _templates(outcomes: Outcomes) -> Iterator[Sequence[object]]:
    yield (
        *("records", "exact", "wrong with no warning", "median error of a coefficient"),
        *("worst order's error: median", "largest"),
    )
    clean = {trial: each for trial, each in outcomes.items() if trial.condition == "clean"}
    groups = grouped(outcomes, lambda trial: f"{trial.noise:.0%} noise, {trial.condition}")
    for title, group in (groups | grouped(clean, lambda trial: trial.name)).items():
        yield (
            *(title, share(each["exact"] for each in group), _unwarned(group)),
            *(f"{_median(group, 'median'):.2%}", f"{_median(group, 'order_error'):.4f}"),
            f"{max(each['order_error'] for each in group):.4f}",
        )


def _ordinary(outcomes: Outcomes) -> Iterator[Sequence[object]]:
    yield (
        *("noise", "exact", "pysindy", "median error", "pysindy", "median ratio"),
        *("wrong with no warning", "called fractional", "missed"),
    )
    for title, group in grouped(outcomes, lambda trial: f"{trial.noise:.0%}").items():
        peers = [each["peer"] for each in group]
        ratios = [each["error"] / each["peer"]["error"] for each in group]
        yield (
            *(title, *(share(each["exact"] for each in side) for side in (group, peers))),
            *(f"{_median(side, 'error'):.3%}" for side in (group, peers)),
            *(f"{np.median(ratios):.2f}", _unwarned(group), sum(e["fractional"] for e in group)),
            ", ".join(each["name"] for each in group if not each["exact"]),
        )


def _unseen_systems() -> list[str]:
    """The method was designed on every fourth."""
    return [name for place, name in enumerate(sparse_systems()) if place % 4 != 2]


def _missed(group: Sequence[dict[str, Any]], key: str = "exact") -> str:
    return ", ".join(dict.fromkeys(each["name"] for each in group if not each[key]))


def _hidden(outcomes: Outcomes) -> Iterator[Sequence[object]]:
    yield (
        *("systems", "exact", f"and every order within {ORDER_ERROR}", "wrong with no warning"),
        *("seconds: median", "longest", "missed"),
    )
    every = list(outcomes.values())
    kinds = {"ordinary": False, "fractional": True}
    groups = {kind: [e for e in every if e["fractional"] == it] for kind, it in kinds.items()}
    for title, group in (groups | {"all": every}).items():
        close = (each["exact"] and each["order_error"] < ORDER_ERROR for each in group)
        yield (
            *(title, share(each["exact"] for each in group), share(close), _unwarned(group)),
            *(f"{_median(group, 'seconds'):.0f}", f"{max(e['seconds'] for e in group):.0f}"),
            _missed(group) * (title != "all"),
        )


def _missing(outcomes: Outcomes) -> Iterator[Sequence[object]]:
    yield (
        *("the model", "found", "the very term", "wrong with no warning"),
        *("a term called needless", "seconds: median", "missed"),
    )
    costly = {trial: each for trial, each in outcomes.items() if each["cost"] > COSTLY}
    titles = {"lost": "lacks a term of its own", "gained": "lacks a small new term"}
    groups = grouped(costly, lambda trial: titles[trial.fault]) | {"either": list(costly.values())}
    for title, group in groups.items():
        silent = _unwarned([each | {"exact": each["found"]} for each in group])
        yield (
            *(title, *(share(each[key] for each in group) for key in ("found", "same")), silent),
            *(sum(bool(each["needless"]) for each in group), f"{_median(group, 'seconds'):.0f}"),
            _missed(group, "found") * (title != "either"),
        )


def _right(outcomes: Outcomes) -> Iterator[Sequence[object]]:
    group = list(outcomes.values())
    yield "gains a term", "gains an effect", "a term called needless", "seconds: median"
    yield (
        share(bool(each["added"]) for each in group),
        share("INSTRUMENT_EFFECT" in each["warnings"] for each in group),
        *(share(bool(each["needless"]) for each in group), f"{_median(group, 'seconds'):.0f}"),
    )


def _families(outcomes: Outcomes) -> Iterator[Sequence[object]]:
    yield (
        "families",
        "exact",
        "wrong with no warning",
        "seconds: median",
        "wrong with no warning in",
    )
    for title, group in grouped(outcomes, lambda trial: ", ".join(trial.families)).items():
        silent = [each for each in group if not DISTRUST & set(each["warnings"])]
        yield (
            *(title, share(each["exact"] for each in group), _unwarned(group)),
            *(f"{_median(group, 'seconds'):.0f}", _missed(silent)),
        )


STUDIES: Mapping[str, tuple[Callable[[], list[Any]], Callable[[Outcomes], Any]]] = {
    "templates": (
        lambda: (
            [TemplateTrial(name, s, noise) for noise in NOISE for name in TEMPLATES for s in SEEDS]
            + [TemplateTrial(name, SEEDS[0], NOISE[0], "all three") for name in TEMPLATES]
        ),
        _templates,
    ),
    "dysts": (
        # The method was designed on the others.
        lambda: [
            OrdinaryTrial(name, SEEDS[0], noise)
            for noise in (0.01, 0.05)
            for name in list(polynomial_systems())[1::2]
        ],
        _ordinary,
    ),
    "hidden": (
        lambda: [
            HiddenTrial(name, SEEDS[0] + place // 2, fractional=place % 2 == 0)
            for place, name in enumerate(_unseen_systems())
        ],
        _hidden,
    ),
    "one-channel": (
        lambda: [
            HiddenTrial(name, SEEDS[0], fractional, channels=("x",))
            for name in _unseen_systems()
            if name in jerk_systems()
            for fractional in (False, True)
        ],
        _hidden,
    ),
    "missing": (
        lambda: [
            MissingTrial(name, 1_000 + 20 * place + run, "lost" if run < 3 else "gained")
            for place, name in enumerate(MODELLED)
            for run in range(14)
        ],
        _missing,
    ),
    "right": (
        lambda: [
            MissingTrial(name, 2_000 + 10 * place + run, "right")
            for place, name in enumerate(MODELLED)
            for run in range(10)
        ],
        _right,
    ),
    "families": (
        lambda: [
            FamilyTrial(name, SEEDS[0], families)
            for families in (EVERY_FAMILY, EVERY_FAMILY[:1])
            for name, each in SYSTEMS.items()
            if not each.get("design")
        ],
        _families,
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measured", type=Path, help="the folder of the lynx and hare pelts")
    options = parse_studies(parser, STUDIES)
    load_kernels()
    journal = journal_path(Path(__file__).parent, SOURCES)
    for name in options.studies:
        trials, table = STUDIES[name]
        print_table(name, table(run(trials(), journal)))
    if options.measured:
        pelts = fracid.Experiment(options.measured / "hudson_bay_lynx_hare.csv", time="Year")
        print(f"\n{fracid.discover(pelts, seed=SEEDS[0])}")


if __name__ == "__main__":
    main()
