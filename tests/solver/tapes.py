"""Runs expressions of x and y through the kernel."""

import numpy as np

from fracid_identification.models.system import Model, parse_system
from fracid_identification.solver.batch import Batch
from fracid_identification.solver.grid import place_on_grid
from fracid_identification.solver.program import Dynamics


def batch_of(*texts):
    outputs = parse_system(Model(outputs={f"o{i}": t for i, t in enumerate(texts)}), defined=None)
    dynamics = Dynamics({}, {}, {}, outputs=outputs.outputs, unknowns=("x", "y"))
    return Batch(dynamics.program, place_on_grid(0, 1, np.zeros(1)))


def values_of(batch, x, y=0.0):
    """By expression and point."""
    [(_, values)] = batch.outputs(np.column_stack(np.broadcast_arrays(x, y)))
    return values[0].copy()
