"""Completes a job whose model is a circuit: its bounds, and any equations in time."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracid_identification.job.checking.spectra import RADIANS
from fracid_identification.job.specification import Quantity, Range, Specification
from fracid_identification.limits import Limits
from fracid_identification.models import circuits
from fracid_identification.models.circuits import IMPEDANCE, Dimension
from fracid_identification.models.realisation import VOLTAGE, realise
from fracid_identification.models.system import circuit_of
from fracid_identification.models.transfers import part_names

_REACH = 1e4
"""A part that is so many times larger or smaller than all that was measured has no effect."""
_EXPONENTS = (0.1, 1.0)


def with_equations_in_time(spec: Specification, limits: Limits) -> Specification:
    """The circuit's own, from rest, if a record in time needs them and the model has none."""
    model = spec.model
    if model.equations or (spec.data and all(each.frequency_unit for each in spec.data)):
        return spec
    if (circuit := circuit_of(model, limits)) is None:
        return spec
    found = realise(circuit)
    model = replace(
        model,
        equations=found.equations,
        outputs={VOLTAGE: VOLTAGE, **model.outputs},
        definitions={VOLTAGE: found.voltage, **model.definitions},
    )
    initial = {**dict.fromkeys(found.equations, 0.0), **spec.initial}
    return replace(spec, model=model, orders={**found.orders, **spec.orders}, initial=initial)


def with_bounds(spec: Specification, limits: Limits) -> Specification:
    """For each value of the circuit that the job leaves open, from the ranges of its spectra."""
    circuit, usual = circuit_of(spec.model, limits), _usual_bounds(spec)
    if circuit is None or not usual:
        return spec
    bounds = {
        name: usual[dimension]
        for element in circuits.elements(circuit)
        for dimension, name in element.values.items()
    }

    def closed(table: Mapping[str, Quantity]) -> dict[str, Quantity]:
        return {name: _closed(each, bounds.get(name)) for name, each in table.items()}

    data = tuple(replace(each, parameters=closed(each.parameters)) for each in spec.data)
    return replace(spec, parameters={**bounds, **closed(spec.parameters)}, data=data)


def _closed(stated: Quantity, usual: Range | None) -> Quantity:
    if not (usual and isinstance(stated, Range) and stated.upper == math.inf):
        return stated
    lower, upper = stated.lower or usual.lower, usual.upper
    if stated.guess is not None and stated.guess > 0 and usual.scale == "log":
        lower, upper = stated.lower or min(lower, stated.guess), max(upper, stated.guess)
    return replace(stated, lower=lower, upper=upper, scale=usual.scale)


def _usual_bounds(spec: Specification) -> dict[Dimension, Range]:
    """Empty without a usable spectrum, whose faults are reported where it is checked."""
    moduli, rates = [np.empty(0)], [np.empty(0)]
    for each in spec.data:
        real, imaginary = (each.outputs.get(name) for name in part_names(IMPEDANCE))
        if each.frequency_unit in RADIANS and real is not None and imaginary is not None:
            rates.append(RADIANS[each.frequency_unit] * np.asarray(each.times))
            moduli.append(np.hypot(real, imaginary) if len(real) == len(imaginary) else real)
    sizes, rate = (_ends(np.concatenate(each)) for each in (moduli, rates))
    if not (len(sizes) and len(rate)):
        return {}
    size, powers = sizes * [1 / _REACH, _REACH], np.power.outer(rate, _EXPONENTS).ravel()
    corners: dict[Dimension, np.ndarray] = {
        "R": size,
        "C": 1 / np.outer(size, rate),
        "L": np.outer(size, 1 / rate),
        "Q": 1 / np.outer(size, powers),
        "W": np.outer(size, np.sqrt(rate)),
        "tau": np.outer([1 / _REACH, _REACH], 1 / rate),
    }
    bounds = {
        dimension: Range(
            float(f"1e{math.floor(math.log10(each.min()))}"),
            float(f"1e{math.ceil(math.log10(each.max()))}"),
            "log",
        )
        for dimension, each in corners.items()
    }
    return bounds | {"n": Range(*_EXPONENTS)}


def _ends(values: np.ndarray) -> np.ndarray:
    usable = values[(values > 1e-30) & (values < 1e30)]
    return np.array([usable.min(), usable.max()]) if len(usable) else usable
