"""The names in a model, for a client that matches columns to them."""

from collections.abc import Collection
from typing import NamedTuple

from fracid_identification.limits import Limits
from fracid_identification.models import circuits
from fracid_identification.models.realisation import CURRENT, VOLTAGE
from fracid_identification.models.system import Model, parse_system

MOST_STATES = 500
"""Of a discovery, whatever a server allows: each is compared with every column."""
# The server decides what is too large. Only the depth stays bounded, by Python's own stack.
LENIENT = Limits(states=10**6, expression_length=10**7, expression_depth=150)


class ModelNames(NamedTuple):
    states: tuple[str, ...]
    outputs: tuple[str, ...]
    """The declared outputs only."""
    symbols: tuple[str, ...]
    """Every other name in use: the parameters and inputs."""
    responses: tuple[str, ...]
    """The declared ones only."""


def model_names(model: Model, parameters: Collection[str]) -> ModelNames:
    """The names that `model` defines and uses. Until the columns are known, u² may be u or u²."""
    system, literal = (
        parse_system(model, LENIENT, defined, names_only=True) for defined in (parameters, None)
    )
    outputs, symbols = dict(system.outputs), literal.symbols | system.symbols
    if system.circuit:
        taken = circuits.parameters(system.circuit)
        if not system.states:  # A record in time would bring its equations.
            outputs, symbols, taken = (
                {VOLTAGE: (), **outputs},
                {CURRENT: "", **symbols},
                [*taken, VOLTAGE],
            )
        symbols = {name: user for name, user in symbols.items() if name not in taken}
    return ModelNames(system.states, tuple(outputs), tuple(symbols), tuple(system.transfers))
