"""A selection's candidates as a table."""

from collections.abc import Iterator

from fracid.display.text import ABSENT, columns, figure, tabulated
from fracid.exhibits import Table
from fracid_identification.results.result import Ranked, Result

RANKING_HEADINGS = ("model", "BIC", "behind", "weight", "unknowns", "held-out RMSE", "remarks")
_DIGITS = 3


def text_blocks(result: Result, width: int) -> list[str]:
    table = tabulated(ranking_table(result), width)
    return [table, columns([(f"The fit of {result.ranking[0].name}:",)], width=width)]


def ranking_table(result: Result) -> Table:
    return Table("The ranking", RANKING_HEADINGS, list(ranking_rows(result)), (1, 2, 3, 4))


def ranking_rows(result: Result) -> Iterator[tuple[str, ...]]:
    """For each candidate, the cells under RANKING_HEADINGS."""
    for entry in result.ranking:
        best, fit = result.ranking[0].bic, entry.result
        ranked = (ABSENT,) * 3
        if not (entry.bic is None or entry.weight is None or best is None):
            ranked = (f"{entry.bic:.1f}", f"{entry.bic - best:.1f}", f"{entry.weight:.3f}")
        unknowns = ABSENT if fit is None else f"{len(fit.estimates):,}"
        yield entry.name, *ranked, unknowns, _held_out(fit), _remarks(entry)


def _held_out(fit: Result | None) -> str:
    if fit is None or fit.forecast is None:
        return ABSENT
    errors = fit.forecast.rmse
    return ", ".join(
        f"{name} {figure(errors[name], _DIGITS) if name in errors else 'diverged'}"
        for name in fit.forecast.baseline_rmse
    )


def _remarks(entry: Ranked) -> str:
    codes = dict.fromkeys(each.code for each in entry.result.warnings) if entry.result else ()
    return entry.error or ", ".join(codes)
