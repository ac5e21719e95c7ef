"""The order test's verdict, in one sentence."""

from fracid_identification.results.result import Result

_SHOWN = "The record shows that the system is fractional"
_NOT_SHOWN = "The record does not show that the system is fractional"


def order_verdict(result: Result) -> str | None:
    """None if the test was not run."""
    test = result.order_test
    if test is None:
        return None
    if any(warning.code == "MODEL_MISMATCH" for warning in result.warnings):
        wrong = "slightly wrong" if result.misfit and not result.misfit.gross else "wrong"
        return f"{_NOT_SHOWN}: the model is {wrong} for it, and an order can make up for that."
    if result.kramers_kronig and not result.kramers_kronig.consistent and not test.fractional:
        return f"{_NOT_SHOWN}: the spectrum fails the Kramers-Kronig test."
    opening = _SHOWN if test.fractional else _NOT_SHOWN
    if (effects := result.instrument_test) and effects.effects and not effects.adopted:
        opening += ", given the instrument's effects"
    if test.delta_bic is None:
        return f"{opening}: no ordinary rival could be fitted."
    rival, margin = f"the best rival ({test.rival})", f"{abs(test.delta_bic):,.1f} in BIC"
    if test.delta_bic <= 0:
        return f"{opening}: {rival} does at least as well, leading by {margin}."
    if test.fractional:
        return f"{opening}: the model beats {rival} by {margin}."
    return f"{opening}: the model's lead of {margin} over {rival} does not settle it."
