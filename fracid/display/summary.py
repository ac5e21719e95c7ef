"""A result as a page of text."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from statistics import median
from typing import TypeVar

from fracid.display.spectra import spectral_noise, spectral_rows
from fracid.display.text import ABSENT, columns, digits_to_resolve, figure, printable
from fracid.display.verdict import order_verdict
from fracid.fitted_job import has_fit, has_times
from fracid.registry import kind_that_found
from fracid_identification.results.result import Estimate, FitWarning, Result, Validation

ESTIMATE_HEADINGS = ("quantity", "value", "std error", "95% interval", "")
MOST_EXPERIMENTS = 20
"""Those that a table lists one by one."""
COUNT_NOISE = ("poisson", "negative-binomial")
_Entry = TypeVar("_Entry")
_ERROR_DIGITS = 3
_FIT_DIGITS = 4
_PROPORTIONAL_NOISE = ("relative", "lognormal")


def summarise(result: Result, width: int = 100) -> str:
    """The estimates, how well they fit, and last the warnings."""
    table = columns([ESTIMATE_HEADINGS, *estimate_rows(result)], right=(1, 2))
    blocks = [table] if result.estimates else []
    if verdict := order_verdict(result):
        blocks.append(columns([(verdict,)], width=width))
    for title, estimates in other_estimates(result):
        table = columns([ESTIMATE_HEADINGS, *estimate_rows(result, estimates)], right=(1, 2))
        blocks.append(f"{columns([(f'{title}:',)], width=width)}\n{table}")
    blocks.append(columns(list(figure_rows(result)), width=width))
    for warning in result.warnings:
        sentences, lines = split_message(warning)
        blocks.append(columns([(f"Warning {warning.code}:", sentences)], width=width))
        blocks += ["\n".join(map(printable, lines))] if lines else []
    return "\n\n".join([*kind_that_found(result).text_blocks(result, width), *blocks])


def so_far(result: Result) -> str:
    """What a job that was stopped has."""
    return "The part that was finished" if result.regime else "The best point so far"


def split_message(warning: FitWarning) -> tuple[str, list[str]]:
    """Its sentences, and any lines of a job file that it ends with."""
    if warning.code != "INSTRUMENT_EFFECT":
        return warning.message, []
    sentences, *lines = warning.message.split("\n")
    return sentences, lines


def other_estimates(result: Result) -> Iterator[tuple[str, Mapping[str, Estimate]]]:
    """What follows from the estimates, and those of any better model, each after its title."""
    if (test := result.instrument_test) and test.estimates and not test.adopted:
        yield "With the instrument's effects", test.estimates
    if result.time_constants:
        yield (
            "Time constants, in seconds",
            {f"tau.{n}": e for n, e in result.time_constants.items()},
        )
    if (order := result.order_test) and order.estimates:
        yield f"The rival that is {order.rival}", order.estimates


def estimate_rows(
    result: Result, estimates: Mapping[str, Estimate] | None = None
) -> Iterator[tuple[str, ...]]:
    """For each estimate, the cells under ESTIMATE_HEADINGS. Many experiments' share one row."""
    for name, group in by_quantity(estimates or result.estimates).items():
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
        yield name, figure(estimate.value, digits), error, ends, remark


def by_quantity(entries: Mapping[str, _Entry]) -> dict[str, list[_Entry]]:
    """By the names of estimates, where V, V.2, V.3 ... go together if they are too many to read."""
    kinds = {name: re.sub(r"\.[0-9]+$", "", name) for name in entries}
    counts, groups = Counter(kinds.values()), dict[str, list[_Entry]]()
    for name, kind in kinds.items():
        title = f"{kind} (median of {counts[kind]:,})" if counts[kind] > MOST_EXPERIMENTS else name
        groups.setdefault(title, []).append(entries[name])
    return groups


def _summed_up(name: str, group: list[Estimate]) -> tuple[str, ...]:
    values = sorted(each.value for each in group)
    errors = [each.std_error for each in group if each.std_error is not None]
    remark = f"from {figure(values[0], _FIT_DIGITS)} to {figure(values[-1], _FIT_DIGITS)}"
    if vague := sum(each.identifiable is False for each in group):
        remark += f"; {vague:,} not identifiable"
    error = figure(median(errors) if errors else None, _ERROR_DIGITS)
    return name, figure(median(values), _FIT_DIGITS), error, ABSENT, remark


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


def figure_rows(result: Result) -> Iterator[tuple[str, str]]:
    """How well the model fits and how it was found, as labels and values."""
    if has_fit(result):
        yield from _rows_of_the_fit(result)
    for index, decision in enumerate(result.decisions):
        yield "" if index else "decisions", decision


def _rows_of_the_fit(result: Result) -> Iterator[tuple[str, str]]:
    yield from spectral_rows(result)
    if has_times(result):
        yield "objective", result.objective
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
