"""Markdown tables, printed a row at a time so that a long study shows its progress."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any


def print_row(*cells: object, header: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if header:
        print("|" + "---|" * len(cells))


def print_table(title: str, rows: Iterable[Sequence[object]]) -> None:
    """The first row is the heading."""
    print(f"\n## {title}\n")
    for index, row in enumerate(rows):
        print_row(*row, header=not index)


def share(flags: Iterable[bool]) -> str:
    flags = list(flags)
    return f"{sum(flags)}/{len(flags)}"


def grouped(outcomes: Mapping[Any, Any], key: Callable[[Any], str]) -> dict[str, list[Any]]:
    """The outcomes of trials, by the key of each trial."""
    groups: dict[str, list[Any]] = {}
    for trial, outcome in outcomes.items():
        groups.setdefault(key(trial), []).append(outcome)
    return groups
