"""Results as dictionaries that hold only what strict JSON can."""

import dataclasses
import math
from collections.abc import Mapping
from operator import attrgetter
from typing import Any, get_origin

from fracid_identification.job.declarations import Declaration, declarations, is_table
from fracid_identification.job.specification import Range
from fracid_identification.results.result import Result

_RELEASED_ORDER = (
    *("estimates", "sum_of_squares", "rmse", "evaluations", "objective", "warnings", "aic", "bic"),
    *("correlations", "lyapunov_exponent", "forecast", "gains", "resolved", "version"),
)
"""Later keys follow these, in the order of their declarations."""


def result_figures(result: Result | None) -> dict[str, Any]:
    """The keys are the same with no result, so that a reader need not test for each."""
    figures = dict.fromkeys(_RELEASED_ORDER)
    for each in _shown(Result):
        figures[each.name] = _absent(each) if result is None else plain(getattr(result, each.name))
    return figures


def plain(value: Any) -> Any:
    """Dataclasses become dicts without their arrays, and a figure that is not finite None."""
    if isinstance(value, Range):
        bounds = (value.lower, value.upper)
        each: dict[str, Any] = {"per_experiment": True} if value.per_experiment else {}
        each |= {"prior": value.prior.stated} if value.prior else {}
        return plain({"bounds": bounds, "scale": value.scale, "guess": value.guess, **each})
    if isinstance(value, Result):  # A candidate's, without what its subclass adds.
        return result_figures(value)
    if dataclasses.is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in _shown(type(value))}
    if isinstance(value, Mapping):
        table: dict[str, Any] = {}
        for key, entry in value.items():
            if isinstance(key, tuple):  # By pair, as table[first][second].
                table.setdefault(key[0], {})[key[1]] = plain(entry)
            else:
                table[key] = plain(entry)
        return table
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if hasattr(value, "item"):  # One of NumPy's scalars.
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _shown(owner: type) -> list[Declaration]:
    hidden = attrgetter("bulky", "holds_arrays", "varying")
    return [each for each in declarations(owner) if not any(hidden(each))]


def _absent(each: Declaration) -> object:
    if each.optional:
        return None
    return {} if is_table(each.hint) else [] if get_origin(each.hint) is tuple else None
