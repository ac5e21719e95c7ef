"""What a result says of its spectra, as text."""

from collections.abc import Iterator

from fracid.display.text import figure
from fracid_identification.results.result import Result

_MOST_EXPONENTS = 12
_SIZES = {"modulus": "the modulus", "proportional": "each part", "relative": "each part"}


def spectral_rows(result: Result) -> Iterator[tuple[str, str]]:
    if check := result.kramers_kronig:
        verdict = "consistent" if check.consistent else "not consistent"
        largest = figure(100 * check.largest_residual, 2)
        yield "Kramers-Kronig", f"{verdict} (largest residual {largest}% of the modulus)"
    tests = result.order_test.exponents if result.order_test else {}
    if len(tests) > _MOST_EXPONENTS:
        shown = sum(each.fractional for each in tests.values())
        yield "exponents", f"{shown:,} of {len(tests):,} are shown to be fractional"
    for index, (name, each) in enumerate(
        tests.items() if 1 < len(tests) <= _MOST_EXPONENTS else ()
    ):
        verdict = "is fractional" if each.fractional else "is not shown to be fractional"
        against = f"{each.delta_bic:+,.1f} in BIC against {each.rival}"
        yield "" if index else "exponents", f"{name} {verdict} ({against})"


def spectral_noise(result: Result, output: str, level: float) -> str:
    fit, records = result.resolved.fit, result.resolved.data
    size = _SIZES.get(fit.noise_by_output.get(output, fit.noise))
    if size and not any(output in each.sigma or output in each.weights for each in records):
        return f"{figure(100 * level, 3)}% of {size}"
    return f"{figure(level, 4)} (standard deviation)"
