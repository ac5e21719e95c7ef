"""Runs the trials of a long study on every core, and keeps each outcome as it ends."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from hashlib import sha256
from multiprocessing import get_context
from operator import methodcaller
from pathlib import Path
from typing import Any, Protocol, TypeVar

from fracid.cores import available_cores

ROOT = Path(__file__).parents[1]
SHARED_SOURCES = (
    "identification/**/*.py",
    "identification/**/*.toml",
    "fracid/**/*.py",
    "tests/disturbed.py",
    "tests/reference.py",
)


class Runnable(Protocol):
    """Its `repr` tells it from every other."""

    threads: int

    def run(self) -> dict[str, Any]: ...


Trial = TypeVar("Trial", bound=Runnable)


def parse_studies(parser: ArgumentParser, names: Collection[str]) -> Namespace:
    """The parser's options, and as `studies` those of `names` that are asked for, or else all."""
    parser.add_argument("studies", nargs="*", default=names, help=", ".join(names))
    options = parser.parse_args()
    if unknown := set(options.studies) - set(names):
        parser.error(f"there is no study called {unknown.pop()}")
    return options


def journal_path(study: Path, sources: Iterable[str]) -> Path:
    """A new one whenever the library or the study's own `sources` change."""
    files = sorted(file for pattern in (*SHARED_SOURCES, *sources) for file in ROOT.glob(pattern))
    digest = sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
    return study / ".cache" / f"{digest}.jsonl"


def run(trials: Sequence[Trial], journal: Path) -> dict[Trial, dict[str, Any]]:
    """The outcome of each, from the journal if it is there. Timed fits have the machine alone."""
    lines = journal.read_text().splitlines(keepends=True) if journal.exists() else []
    whole = [line for line in lines if line.endswith("\n")]
    journal.parent.mkdir(exist_ok=True)
    journal.write_text("".join(whole))
    known = dict(map(json.loads, whole))
    missing = [trial for trial in trials if repr(trial) not in known]
    workers = max(1, available_cores() // max(trial.threads for trial in trials))
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool, journal.open("a") as file:
        for trial, outcome in zip(missing, pool.map(methodcaller("run"), missing), strict=True):
            known[repr(trial)] = outcome
            print(json.dumps([repr(trial), outcome]), file=file, flush=True)
    return {trial: known[repr(trial)] for trial in trials}
