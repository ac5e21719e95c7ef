"""Whether to trust a result, and what to do next."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from fracid.exhibits import Advice
from fracid.fitted_job import has_fit
from fracid.registry import kinds
from fracid_identification.results.result import LOOK_FOR_TERMS, FitWarning, Result

_ADVICE: Mapping[str, Advice] = {
    "MODEL_MISMATCH": Advice(
        "The model is wrong for this record",
        "Check the equations and the columns, and then the bounds.",
        grave=True,
    ),
    "POOR_FORECAST": Advice(
        "The model forecasts poorly",
        "Check the equations, the columns and the unit of time.",
        grave=True,
    ),
    "INSTRUMENT_EFFECT": Advice(
        "The instrument has left its mark",
        "Fit the instrument's effects too, and report the values of that fit.",
    ),
    "NOT_IDENTIFIABLE": Advice(
        "The data do not settle every unknown", "Fix what you know, or measure more."
    ),
    "AT_BOUND": Advice(
        "An estimate is at its bound", "Widen that bound, or fix the value if it is physical."
    ),
    "NOT_CONVERGED": Advice(
        "This may not be the best fit", "Narrow the bounds or search longer, and compare seeds."
    ),
    "STEP_TOO_COARSE": Advice(
        "The solver's step is too coarse", "Solve more finely, and see what moves."
    ),
    "CORRELATED_RESIDUALS": Advice(
        "The residuals are correlated", "Look at the residuals, and compare other models."
    ),
    "CHECKS_SKIPPED": Advice("Some checks were left out", "Run it again with more time."),
    "ORDER_NOT_ESTABLISHED": Advice(
        "A fractional order is not established",
        "Fit the ordinary rival before you report a fractional order.",
    ),
    "START_ASSUMED": Advice(
        "The start was assumed, and it matters", "State when the experiment began."
    ),
    "INPUT_FILLED": Advice(
        "An input is mostly blank", "Say whether it holds doses, or how it goes on between samples."
    ),
    "SIGMA_TOO_SMALL": Advice(
        "The samples scatter more than stated", "Check the standard deviations, and the model."
    ),
    "SIGMA_TOO_LARGE": Advice(
        "The samples scatter less than stated",
        "Check the standard deviations, or give them as weights.",
    ),
    "COUNT_DATA": Advice("The samples look like counts", "Fit them with the noise of counts."),
    "CENSORED_DROPPED": Advice("Censored samples were left out", "Fit again with them."),
    "MASS_NOT_CONSERVED": Advice(
        "The orders break the balance of mass", "Give the compartments one order."
    ),
    "METHOD_LIMITED": Advice(
        "A part of the job limited the method", "Change that part, if you can."
    ),
    "PRIOR_CONFLICT": Advice(
        "A prior and the data disagree", "Check the prior, and compare a fit without it."
    ),
    "POOR_SAMPLING": Advice(
        "The posterior is not well sampled", "Compare its intervals with the profile's."
    ),
    "SPECTRUM_INCONSISTENT": Advice(
        "The spectrum fails the Kramers-Kronig test",
        "Check the sign of the imaginary part, or leave the doubtful frequencies out.",
    ),
    "UNEVEN_NOISE": Advice(
        "The noise is not what the weights assume", "Try another model of the noise."
    ),
}
"""The more pressing come first."""
_SLIGHT_MISFIT = Advice(
    "The model is slightly wrong for this record", "Look at the residuals for what it misses."
)
_LOOK_FOR_TERMS = "Let a discovery look for the terms that the model lacks."
_OF_A_NEWER_SERVER = Advice("There is a reason for doubt", "Follow the warning's advice.")


class Standing(NamedTuple):
    level: Literal["sound", "doubtful", "unusable"]
    verdict: str
    """A few words."""
    reasons: str
    next_step: str


def standing_of(result: Result, stopped: bool = False) -> Standing:
    if stopped:
        reason = f"This is {so_far(result).lower()}, and nothing has checked it."
        return Standing("unusable", "Stopped early", reason, "Run the job to its end.")
    if not result.warnings:
        if not has_fit(result):
            reason, step = (
                "No check found a reason to doubt this analysis.",
                "Export it for a paper.",
            )
        else:
            reason = "No check found a reason to doubt these values."
            step = "Look at the residuals, which can show what no check does. Then export the fit."
        return Standing("sound", "No warnings", reason, step)
    rank = {code: at for at, code in enumerate(_every_advice())}
    ranked = sorted(result.warnings, key=lambda each: rank.get(each.code, len(rank)))
    advice = sorted((advice_on(result, each) for each in ranked), key=lambda each: not each.grave)
    reasons = " ".join(dict.fromkeys(f"{each.title}." for each in advice))
    if advice[0].grave:
        return Standing("unusable", "Do not use this result", reasons, advice[0].next_step)
    return Standing("doubtful", "Use with care", reasons, advice[0].next_step)


def advice_on(result: Result, warning: FitWarning) -> Advice:
    if warning.code == "MODEL_MISMATCH" and result.misfit and not result.misfit.gross:
        mendable = warning.message.endswith(LOOK_FOR_TERMS)
        return _SLIGHT_MISFIT._replace(next_step=_LOOK_FOR_TERMS) if mendable else _SLIGHT_MISFIT
    return _every_advice().get(warning.code, _OF_A_NEWER_SERVER)


def so_far(result: Result) -> str:
    """What a job that was stopped has."""
    return "The part that was finished" if result.regime else "The best point so far"


def _every_advice() -> dict[str, Advice]:
    """A kind's own warnings concern its answer, and so come before those of the fit behind it."""
    return {code: each for kind in kinds() for code, each in kind.advice.items()} | dict(_ADVICE)
