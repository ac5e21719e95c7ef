"""How a model at rest answers a small sine in its one input: `C (diag(s^q) - A)^-1 B + D`."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from fracid_identification.arrays import Complexes, Floats
from fracid_identification.models.evaluation import evaluate, jacobians
from fracid_identification.models.expression import Apply, Expression, is_smooth
from fracid_identification.models.transfers import LAPLACE
from fracid_identification.solver.integrator import Samples
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.settling import equilibria, settling_states

_IMAGINARY_STEP, _REAL_STEP = 1e-40, 1e-6
"""The first gives a smooth function's slope to rounding: the complex-step derivative."""


class Linearisation:
    def __init__(self, dynamics: Dynamics, samples: Samples) -> None:
        self._dynamics, self._samples = dynamics, samples
        self._variables = [*dynamics.equations, *dynamics.inputs, *dynamics.delays]
        expressions = (*dynamics.equations.values(), *dynamics.outputs.values())
        self._rows = {str(row): each for row, each in enumerate(expressions)}
        self._linear = all(_is_affine(each, self._variables) for each in expressions)
        self._smooth = all(
            is_smooth(each) and Apply("atan2", 2) not in each for each in expressions
        )

    def amplitudes(self, points: Floats, s: Complexes) -> dict[str, Complexes]:
        """Of the input, which is 1, and of each output, by candidate and frequency."""
        dynamics, count = self._dynamics, len(self._dynamics.equations)
        scope = dynamics.scope(points)
        slopes = self._slopes(scope | self._rest(points), len(points))
        gains = slopes[..., : count + 1].astype(complex)
        if dynamics.delays:
            gains = gains.repeat(s.size, axis=1)
        for column, delay in enumerate(dynamics.delays.values(), start=count + 1):
            lagged = slopes[..., column] * np.exp(-s * evaluate(delay.lag, scope))[..., None]
            gains[..., self._variables.index(delay.source)] += lagged
        matrices = np.zeros((len(points), s.size, count, count), complex)
        matrices -= gains[..., :count, :count]
        for at, state in enumerate(dynamics.equations):
            powers = power_of_s(s, evaluate(dynamics.orders[state], scope))
            if factor := dynamics.order_factors.get(state):
                with_s: dict[str, Any] = {**scope, LAPLACE: s}
                powers = powers * evaluate(factor, with_s)
            matrices[..., at, at] += powers
        states = _solved(matrices, gains[..., :count, count:])
        outputs = (gains[..., count:, :count] * states[..., None, :]).sum(axis=3)
        outputs += gains[..., count:, count]
        found = dict(zip(dynamics.outputs, np.moveaxis(outputs, 2, 0), strict=True))
        return {dynamics.inputs[0]: np.ones((1, 1), complex), **found}

    def _rest(self, points: Floats) -> dict[str, Floats]:
        """The slopes of a linear model are the same everywhere, so it need have no rest."""
        dynamics, zeros = self._dynamics, np.zeros((len(points), 1))
        rest = dict.fromkeys(dynamics.equations, zeros)
        rest[dynamics.inputs[0]] = zeros + self._samples.forcing.values[0]
        if not self._linear and (states := settling_states(dynamics.equations, dynamics.delays)):
            found = equilibria(dynamics, states, self._samples, points)
            rest |= {state: found[:, [at]] for at, state in enumerate(states)}
        return rest | {name: rest[delay.source] for name, delay in dynamics.delays.items()}

    def _slopes(self, scope: Mapping[str, Floats], candidates: int) -> Floats:
        """By candidate, an axis for the frequency, expression and variable."""
        if not self._smooth:
            steps = {n: _REAL_STEP * np.where(scope[n], abs(scope[n]), 1) for n in self._variables}
            return jacobians(self._rows, scope, steps)
        nudges = 1j * _IMAGINARY_STEP * np.eye(len(self._variables))
        moved: dict[str, Any] = {
            name: scope[name] + row for name, row in zip(self._variables, nudges, strict=True)
        }
        slopes = np.empty((candidates, 1, len(self._rows), len(nudges)))
        for row, expression in enumerate(self._rows.values()):
            slopes[:, 0, row] = evaluate(expression, {**scope, **moved}).imag / _IMAGINARY_STEP
        return slopes


def power_of_s(s: Complexes, exponents: Floats) -> Complexes:
    """Far faster than a complex power, since the phase is that of every frequency."""
    powers: Complexes = np.exp(exponents * np.log(s.imag)) * np.exp(0.5j * np.pi * exponents)
    return powers


def _solved(matrices: Complexes, right: Complexes) -> Complexes:
    if matrices.shape[-1] <= 1:
        return right[..., 0] / matrices.diagonal(0, 2, 3)
    try:
        return np.asarray(np.linalg.solve(matrices, right)[..., 0], complex)
    except np.linalg.LinAlgError:
        singular = ~(np.abs(np.linalg.det(matrices)) > 0)
        matrices[singular] = np.eye(matrices.shape[-1])
        return np.where(singular[..., None], np.nan, np.linalg.solve(matrices, right)[..., 0])


def _is_affine(expression: Expression, variables: Collection[str]) -> bool:
    degrees: list[int] = []
    for term in expression:
        if not isinstance(term, Apply):
            degrees.append(int(term in variables))
            continue
        own = degrees[-term.arity :]
        if term.operator in ("+", "-", "negate") or (term.operator == "/" and not own[1]):
            degree = max(own)
        else:
            degree = sum(own) if term.operator == "*" else 2 * any(own)
        degrees[-term.arity :] = [degree]
    return degrees[0] <= 1
