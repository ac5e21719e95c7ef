"""Reports the effects of the instrument that were found, and the record without any."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fracid_identification.estimation.checks.fitted import MOST_NAMED, Fitted, listed, warned
from fracid_identification.estimation.checks.misfit import misfit_deviance
from fracid_identification.estimation.instrument.effects import Effect, lines_to_paste
from fracid_identification.estimation.instrument.scores import revisits
from fracid_identification.estimation.predictors.filter import Filter
from fracid_identification.job.gaps import RESTART
from fracid_identification.job.instrument.model import BASELINE
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.models.expression import TIME, substitute
from fracid_identification.results.result import (
    InstrumentEffect,
    InstrumentTest,
    Result,
    Trajectory,
)

_STARTS = ("initial.", "initial_slope.", f"{RESTART}.")
_MISCALIBRATED = 1.25
"""The largest gain, or its inverse, that an instrument may have without its owner's knowing."""
_WORDS = {
    "gain": "a gain of {:.4g}",
    "offset": "an offset of {:.3g}",
    "lag": "a lag of {:.3g}",
    "skew": "a skew of {:.3g}",
    "drift": "a drift of {:.3g} in a unit of time",
    "hum": "hum at a frequency of {:.5g}",
    "limits": "samples piled on a limit at {:.4g}",
    "resolution": "a resolution of {:.4g}",
    "wrap": "jumps of a whole turn, {:.6g}",
}


def stand_in_for_a_misfit(fit: Fitted, result: Result, gain: float) -> bool:
    """Whether a fit's effects leave more wrong than they mend, and no sample shows them."""
    if any(each.key in ("limits", "wrap") for each in fit.effects or ()):
        return False
    predictor = fit.objective.predictor
    disturbed = isinstance(predictor, Filter) and predictor.is_disturbed(fit.point)
    if not revisits(fit.problem) and (disturbed or fit.residuals.correlations()):
        return True  # Almost any term improves the fit of a single curve.
    if not result.misfit:
        return False
    return result.misfit.gross or misfit_deviance(fit) > gain


def has_an_unlikely_gain(fit: Fitted, result: Result) -> bool:
    """Whether one was found that may be how wrong equations reach the record's size."""
    gains = (_value(each, result) for each in fit.effects or () if each.key == "gain")
    return any(not 1 / _MISCALIBRATED < gain < _MISCALIBRATED for gain in gains)


def add_instrument(fit: Fitted, result: Result) -> Result:
    amended = fit.amended or result
    corrected = fit.amended.corrected if fit.amended else tuple(_corrected(fit, result))
    result = replace(result, corrected=corrected)
    if not fit.effects:
        return replace(result, instrument_test=None if fit.effects is None else InstrumentTest())
    test = InstrumentTest(reported(fit.effects, amended), amended.estimates, fit.amended is None)
    result = replace(result, instrument_test=test)
    seen = described(fit.effects, amended)
    if has_an_unlikely_gain(fit, amended):
        seen += (
            ". So large an error of gain can also hide wrong equations, so the system is not "
            "called fractional unless the job states the gain"
        )
    if test.adopted:
        fit.run.decide(f"The instrument's effects were found and fitted: {seen}.")
        return result
    values = [
        f"{name} = {each.value:.5g}" + (f" ± {each.std_error:.2g}" if each.std_error else "")
        for name, each in amended.estimates.items()
        if name in result.estimates and not name.startswith(_STARTS)
    ]
    instead = f" With them the fit gives {listed(values[:MOST_NAMED])}." if values else ""
    return warned(
        result,
        "INSTRUMENT_EFFECT",
        f"The record shows effects of the instrument that the job does not state: {seen}. "
        f"{_consequence(result, amended)}{instead} To fit them, set "
        'instrument = "adopt" under [fit], or add these lines to the job file:\n'
        + lines_to_paste(fit.effects),
    )


def reported(effects: Sequence[Effect], amended: Result) -> tuple[InstrumentEffect, ...]:
    """With their values in the fit that has them."""
    return tuple(
        InstrumentEffect(e.output, e.key, _value(e, amended), e.gain - e.price, e.line)
        for e in effects
    )


def described(effects: Sequence[Effect], amended: Result) -> str:
    return listed([_described(each, _value(each, amended)) for each in effects])


def _consequence(result: Result, amended: Result) -> str:
    if amended.misfit and amended.misfit.gross:
        return "The model is wrong even with them, so they may only stand in for what it lacks."
    shifts = {
        name: abs(amended.estimates[name].value - each.value) / each.std_error
        for name, each in result.estimates.items()
        if each.std_error and name in amended.estimates and not name.startswith(_STARTS)
    }
    if max(shifts.values(), default=0) < 1:
        return "They move no parameter by a standard error."
    name = max(shifts, key=shifts.__getitem__)
    return f"They move {name} by {shifts[name]:,.1f} standard errors, so use the fit that has them."


def _value(effect: Effect, amended: Result) -> float:
    if effect.key == "limits":
        return float(next(end for end in reversed(effect.setting) if math.isfinite(end)))
    if effect.setting == "wander":
        return amended.noise.process[f"{BASELINE}.{effect.output}"] if amended.noise else 0.0
    estimate = amended.estimates.get(f"{effect.key}.{effect.output}")
    return estimate.value if estimate else float(effect.setting)


def _described(effect: Effect, value: float) -> str:
    words = "a wandering baseline" if effect.setting == "wander" else _WORDS[effect.key]
    each = " in the first experiment" * getattr(effect.setting, "per_experiment", False)
    return f"{words.format(value)} in {effect.output}{each}"


def _corrected(fit: Fitted, result: Result) -> Iterator[Trajectory]:
    """Each sample, less what the fitted instrument added to the model's own output."""
    problem = fit.problem
    outputs = [name for name in problem.outputs if name in problem.resolved.instrument]
    known = as_scope(dict(zip(problem.unknowns, fit.values.tolist(), strict=False)))
    for index, path in enumerate(result.fitted[: len(problem.records)] if outputs else ()):
        record, model = problem.records[index], problem.dynamics[index]
        own = problem.own_parameters[problem.experiments[index] if problem.experiments else index]
        scope = as_scope(model.constants) | known | dict(path.states) | {TIME: path.times}
        scope |= zip(model.inputs, record.forcing.at(path.times).T, strict=True)
        for name, (source, lag, _) in model.delays.items():
            scope[name] = np.interp(path.times - evaluate(lag, scope), path.times, scope[source])
        series = {}
        for name in outputs:
            column = problem.outputs.index(name)
            added = path.outputs[name] - evaluate(
                substitute(problem.system.observables[name], own), scope
            )
            values = record.measured[:, column] - (0 if column in record.totals else added)
            censored = record.sides is not None and record.sides[:, column] != 0
            series[name] = np.where(censored, np.nan, values)
        yield Trajectory(path.times, {}, series)
