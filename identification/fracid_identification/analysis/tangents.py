"""Perturbations that are solved beside a model, and renormalised with their whole memory.

That is the method of Benettin, Galgani, Giorgilli and Strelcyn (1980). The variational equations
are linear, so a sum of their solutions is one too, if the same sum is taken of all their past.
"""

from dataclasses import replace

import numpy as np

from fracid_identification.analysis.mesh import Mesh
from fracid_identification.arrays import TINY, Floats
from fracid_identification.models.derivatives import Variation
from fracid_identification.models.expression import Apply, Expression
from fracid_identification.solver.integrator import Combination, Stream
from fracid_identification.solver.program import Dynamics

_TRACE, _UNIT = "tangent.trace", "tangent.unit"
_LEAST_SHARE = 1e-14
"""Of the largest perturbation. A smaller one is rounding, and is blown up by no more than this.

With a delay, perturbations may outnumber the states. That rounding is then what sets them apart.
"""
_MOMENTS = 16
"""Of the latest stretch, which stand for the state of a system with a memory."""


class Tangents:
    """Its outputs are the model's, then each perturbation's states, then the summed trace."""

    def __init__(self, model: Dynamics, count: int, mesh: Mesh, has_memory: bool) -> None:
        sizes = np.array(mesh.sizes)
        # A slope that jumped between two steps would lock a cycle's exponent to the grid.
        widths = {
            s: v * mesh.interval / 2 for s, v in zip(model.equations, mesh.paces, strict=True)
        }
        self._widths = widths | {name: widths[each.source] for name, each in model.delays.items()}
        self.count, self._sizes, self._has_memory = count, sizes, has_memory
        states, delays = len(model.equations), len(model.delays)
        self._columns = slice(len(model.outputs), len(model.outputs) + count * states)
        self._combination = Combination(
            np.arange(states, (count + 1) * states).reshape(count, states),
            np.arange(delays, (count + 1) * delays).reshape(count, delays),
        )
        self.has_trace = not has_memory and count == states
        self.dynamics = self._extended(model)

    @np.errstate(all="ignore")
    def renormalise(self, stream: Stream, values: Floats) -> Floats:
        """The logarithm of each one's growth, by point, up to the stretch that gave `values`."""
        rows = np.linspace(-1, -len(values), _MOMENTS if self._has_memory else 1).astype(int)
        vectors: Floats = values[rows, self._columns].reshape(
            len(rows), self.count, len(self._sizes), -1
        )
        vectors = (vectors / self._sizes[:, None]).transpose(3, 0, 2, 1)
        vectors = vectors.reshape(len(vectors), -1, self.count)
        finite = np.asarray(np.isfinite(vectors).all(axis=(1, 2)))
        triangles = np.asarray(np.linalg.qr(np.where(finite[:, None, None], vectors, 0), "r"))
        diagonal = np.einsum("pii->pi", triangles)
        least = _LEAST_SHARE * np.abs(triangles).max(axis=(1, 2))[:, None] + TINY
        diagonal[:] = np.copysign(np.maximum(np.abs(diagonal), least), diagonal)
        stream.combine(self._combination, np.linalg.inv(triangles))
        return np.where(finite[:, None], np.log(np.abs(diagonal)), np.nan)

    def _extended(self, model: Dynamics) -> Dynamics:
        equations, orders, delays = dict(model.equations), dict(model.orders), dict(model.delays)
        initial, outputs = dict(model.initial), dict(model.outputs)
        directions = np.random.default_rng(0).normal(size=(self.count, len(self._sizes)))
        for number, direction in enumerate(directions * self._sizes):
            own = {name: f"tangent.{number}.{name}" for name in (*model.equations, *model.delays)}
            variation = Variation("variation", 1, tuple((n, own[n], self._widths[n]) for n in own))
            for state, start in zip(model.equations, direction.tolist(), strict=True):
                name = own[state]
                equations[name] = (*model.equations[state], variation)
                orders[name], initial[name], outputs[name] = model.orders[state], (start,), (name,)
            for name, delay in model.delays.items():
                delays[own[name]] = delay._replace(source=own[delay.source])
        if self.has_trace:
            trace: Expression = (0.0,)
            for state, equation in model.equations.items():
                trace += (
                    *equation,
                    Variation("variation", 1, ((state, _UNIT, self._widths[state]),)),
                    Apply("+", 2),
                )
            equations[_TRACE], orders[_TRACE] = trace, (1.0,)
            initial[_TRACE], outputs[_TRACE] = (0.0,), (_TRACE,)
        return replace(
            model,
            equations=equations,
            orders=orders,
            initial=initial,
            outputs=outputs,
            delays=delays,
            constants={**model.constants, _UNIT: 1.0},
        )
