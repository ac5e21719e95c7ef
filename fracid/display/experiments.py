"""The estimates that each experiment has of its own, under the experiments' labels."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from fracid.display.text import ABSENT, to_the_error
from fracid.exhibits import Table
from fracid_identification.job.specification import Range
from fracid_identification.results.result import Estimate, Result

_NUMBERED = re.compile(r"(?!restart\.)(.+)\.([1-9][0-9]*)")
"""A restart is numbered by its gap."""
_FORMULA = ("=", "+", "-", "@")


class Owner(NamedTuple):
    quantity: str
    experiment: int


def labels_of(result: Result) -> list[str]:
    """Each experiment's name, with its number only if the name does not tell it from the others."""
    names = [each.name for each in result.resolved.data]
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name or 'experiment'} {number}"
        for number, name in enumerate(names, start=1)
    ]


def owners_of(result: Result, names: Collection[str]) -> dict[str, Owner]:
    """For those of the estimates' `names` that are one experiment's, among several."""
    job = result.resolved
    if len(job.data) < 2:
        return {}
    numbered = {
        name: Owner(match[1], int(match[2]) - 1)
        for name in names
        if (match := _NUMBERED.fullmatch(name)) and int(match[2]) <= len(job.data)
    }
    several = {each.quantity for each in numbered.values()}

    def is_the_firsts(name: str) -> bool:
        if isinstance(stated := job.parameters.get(name), Range):
            return stated.per_experiment
        return name in several or name in job.data[0].parameters or name.startswith("initial")

    owners = {n: numbered.get(n) or (Owner(n, 0) if is_the_firsts(n) else None) for n in names}
    return {name: owner for name, owner in owners.items() if owner}


def labelled(result: Result, names: Collection[str]) -> dict[str, str]:
    """What to call each of these estimates: `k (Subject 3)` for `k.2`."""
    labels, owners = labels_of(result), owners_of(result, names)
    own = {name: f"{each.quantity} ({labels[each.experiment]})" for name, each in owners.items()}
    return {name: own.get(name, name) for name in names}


def with_labels(result: Result, sentences: str) -> str:
    """A warning names estimates as the JSON does."""
    names = labelled(result, result.estimates)
    return re.sub(r"[\w.]+\.[0-9]+\b", lambda name: names.get(name[0], name[0]), sentences)


def time_constants(result: Result) -> dict[str, Estimate]:
    return {f"tau.{name}": each for name, each in result.time_constants.items()}


def own_estimates(result: Result) -> dict[str, dict[int, Estimate]]:
    """By quantity and experiment; only of the quantities that more than one has."""
    estimates, found = (
        {**result.estimates, **time_constants(result)},
        dict[str, dict[int, Estimate]](),
    )
    for name, (quantity, experiment) in owners_of(result, estimates).items():
        found.setdefault(quantity, {})[experiment] = estimates[name]
    return {quantity: own for quantity, own in found.items() if len(own) > 1}


def table_by_experiment(result: Result) -> Table:
    own = own_estimates(result)
    rows = [
        (label, *(_cell(each.get(at)) for each in own.values()))
        for at, label in enumerate(labels_of(result))
        if any(at in each for each in own.values())
    ]
    return Table("By experiment, with standard errors", ("experiment", *own), rows)


def _cell(estimate: Estimate | None) -> str:
    if estimate is None:
        return ABSENT
    value, error = to_the_error(estimate.std_error, estimate.value)
    if estimate.identifiable is False:
        return f"{value}, not identifiable"
    return value if error == ABSENT else f"{value} \N{PLUS-MINUS SIGN} {error}"


def estimates_as_csv(result: Result) -> str:
    """A row for each, with every digit. `name` is its key in the JSON."""
    estimates: Mapping[str, Estimate] = {**result.estimates, **time_constants(result)}
    labels, owners, file = labels_of(result), owners_of(result, estimates), io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    figures = ("value", "std_error", "lower", "upper", "identifiable")
    writer.writerow(("experiment", "quantity", *figures, "name"))
    for name, each in estimates.items():
        owner = owners.get(name)
        label = labels[owner.experiment] if owner else ""
        label = f"'{label}" if label.lstrip().startswith(_FORMULA) else label  # It stays text.
        numbers = (each.value, each.std_error, *(each.interval or (None, None)), each.identifiable)
        writer.writerow((label, owner.quantity if owner else name, *numbers, name))
    return file.getvalue()
