"""The checks, in the order in which they run. Each may read what those before it have added."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from fracid_identification.estimation.checks.closeness import add_closeness, add_free_run
from fracid_identification.estimation.checks.criteria import add_criteria
from fracid_identification.estimation.checks.estimates import add_estimates
from fracid_identification.estimation.checks.fitted import Fitted
from fracid_identification.estimation.checks.forecast import add_forecast
from fracid_identification.estimation.checks.instrument import add_instrument
from fracid_identification.estimation.checks.misfit import add_misfit, widened
from fracid_identification.estimation.checks.mismatch import check_model
from fracid_identification.estimation.checks.noise import add_noise
from fracid_identification.estimation.checks.order_test import add_order_test, warn_of_order
from fracid_identification.estimation.checks.posterior import add_posterior
from fracid_identification.estimation.checks.priors import check_priors
from fracid_identification.estimation.checks.spectra.ambiguity import add_other_minima
from fracid_identification.estimation.checks.spectra.consistency import check_spectra
from fracid_identification.estimation.checks.spectra.errors import allow_for_misfit
from fracid_identification.estimation.checks.spectra.order_test import add_exponent_tests
from fracid_identification.estimation.checks.start import check_start
from fracid_identification.estimation.checks.validation import add_validation
from fracid_identification.estimation.checks.warnings import add_warnings
from fracid_identification.results.result import Result

Check = Callable[[Fitted, Result], Result]


def _optional(name: str, check: Check) -> Check:
    """One that the job's time limit may cost."""
    return lambda fit, result: fit.run.schedule.attempt(name, partial(check, fit, result)) or result


def _add_intervals(fit: Fitted, result: Result) -> Result:
    """Those that take long leave the other checks their time."""
    kind, attempt = fit.problem.fit.intervals, partial(fit.run.schedule.attempt, yielding=True)
    if kind == "profile" and (profiled := attempt(kind, partial(add_estimates, fit, result, kind))):
        return profiled
    result = add_estimates(fit, result, kind if kind != "profile" else "covariance")
    if kind == "posterior":
        return attempt(kind, partial(add_posterior, fit, result)) or result
    return result


def judge_model(fit: Fitted, result: Result) -> Result:
    """With the instrument's effects, so that neither the equations nor the order are blamed."""
    if (amended := fit.amended) is None:
        return add_misfit(fit, _optional("order", add_order_test)(fit, check_model(fit, result)))
    if amended.misfit:
        result = widened(fit, result, [amended.misfit.widening] * len(result.estimates))
    blaming = ("MODEL_MISMATCH", "POOR_FORECAST")
    warnings = (
        *(each for each in result.warnings if each.code not in blaming),
        *(each for each in amended.warnings if each.code in blaming),
    )
    return replace(result, order_test=amended.order_test, misfit=amended.misfit, warnings=warnings)


CHECKS: Sequence[Check] = (
    check_priors,
    _add_intervals,
    add_closeness,
    _optional("forecast", add_forecast),
    _optional("chaos", add_free_run),
    add_criteria,
    add_noise,
    judge_model,
    warn_of_order,
    add_instrument,
    _optional("start", check_start),
    _optional("validation", add_validation),
    add_warnings,
)
OF_THE_AMENDED: Sequence[Check] = (
    partial(add_estimates, kind="covariance"),
    add_closeness,
    _optional("forecast", partial(add_forecast, drawn=False)),
    add_noise,
    judge_model,
    add_instrument,
)
"""For the fit with the effects that were found, if the job does not adopt them."""
OF_SPECTRA: Sequence[Check] = (
    check_priors,
    _add_intervals,
    add_closeness,
    add_criteria,
    add_noise,
    check_spectra,
    allow_for_misfit,
    add_other_minima,
    _optional("order", add_exponent_tests),
    _optional("validation", add_validation),
    add_warnings,
)
"""For a job that has any."""
