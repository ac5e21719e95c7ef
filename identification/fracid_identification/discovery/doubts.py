"""The reasons to doubt what a discovery found."""

from collections.abc import Iterator, Sequence

from fracid_identification.discovery.equations import MOST_TERMS
from fracid_identification.discovery.stepwise import Selected
from fracid_identification.results.result import FitWarning, Result, Term

NOTHING_FOUND = "NO_EQUATIONS_FOUND"
_SURE = 0.95
"""The probability of a term."""
_MOST = 0.5
"""Of a record's variance."""
_MOST_NAMED = 6


def doubts(fit: Result, selected: Selected, terms: Sequence[Term]) -> list[FitWarning]:
    return list(_nothing_found(fit, selected)) or list(_uncertain(terms))


def faults(selected: Selected) -> Iterator[str]:
    """The reasons to distrust equations that show before their last fit."""
    frame = selected.frame
    for state, equation in selected.best.hypothesis.equations.items():
        if not (equation.coefficients or state in frame.jobs.given):
            yield f"no term explains the changes of {state}"
        elif len(equation.coefficients) >= len(frame.libraries[state].required) + MOST_TERMS:
            yield f"{state} takes {MOST_TERMS} terms or more"
    if selected.best.objective.residuals(selected.best.point).unexplained > _MOST:
        yield "the best equations leave most of it unexplained"
    if not selected.settled:
        yield "the search kept finding other terms"


def _nothing_found(fit: Result, selected: Selected) -> Iterator[FitWarning]:
    codes, reasons = {warning.code for warning in fit.warnings}, list(faults(selected))
    # A stated model may be mended without becoming exact.
    slight = selected.frame.jobs.has_model and fit.misfit and not fit.misfit.gross
    if "MODEL_MISMATCH" in codes and not slight:
        reasons.append("the best equations are wrong for it")
    if "POOR_FORECAST" in codes:
        reasons.append("the best equations do not predict it")
    if reasons:
        yield FitWarning(
            "NO_EQUATIONS_FOUND",
            f"Nothing in the library explains the record: {'; '.join(reasons[:_MOST_NAMED])}. Do "
            "not trust these equations. A state or an input may be missing, the record may be "
            "mostly noise, or the law may need other terms, which discover.families and "
            "discover.terms can add.",
        )


def _uncertain(terms: Sequence[Term]) -> Iterator[FitWarning]:
    doubtful = [each for each in terms if 1 - _SURE < each.probability < _SURE]
    doubtful += [each for each in terms if each.parameter and each.probability <= 1 - _SURE]
    doubtful.sort(key=lambda each: abs(each.probability - 0.5))
    if doubtful:
        named = (f"{t.term} for {t.state} ({t.probability:.0%})" for t in doubtful[:_MOST_NAMED])
        yield FitWarning(
            "TERMS_UNCERTAIN",
            f"The record does not settle whether these terms belong: {', '.join(named)}. The "
            "intervals take the equations as given, so they are too narrow. Add data, or require "
            "or forbid what is known.",
        )
