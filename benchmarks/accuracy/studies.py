"""The trials of each study, and the table that sums them up."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from benchmarks.accuracy import laboratory, samples
from benchmarks.accuracy.trials import (
    DISTRUST,
    Trial,
    is_recovered,
    is_silently_wrong,
    worst_error,
)
from benchmarks.tables import grouped, share
from tests.disturbed import CONDITIONS, System

Outcomes = Mapping[Trial, dict[str, Any]]
Rows = Iterator[Sequence[object]]

FIRST_SEED = 6_000
"""The methods were developed on lower seeds."""
DURATIONS = {
    **{"financial": 230, "lorenz": 30, "chen": 11, "lu": 20, "rossler": 200, "liu": 76},
    **{"chua": 212, "arneodo": 963, "genesio-tesi": 350, "newton-leipnik": 274, "volta": 20},
    **{"duffing": 285, "hyperchaotic-chen": 19},
}
"""Twenty-five Lyapunov times, or the template's own duration if that is longer."""


def system(name: str, order: float | None = None, **changes: Any) -> System:
    return System(name, DURATIONS[name], order, **changes)


def seeds(count: int, first: int = 0) -> range:
    return range(FIRST_SEED + first, FIRST_SEED + first + count)


class Study(NamedTuple):
    trials: Sequence[Trial]
    table: Callable[[Outcomes], Rows]
    """Its first row is the heading."""


_SYSTEMS = (
    *(system("lu", 1.0), system("duffing", 1.0)),
    *(system("lu", 0.92), system("newton-leipnik", 0.95), system("hyperchaotic-chen", 0.95)),
)
_DISTURBED = [
    Trial(each, seed, condition, first_alone)
    for c, condition in enumerate(CONDITIONS)
    for s, each in enumerate(_SYSTEMS)
    for first_alone in (True, False)
    for seed in seeds(10, first=100 * c + 20 * s + 10 * first_alone)
]
_FLAWS = {
    "lu": ({"leak": 0.4}, {"rate": 1.03}, {"leak": 0.2, "rate": 0.98}),
    "duffing": ({"leak": 0.02}, {"rate": 1.03}, {"leak": 0.01, "rate": 0.98}),
}
_FLAWED = [
    Trial(system(name, 1.0, **flaw), seed, condition, first_alone=seed % 2 == 0)
    for name, flaws in _FLAWS.items()
    for f, flaw in enumerate(flaws)
    for c, condition in enumerate(CONDITIONS)
    for seed in seeds(2, first=10 * f + 2 * c)
]
_WRONG = [
    Trial(system(true, 1.0), seed, condition, first_alone=True, fitted=fitted)
    for true, fitted in (
        ("lu", "lorenz"),
        ("lu", "rossler"),
        ("duffing", "chua"),
        ("lorenz", "chen"),
    )
    for condition, seed in zip(("clean", "all three"), seeds(2), strict=True)
]
_TEMPLATES = [
    Trial(system(name), seed, first_alone=first_alone)
    for first_alone in (True, False)
    for name in DURATIONS
    for seed in seeds(2)
]
_LORENZ = [
    Trial(System("lorenz", 50, 0.995, samples=10_000), seed, first_alone=True, noise=0.05)
    for seed in seeds(20)
]
_SHORT = [Trial(System("financial", 5, 0.95, samples=100), seed, noise=0.05) for seed in seeds(200)]
_SAMPLES = [samples.SampleTrial(name, seed) for name in samples.CONDITIONS for seed in seeds(100)]


def _coverage(outcomes: Iterable[dict[str, Any]]) -> str:
    held = [each["held"] for outcome in outcomes for each in outcome["estimates"].values()]
    return f"{np.mean(held):.1%} of {len(held):,}" if held else ""


def _counted(words: Iterable[str]) -> str:
    return ", ".join(f"{word} {count}" for word, count in sorted(Counter(words).items()))


def _median_worst(outcomes: Iterable[dict[str, Any]]) -> str:
    return f"{np.median([worst_error(outcome) for outcome in outcomes]):.2%}"


def _title(trial: Trial) -> str:
    order = f" at {trial.system.order:g}" if trial.system.order else ""
    return f"{trial.system.name}{order}, {'x' if trial.first_alone else 'all states'}"


def _intervals(*keys: Callable[[Trial], str]) -> Callable[[Outcomes], Rows]:
    def table(outcomes: Outcomes) -> Rows:
        yield (
            "records",
            "fits",
            "intervals that hold",
            "median worst error",
            "distrusted",
            "silently wrong",
            "objective",
        )
        for key in keys:
            for title, group in grouped(outcomes, key).items():
                yield (
                    *(title, len(group), _coverage(group), _median_worst(group)),
                    sum(bool(DISTRUST & set(outcome["warnings"])) for outcome in group),
                    sum(map(is_silently_wrong, group)),
                    _counted(outcome["objective"] for outcome in group),
                )

    return table


def _verdicts(outcomes: Outcomes) -> Rows:
    def kind(trial: Trial) -> str:
        flaws = [
            word
            for word, has in (
                ("a leak", trial.system.leak),
                ("a clock error", trial.system.rate != 1),
            )
            if has
        ]
        if trial.system.order < 1:
            return f"{trial.system.name} at {trial.system.order:g}"
        return f"ordinary with {' and '.join(flaws)}" if flaws else "ordinary"

    yield "system", "called fractional", "ORDER_NOT_ESTABLISHED", "MODEL_MISMATCH", "silently wrong"
    for title, group in grouped(outcomes, kind).items():
        codes = Counter(code for outcome in group for code in outcome["warnings"])
        yield (
            *(title, share(outcome["fractional"] for outcome in group)),
            *(codes["ORDER_NOT_ESTABLISHED"], codes["MODEL_MISMATCH"]),
            sum(map(is_silently_wrong, group)),
        )


def _wrong_models(outcomes: Outcomes) -> Rows:
    yield "record", "model fitted", "condition", "called fractional", "warnings"
    for trial, outcome in outcomes.items():
        verdict = "yes" if outcome["fractional"] else "no"
        yield (
            trial.system.name,
            trial.fitted,
            trial.condition,
            verdict,
            ", ".join(outcome["warnings"]),
        )


def _templates(outcomes: Outcomes) -> Rows:
    yield (
        "template",
        "recovered",
        "median worst error",
        "intervals that hold",
        "silently wrong",
        "warnings",
    )
    totals = grouped(
        outcomes, lambda trial: "**all, x**" if trial.first_alone else "**all, all states**"
    )
    for title, group in (grouped(outcomes, _title) | totals).items():
        warnings = (
            "" if title in totals else _counted(c for each in group for c in each["warnings"])
        )
        yield (
            *(title, share(map(is_recovered, group)), _median_worst(group), _coverage(group)),
            *(sum(map(is_silently_wrong, group)), warnings),
        )


def _bands(outcomes: Outcomes) -> Rows:
    yield "records", "forecasts", "first third", "second third", "last third", "beyond"
    for title, group in grouped(outcomes, lambda trial: trial.condition).items():
        counts = [outcome["band"] for outcome in group if outcome.get("band")]
        yield title, len(counts), *(f"{held / of:.1%}" for held, of in np.sum(counts, axis=0))


STUDIES = {
    "disturbed": Study(_DISTURBED, _intervals(lambda trial: trial.condition, _title)),
    "forecast": Study(_DISTURBED, _bands),
    "order": Study(_DISTURBED + _FLAWED, _verdicts),
    "wrong": Study(_WRONG, _wrong_models),
    "templates": Study(_TEMPLATES, _templates),
    "white": Study(_LORENZ + _SHORT, _intervals(_title)),
    "samples": Study(_SAMPLES, _intervals(lambda trial: trial.condition)),
    "laboratory": Study(laboratory.trials(seeds(300, first=1_000)), laboratory.table),
}
