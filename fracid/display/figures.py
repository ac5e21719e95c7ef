"""How well a model fits and how it was found, as labels and values."""

from collections import Counter
from collections.abc import Iterator, Mapping

from fracid.display.estimates import MOST_EXPERIMENTS
from fracid.display.spectra import spectral_noise, spectral_rows
from fracid.display.text import figure
from fracid.fitted_job import has_fit, has_times
from fracid_identification.results.result import Result, Validation

COUNT_NOISE = ("poisson", "negative-binomial")
_ERROR_DIGITS = 3
_FIT_DIGITS = 4
_PROPORTIONAL_NOISE = ("relative", "lognormal")


def figure_rows(result: Result) -> Iterator[tuple[str, str]]:
    if not has_fit(result):
        return
    yield from spectral_rows(result)
    follows_record = result.objective != "trajectory"
    if result.sum_of_squares is not None:
        yield "sum of squares", figure(result.sum_of_squares)
    if result.rmse:
        yield "RMSE", _by_name(result.rmse) + (" (one step ahead)" if follows_record else "")
    if follows_record and result.free_run_rmse is not None:
        yield "free-run RMSE", _errors(result.free_run_rmse)
    yield from _noise_rows(result)
    if counts := Counter(each.output for each in result.outliers):
        listed = ", ".join(f"{name} {count:,}" for name, count in counts.items())
        yield "outliers", f"{listed} (samples with next to no weight)"
    if (test := result.instrument_test) is not None:
        found = ", ".join(f"{each.effect} of {each.output}" for each in test.effects)
        outcome = "found and fitted" if test.adopted else "found, but not fitted"
        yield "instrument", f"{found} ({outcome})" if found else "no further effect was found"
    if result.scored_samples is not None:
        yield "scored samples", f"{result.scored_samples:,}"
    if result.aic is not None and result.bic is not None:
        # Only their differences matter, so a long record's need the same decimals.
        yield "AIC, BIC", f"{result.aic:.1f}, {result.bic:.1f}"
    if posterior := result.posterior:
        worth = f"{posterior.effective_samples:,.0f} effective samples"
        effort = f"{posterior.walkers} walkers, {posterior.steps:,} steps"
        yield "posterior", f"{worth}, R-hat {figure(posterior.r_hat, _FIT_DIGITS)} ({effort})"
    if forecast := result.forecast:
        ahead = f"held-out samples, up to {figure(forecast.horizon, _FIT_DIGITS)} ahead"
        yield "forecast RMSE", f"{_errors(forecast.rmse)} ({ahead})"
        yield "naive RMSE", _by_name(forecast.baseline_rmse)
        if forecast.useful_horizon is not None:
            useful = figure(forecast.useful_horizon, _ERROR_DIGITS)
            yield (
                "useful horizon",
                f"{useful} ahead (then the band is as wide as the record varies)",
            )
    for each in result.validation[:MOST_EXPERIMENTS]:
        yield "validation RMSE", _validation(each)
    if (more := len(result.validation) - MOST_EXPERIMENTS) > 0:
        yield "", f"and {more:,} more"
    if result.lyapunov_exponent is not None and not result.lyapunov:
        yield "Lyapunov exponent", figure(result.lyapunov_exponent, _ERROR_DIGITS)
    starts = sorted({each.start for each in result.resolved.data if each.start is not None})
    if starts:
        ends = dict.fromkeys(f"{start:.12g}" for start in (starts[0], starts[-1]))
        yield "memory starts at", f"t = {' to '.join(ends)}"


def method_rows(result: Result) -> Iterator[tuple[str, str]]:
    if has_fit(result):
        yield from _settings(result)
    for index, decision in enumerate(result.decisions):
        yield "" if index else "decisions", decision


def _settings(result: Result) -> Iterator[tuple[str, str]]:
    if has_times(result):
        yield "objective", result.objective
    search = result.resolved.search
    yield "search", f"{search.algorithm}, seed {search.seed}, {result.evaluations:,} evaluations"
    solver = result.resolved.solver
    if solver.method == "implicit":
        yield "solver", f"implicit, tolerance {figure(solver.tolerance, _ERROR_DIGITS)}"
    elif solver.step is not None or has_times(result):
        yield "solver step", figure(solver.step)


def _noise_rows(result: Result) -> Iterator[tuple[str, str]]:
    if (noise := result.noise) is None:
        return
    fit = result.resolved.fit
    models = {name: fit.noise_by_output.get(name, fit.noise) for name in noise.measurement}
    spectral = {n: spectral_noise(result, n, v) for n, v in noise.measurement.items() if "." in n}
    if len(spectral) == 2 and len(set(spectral.values())) == 1:
        spectral = {name.partition(".")[0]: level for name, level in spectral.items()}
    parts = [f"{name} {level}" for name, level in spectral.items()]
    plain = (name for name in noise.measurement if "." not in name)
    if levels := {n: noise.measurement[n] for n in plain if models[n] not in COUNT_NOISE}:
        shares = [name for name in levels if models[name] in _PROPORTIONAL_NOISE]
        share = " as a share of the value" if shares else ""
        if 0 < len(shares) < len(levels):
            share = f"; for {', '.join(shares)},{share}"
        parts.append(f"{_by_name(levels)} (standard deviation{share})")
    for name in (name for name in models if models[name] in COUNT_NOISE):
        excess = f", and {figure(noise.measurement[name], _FIT_DIGITS)} of the value besides"
        parts.append(f"{name} Poisson{excess if noise.measurement[name] else ''}")
    yield "measurement noise", "; ".join(parts)
    for label, table in (
        ("noise correlation", noise.correlation),
        ("partial correlation", noise.partial_correlation),
        ("process noise", noise.process),
        ("outlier share", noise.outlier_share),
        ("outlier scale", noise.outlier_scale),
    ):
        if present := {name: level for name, level in table.items() if level}:
            yield label, _by_name(present)


def _validation(scored: Validation) -> str:
    remarks = ", ".join(filter(None, (scored.name, "one step ahead" if scored.one_step else "")))
    parts = [_errors(scored.rmse) + (f" ({remarks})" if remarks else "")]
    if scored.baseline_rmse:
        parts.append(f"naive {_by_name(scored.baseline_rmse)}")
    if scored.one_step and scored.free_run_rmse is not None:
        parts.append(f"free run {_errors(scored.free_run_rmse)}")
    return "; ".join(parts)


def _errors(rmse: Mapping[str, float]) -> str:
    return _by_name(rmse) or "diverged"


def _by_name(figures: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {figure(value, _FIT_DIGITS)}" for name, value in figures.items())
