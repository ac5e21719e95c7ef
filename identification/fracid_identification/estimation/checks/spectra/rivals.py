"""The ordinary models that one exponent of a spectrum's model must beat.

With the exponent whole, each power of `s` that has it may be multiplied by a few factors
`(1 + a*s)/(1 + b*s)`. Each adds one relaxation: to a capacitor, a resistor and a capacitor beside
it. A few such factors imitate a fractional power over a band.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.job.problem import Problem
from fracid_identification.job.unknowns import Unknown
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.models.expression import Apply, Expression, parse, substitute
from fracid_identification.models.transfers import LAPLACE, powers_of_s
from fracid_identification.solver.program import Dynamics

_GAIN, _FACTOR = "rival.gain", "rival.factor"
_BEYOND, _GAINS = 1e3, 1e40
_CENTRES, _SPACINGS = 12, (1.0, 2.0, 4.0)
"""Along the sweep; and between the relaxations, in their logarithm."""


def exponents_in(problem: Problem) -> list[str]:
    """The unknowns in a power of `s`, or in the order of a linearised state."""
    used = {term for each in problem.dynamics for _, power in _powers(each) for term in power}
    return [name for name in problem.unknowns if name in used]


def with_relaxations(
    problem: Problem, values: Mapping[str, float], exponent: str, whole: int, count: int
) -> Problem:
    """Wherever the exponent only scales a coefficient, it keeps its fitted value."""
    factor = parse("gain" + "".join(f"*(1 + a{k}*s)/(1 + b{k}*s)" for k in range(count)), "")
    times = {f"{side}{k}": f"rival.{side}{k}" for k in range(count) for side in "ab"}
    words = {"gain": _GAIN, "s": LAPLACE, **times}
    factor = substitute(factor, {word: (name,) for word, name in words.items()})
    low, high = _band(problem)
    unknowns = {name: each for name, each in problem.unknowns.items() if name != exponent}
    unknowns[_GAIN] = Unknown("parameter", 1 / _GAINS, _GAINS, "log")
    time = Unknown("parameter", 1 / high / _BEYOND, _BEYOND / low, "log")
    unknowns |= dict.fromkeys(times.values(), time)

    def rival(dynamics: Dynamics) -> Dynamics:
        scope = {**dynamics.constants, **values}

        def share(power: Expression) -> Expression:
            """The factor, to the power by which this one follows the exponent."""
            ends = (evaluate(power, as_scope({**scope, exponent: at}))[0] for at in (1.0, 0.0))
            slope = float(np.subtract(*ends))
            return factor if slope == 1 else (*factor, slope, Apply("^", 2))

        def rewritten(expression: Expression) -> Expression:
            while found := next((p for p in powers_of_s(expression) if exponent in p[2]), None):
                place, base, power = found
                fixed = substitute(power, {exponent: (float(whole),)})
                ordinary = base if fixed == (1.0,) else (*base, *fixed, Apply("^", 2))
                product = (*ordinary, *share(power), Apply("*", 2))
                expression = (*expression[: place.start], *product, *expression[place.stop :])
            return expression

        own = {state: order for state, order in dynamics.orders.items() if exponent in order}
        orders = {state: substitute(q, {exponent: (float(whole),)}) for state, q in own.items()}
        return replace(
            dynamics,
            transfers={name: rewritten(each) for name, each in dynamics.transfers.items()},
            orders={**dynamics.orders, **orders},
            order_factors={state: share(order) for state, order in own.items()},
            unknowns=tuple(unknowns),
            constants={**dynamics.constants, exponent: values[exponent]},
        )

    return replace(problem, unknowns=unknowns, dynamics=tuple(map(rival, problem.dynamics)))


def imitations(
    problem: Problem, values: Mapping[str, float], exponent: str, whole: int, count: int
) -> Iterator[dict[str, float]]:
    """Values at which those factors act as the fitted exponent does, about various frequencies."""
    excess = float(np.clip(values[exponent] - whole, -0.95, 0.95))
    dynamics, base = next(
        (each, base) for each in problem.dynamics for base, q in _powers(each) if exponent in q
    )
    scope = as_scope({**dynamics.constants, **values})
    for centre in np.geomspace(*_band(problem), _CENTRES).tolist():
        known = set(base) - {*dynamics.outputs, *dynamics.inputs} == set(base)
        size = abs(evaluate(base, scope | as_scope({LAPLACE: 1j * centre}))[0]) if known else centre
        for spacing in _SPACINGS:
            middles = np.exp(spacing * (np.arange(count) - (count - 1) / 2)) / centre
            zeros, poles = (middles * np.exp(side * excess * spacing / 2) for side in (1, -1))
            own = np.prod(np.hypot(1, zeros * centre) / np.hypot(1, poles * centre))
            times = {f"rival.a{k}": zeros[k] for k in range(count)}
            times |= {f"rival.b{k}": poles[k] for k in range(count)}
            yield {**values, **times, _GAIN: float(size**excess / own)}


def _powers(dynamics: Dynamics) -> Iterator[tuple[Expression, Expression]]:
    """Each one's base and exponent."""
    yield from (((LAPLACE,), order) for order in dynamics.orders.values())
    for expression in dynamics.transfers.values():
        yield from ((base, power) for _, base, power in powers_of_s(expression))


def _band(problem: Problem) -> tuple[float, float]:
    rates: Floats = np.concatenate([(each.radians or 0) * each.times for each in problem.records])
    return float(rates.min()), float(rates.max())
