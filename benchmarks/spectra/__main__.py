"""Prints the figures of docs/spectra.md. The peers are in the extra `bench`.

The seeds are not those on which the search was designed, which were below 1,000.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import journal
from benchmarks.spectra.trials import PROGRAMS, Drift, Joint, Ordinary, Recovery
from benchmarks.tables import grouped, print_table, share
from tests.spectra.circuits import FORMULAS

_FIRST, _SEEDS, _SAME = 1_000, 40, 1.01
_HERE = Path(__file__).parent


def _run(trials: list[Any]) -> dict[Any, dict[str, Any]]:
    sources = ("benchmarks/spectra/*.py", "tests/spectra/circuits.py")
    return journal.run(trials, journal.journal_path(_HERE, sources))


def _trials(program: str, seeds: int = _SEEDS) -> list[Recovery]:
    return [Recovery(c, _FIRST + seed, program) for seed in range(seeds) for c in FORMULAS]


def _best(*outcomes: dict[str, Any]) -> float:
    return float(min(min(each["polished"], each["from truth"]) for each in outcomes))


def recovery(_: argparse.Namespace) -> None:
    found = _run(_trials("fracid"))
    groups = grouped(found, lambda trial: trial.circuit) | {"all": list(found.values())}
    rows = [
        (
            name,
            share(each["squares"] < _SAME * _best(each) for each in group),
            f"{np.mean([flag for each in group for flag in each['holds']]):.1%}",
            share(each["fractional"] for each in group if each["fractional"] is not None),
            share(
                "MODEL_MISMATCH" in e["doubted"] or "SPECTRUM_INCONSISTENT" in e["doubted"]
                for e in group
            ),
            f"{np.median([each['seconds'] for each in group]):.2f}",
        )
        for name, group in groups.items()
    ]
    headings = ("circuit", "best fit", "intervals hold", "fractional", "false alarms", "seconds")
    print_table("Recovery", [headings, *rows])


def peers(options: argparse.Namespace) -> None:
    ours = {(t.circuit, t.seed): each for t, each in _run(_trials("fracid")).items()}
    rows = []
    for program in reversed(PROGRAMS):
        found = _run(_trials(program, options.global_seeds if "global" in program else _SEEDS))
        pairs = [(each, ours[trial.circuit, trial.seed]) for trial, each in found.items()]
        ratios = [theirs["seconds"] / own["seconds"] for theirs, own in pairs]
        rows.append(
            (
                program,
                share(pair[0]["squares"] < _SAME * _best(*pair) for pair in pairs),
                share(pair[0]["polished"] < _SAME * _best(*pair) for pair in pairs),
                share(pair[1]["squares"] < _SAME * _best(*pair) for pair in pairs),
                f"{np.median(ratios):.3g} ({min(ratios):.3g} to {max(ratios):.3g})",
            )
        )
    headings = ("program", "best fit", "after SciPy", "fracid", "its time over fracid's")
    print_table("Peers", [headings, *rows])


def checks(_: argparse.Namespace) -> None:
    plain = _run([Ordinary(_FIRST + seed) for seed in range(600)]).values()
    rows = [(key, share(each[key] for each in plain)) for key in ("fractional", "inconsistent")]
    print_table("Ordinary circuits", [("called", "spectra"), *rows])
    sizes = [(drift, noise) for noise in (0.002, 0.01) for drift in (0.03, 0.1, 0.3)]
    found = _run([Drift(*size, _FIRST + seed) for size in sizes for seed in range(20)])
    groups = grouped(found, lambda trial: f"{trial.share:.0%} under {trial.noise:.1%}")
    rows = [(name, share(each["inconsistent"] for each in group)) for name, group in groups.items()]
    print_table("Drift", [("drift and noise", "inconsistent"), *rows])


def joint(_: argparse.Namespace) -> None:
    found = list(_run([Joint(_FIRST + seed) for seed in range(100)]).values())
    rows = [
        (name, *(f"{error:.3%}" for error in np.median([e["errors"][name] for e in found], axis=0)))
        for name in ("sweep", "pulse", "both")
    ]
    print_table("Median standard errors", [("records", "R0", "R1", "CPE1_Q", "CPE1_n"), *rows])
    print("\nIntervals that hold:", share(flag for each in found for flag in each["holds"]))


def scale(_: argparse.Namespace) -> None:
    rows = []
    for count in (100, 1_000):
        command = [sys.executable, "-m", "benchmarks.spectra.scale", str(count)]
        printed = subprocess.run(command, capture_output=True, check=True, text=True).stdout
        rows.append((count, *(f"{float(each):.1f}" for each in printed.split())))
    print_table("One table", [("spectra", "seconds", "megabytes added"), *rows])


STUDIES = {study.__name__: study for study in (recovery, peers, checks, joint, scale)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    help_text = "for each circuit, in impedance.py's global fit; each takes a minute or more"
    parser.add_argument("--global-seeds", type=int, default=_SEEDS, help=help_text)
    chosen = journal.parse_studies(parser, STUDIES)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for wanted in chosen.studies:
        STUDIES[wanted](chosen)
