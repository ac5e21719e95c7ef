"""Tables of estimates."""

from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import median
from typing import TypeVar

from fracid.display.experiments import labelled, owners_of, time_constants
from fracid.display.text import ABSENT, digits_to_resolve, figure
from fracid_identification.results.result import Estimate, Result

ESTIMATE_HEADINGS = ("quantity", "value", "std error", "95% interval", "")
MOST_EXPERIMENTS = 20
"""Those that are listed or drawn one by one."""
FEW_EXPERIMENTS = 4
"""The same in the first table. More have a table of their own."""
_Entry = TypeVar("_Entry")
_ERROR_DIGITS, _MEDIAN_DIGITS = 3, 4


def other_estimates(result: Result) -> Iterator[tuple[str, Mapping[str, Estimate]]]:
    """What follows from the estimates, and those of any better model, each after its title."""
    if (test := result.instrument_test) and test.estimates and not test.adopted:
        yield "With the instrument's effects", test.estimates
    if result.time_constants:
        yield "Time constants, in seconds", time_constants(result)
    if (order := result.order_test) and order.estimates:
        yield f"The rival that is {order.rival}", order.estimates


def estimate_rows(
    result: Result, others: Mapping[str, Estimate] | None = None
) -> Iterator[tuple[str, ...]]:
    """The cells under ESTIMATE_HEADINGS, for its own estimates or for `others`."""
    most = MOST_EXPERIMENTS if others else FEW_EXPERIMENTS
    estimates = others or result.estimates
    keys = {label: name for name, label in labelled(result, estimates).items() if label != name}
    for name, group in by_quantity(result, estimates, most).items():
        if len(group) > 1:
            yield _summed_up(name, group)
            continue
        [estimate] = group
        digits = digits_to_resolve(estimate.value, estimate.std_error)
        ends = ABSENT
        if estimate.interval is not None:
            ends = " to ".join(figure(end, digits) for end in estimate.interval)
        error = figure(estimate.std_error, _ERROR_DIGITS)
        remark = _remark(estimate, tested=result.order_test is not None)
        if name in keys:
            remark = "; ".join(filter(None, (remark, f"{keys[name]} in the JSON")))
        yield name, figure(estimate.value, digits), error, ends, remark


def by_quantity(
    result: Result, entries: Mapping[str, _Entry], most: int
) -> dict[str, list[_Entry]]:
    """By label. Those of one quantity go together if more than `most` experiments have it."""
    owners, labels = owners_of(result, entries), labelled(result, entries)
    counts, groups = Counter(each.quantity for each in owners.values()), dict[str, list[_Entry]]()
    for name, entry in entries.items():
        title = labels[name]
        if (owner := owners.get(name)) and (count := counts[owner.quantity]) > most:
            title = f"{owner.quantity} (median of {count:,})"
        groups.setdefault(title, []).append(entry)
    return groups


def _summed_up(name: str, group: list[Estimate]) -> tuple[str, ...]:
    values = sorted(each.value for each in group)
    errors = [each.std_error for each in group if each.std_error is not None]
    remark = f"from {figure(values[0], _MEDIAN_DIGITS)} to {figure(values[-1], _MEDIAN_DIGITS)}"
    if vague := sum(each.identifiable is False for each in group):
        remark += f"; {vague:,} not identifiable"
    error = figure(median(errors) if errors else None, _ERROR_DIGITS)
    return name, figure(median(values), _MEDIAN_DIGITS), error, ABSENT, remark


def _remark(estimate: Estimate, tested: bool) -> str:
    """Where the order was `tested`, the verdict alone says whether it is 1."""
    if estimate.identifiable is False:
        return "not identifiable"
    if estimate.differs_from_one is None:
        return ""
    if estimate.differs_from_one:
        return "" if tested else "differs from 1"
    if estimate.interval is None:
        return ""
    # Short of differing from 1, only a bound can keep the interval from it.
    lower, upper = estimate.interval
    if not lower <= 1 <= upper:
        return "its bounds exclude 1"
    return "" if tested else "consistent with 1"
