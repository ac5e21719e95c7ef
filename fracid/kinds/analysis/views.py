"""What an analysis found, as sentences and tables."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, groupby

from fracid.display.text import ABSENT, columns, figure, tabulated, to_the_error
from fracid.exhibits import Table
from fracid_identification.results.behaviour import Bifurcation, Equilibrium
from fracid_identification.results.result import Result

_DIGITS, _MOST_RANGES, _FEW_RANGES = 4, 30, 100
"""The rows of a sweep's table; and beside the whole sweep, how many times smaller is narrow."""
_OPENINGS = {
    "equilibrium": "The system comes to rest",
    "diverges": "The solution diverges",
    "undecided": "The regime is undecided",
}
_SETS = {0: "point", 1: "line", 2: "surface"}


def text_blocks(result: Result, width: int) -> list[str]:
    return [columns([(" ".join(headline(result)),)], width=width)]


def text_details(result: Result, width: int) -> list[str]:
    return [f"{table.title}:\n{tabulated(table, width)}" for table in tables(result)]


def headline(result: Result) -> list[str]:
    """The answers, a sentence each."""
    regime, lyapunov = result.regime or "undecided", result.lyapunov
    sentences = [f"{_OPENINGS.get(regime, f'The system is {regime}')}."]
    if result.chaos_probability is not None:
        chance = _chance(result.chaos_probability)
        sentences.append(f"Given the fit's errors, the probability of chaos is {chance}.")
    if lyapunov:
        value, error = to_the_error(lyapunov.std_errors[0], lyapunov.exponents[0])
        spread = f" with a standard error of {error}" if lyapunov.std_errors[0] else ""
        if lyapunov.interval:
            spread = f", with a 95% interval from {_span(lyapunov.interval)}"
        sentences.append(f"The largest Lyapunov exponent is {value}{spread}.")
    if lyapunov and lyapunov.dimension and regime.endswith("chaotic"):
        sentences.append(f"The Kaplan-Yorke dimension is {lyapunov.dimension:.3f}.")
    if result.zero_one_test is not None:
        sentences.append(f"The 0-1 test gives {result.zero_one_test:.2f}.")
    if len(result.attractors) > 1:
        sentences.append(f"Other starts show that {len(result.attractors)} attractors coexist.")
    return sentences


def tables(result: Result) -> list[Table]:
    found = [_equilibria(result), _exponents(result), _attractors(result)]
    if result.bifurcation:
        found.append(_ranges(result.bifurcation))
    return [table for table in found if table.rows]


def _equilibria(result: Result) -> Table:
    states = list(result.equilibria[0].state) if result.equilibria else []
    rows = []
    for number, each in enumerate(result.equilibria, start=1):
        name = _SETS.get(each.dimension, f"set of dimension {each.dimension}")
        place = (
            _span(each.extent[s]) if s in each.extent else _number(v) for s, v in each.state.items()
        )
        critical = ABSENT if each.critical_order is None else f"{each.critical_order:.4f}"
        rows.append((f"{name} {number}", *place, _stability(each), critical, _eigenvalues(each)))
        if each.state_intervals:
            chance, order = each.stable_probability, each.critical_order_interval
            rows.append(
                (
                    "  95%",
                    *(
                        _span(ends) if ends[0] < ends[1] else ""
                        for ends in each.state_intervals.values()
                    ),
                    "" if chance is None else f"probability {_chance(chance)}",
                    _span(order, 1) if order and order[0] < order[1] else "",
                    "",
                )
            )
    headings = ("", *states, "stable", "critical order", "eigenvalues")
    return Table("Equilibria", headings, rows, tuple(range(1, len(states) + 1)))


def _stability(equilibrium: Equilibrium) -> str:
    if equilibrium.stable is None:
        return "in part" if equilibrium.dimension else "undecided"
    return "yes" if equilibrium.stable else "no"


def _eigenvalues(equilibrium: Equilibrium) -> str:
    listed = ", ".join(
        _number(real) + (f" \N{PLUS-MINUS SIGN} {_number(imaginary)}i" if imaginary else "")
        for real, imaginary in equilibrium.eigenvalues
        if imaginary >= 0
    )
    at = ", ".join(f"{s} = {_number(equilibrium.state[s])}" for s in equilibrium.extent)
    return (listed or ABSENT) + (f" (at {at})" if at else "")


def _exponents(result: Result) -> Table:
    lyapunov, rows = result.lyapunov, list[tuple[str, ...]]()
    if lyapunov and len(lyapunov.exponents) > 1:
        pairs = zip(lyapunov.std_errors, lyapunov.exponents, strict=True)
        rows = [(str(at), *to_the_error(*pair)) for at, pair in enumerate(pairs, start=1)]
        if lyapunov.trace is not None:
            rows.append(("sum", _number(sum(lyapunov.exponents), 6), ""))
            rows.append(("mean trace", _number(lyapunov.trace, 6), ""))
    return Table("Lyapunov exponents", ("", "exponent", "std error"), rows, (1, 2))


def _attractors(result: Result) -> Table:
    def place(extent: Mapping[str, tuple[float, float]]) -> str:
        return ", ".join(
            f"{state} = {_number(low)}" if low == high else f"{state} {_span((low, high))}"
            for state, (low, high) in extent.items()
        )

    elsewhere = [a.regime for a in result.attractors] not in ([], [result.regime], ["chaotic"])
    rows = [
        (str(at), each.regime, f"{each.share:.0%}", place(each.extent))
        for at, each in enumerate(result.attractors, start=1)
        if elsewhere or result.regime == "diverges"
    ]
    return Table("Attractors", ("", "regime", "of the starts", "where"), list(rows), (2,))


def _ranges(diagram: Bifurcation) -> Table:
    """If there are too many: a cascade as one row, and then without what is narrow."""
    values, labels = diagram.values, [_label(diagram, at) for at in range(len(diagram.values))]

    def narrow(run: tuple[str, list[int]]) -> bool:
        return len(run[1]) * _FEW_RANGES < len(values)

    runs = _runs(labels)
    if crowded := len(runs) > _MOST_RANGES:
        for at in chain.from_iterable(run[1] for run in runs if narrow(run)):
            labels[at] = diagram.regimes[at]
        wide = [at for run in _runs(labels) if not narrow(run) for at in run[1]]
        runs = [(label, list(places)) for label, places in groupby(wide, labels.__getitem__)]
    digits = _digits((values[0], values[1]), 1)
    rows = [(figure(values[at[0]], digits), figure(values[at[-1]], digits), n) for n, at in runs]
    title = f"Regimes along {diagram.parameter}" + ", but for narrow windows" * crowded
    return Table(title, ("from", "to", "regime"), list(rows), (0, 1))


def _runs(labels: Sequence[str]) -> list[tuple[str, list[int]]]:
    return [
        (label, list(places)) for label, places in groupby(range(len(labels)), labels.__getitem__)
    ]


def _label(diagram: Bifurcation, at: int) -> str:
    regime, count = diagram.regimes[at], len(diagram.maxima[at])
    kinds = "1 maximum" if count == 1 else f"{count} maxima"
    return f"periodic, with {kinds} of {diagram.output}" if regime == "periodic" else regime


def _chance(share: float) -> str:
    """Some hundreds of draws cannot tell more."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def _number(value: float, digits: int = _DIGITS) -> str:
    return figure(value + 0.0, digits)


def _span(ends: tuple[float, float], of_the_gap: int = 2) -> str:
    return " to ".join(_number(end, _digits(ends, of_the_gap)) for end in ends)


def _digits(ends: tuple[float, float], of_the_gap: int) -> int:
    gap, size = ends[1] - ends[0], max(map(abs, ends))
    needed = math.ceil(math.log10(size / gap)) + of_the_gap if gap > 0 else 0
    return min(max(needed, _DIGITS - 1), 10)
