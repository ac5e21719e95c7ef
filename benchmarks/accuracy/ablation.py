"""Switches each special rule of the estimation off in turn, and counts what that harms or helps.

The fits are a sample of the accuracy studies, on other seeds than those that they report.
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.accuracy.rules import RULES
from benchmarks.accuracy.studies import FIRST_SEED, STUDIES
from benchmarks.accuracy.trials import DISTRUST, SOURCES, Trial, is_recovered, is_silently_wrong
from benchmarks.journal import journal_path, parse_studies, run
from benchmarks.tables import print_table
from fracid.kernels import load_kernels

_FIRST_SEED = 4_000
_ALL_ON = ""


def _sample(study: str, every: int, **changes: Any) -> list[Trial]:
    return [
        replace(trial, seed=trial.seed - FIRST_SEED + _FIRST_SEED, **changes)
        for trial in STUDIES[study].trials[::every]
    ]


_TEMPLATES = _sample("templates", 2)
TRIALS = {
    "estimates": _sample("disturbed", 7) + _TEMPLATES[: len(_TEMPLATES) // 2],
    "orders": _sample("order", 11) + _sample("wrong", 2) + _TEMPLATES[:12:2],
    "templates": _TEMPLATES,
    "synchronized": _sample(
        "disturbed", 19, settings=(("objective", "synchronized"), ("order_test", False))
    ),
}


@dataclass(frozen=True)
class Ablation:
    """One record, fitted with every rule on and then with each of these off."""

    trial: Trial
    rules: tuple[str, ...]
    threads: int = 1

    def run(self) -> dict[str, Any]:
        outcomes = {_ALL_ON: self.trial.run()}
        for name in self.rules:
            with RULES[name].switched_off():
                outcomes[name] = self.trial.run()
        return outcomes


def faults(trial: Trial, outcome: dict[str, Any]) -> set[str]:
    """What a user would hold against a fit."""
    system, distrusted = trial.system, bool(DISTRUST & set(outcome["warnings"]))
    fractional = not trial.fitted and min(system.orders) < 1
    right_model = not (trial.fitted or system.leak or system.rate != 1)
    found = {
        "wrong verdict": outcome["fractional"] != fractional,
        "silently wrong": is_silently_wrong(outcome),
        "not recovered": right_model and not is_recovered(outcome),
        "false alarm": right_model and distrusted,
        "no mismatch": not right_model and "MODEL_MISMATCH" not in outcome["warnings"],
    }
    return {fault for fault, shown in found.items() if shown}


def table(results: dict[Ablation, dict[str, Any]]) -> Iterator[Sequence[object]]:
    yield "rule off", "fits", "new faults", "faults gone", "intervals that hold: on", "off", "work"
    for name in dict.fromkeys(name for ablation in results for name in ablation.rules):
        pairs = [
            (ablation.trial, outcomes[_ALL_ON], outcomes[name])
            for ablation, outcomes in results.items()
            if name in ablation.rules
        ]
        new: Counter[str] = Counter()
        gone: Counter[str] = Counter()
        for trial, on, off in pairs:
            new.update(faults(trial, off) - faults(trial, on))
            gone.update(faults(trial, on) - faults(trial, off))
        _, *sides = zip(*pairs, strict=True)
        held = [sum(e["held"] for o in side for e in o["estimates"].values()) for side in sides]
        work = [sum(outcome.get("evaluations", 0) for outcome in side) for side in sides]
        counts = (", ".join(f"{fault} {n}" for fault, n in c.items()) for c in (new, gone))
        yield name, len(pairs), *counts, *held, f"{work[1] / work[0]:.2f}"


def main() -> None:
    options = parse_studies(argparse.ArgumentParser(description=__doc__), TRIALS)
    load_kernels()
    journal = journal_path(Path(__file__).parent, (*SOURCES, "benchmarks/accuracy/rules.toml"))
    for title in options.studies:
        rules = tuple(name for name, rule in RULES.items() if rule.trials == title)
        print_table(title, table(run([Ablation(each, rules) for each in TRIALS[title]], journal)))


if __name__ == "__main__":
    main()
