"""The model templates, read from `templates.toml`."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any, NamedTuple

from fracid_identification.errors import unknown_name


class TemplateValue(NamedTuple):
    """A quantity's usual value, and the default bounds for estimating it; equal ones fix it."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Template:
    """A ready-made model."""

    name: str
    description: str
    source: str
    parameters: Mapping[str, TemplateValue]
    orders: Mapping[str, TemplateValue]
    initial: Mapping[str, TemplateValue]
    equations: Mapping[str, str] = field(default_factory=dict)
    """Empty for a model of spectra alone."""
    step: float = 0.0
    duration: float = 0.0
    """A length of record that shows its dynamics."""
    chaotic: bool = False
    """Whether a positive Lyapunov exponent was measured at its usual values."""
    chaotic_values: Mapping[str, float] = field(default_factory=dict)
    """Otherwise any at which one was: by parameter, and by order as `order.x`."""
    initial_slope: Mapping[str, float] = field(default_factory=dict)
    outputs: Mapping[str, str] = field(default_factory=dict)
    """What is measured of it, if that is not its states."""
    inputs: Mapping[str, float] = field(default_factory=dict)
    """What drives it, each with a usual level. A fit must supply them."""
    doses: Mapping[str, float] = field(default_factory=dict)
    """By state, a usual amount for the sample data."""
    free_orders: bool = False
    """Whether its orders are estimated by default, since no value of them is usual."""
    log_scale: bool = False
    """Whether its parameters' bounds span decades, since their units are the user's."""
    circuit: str = ""
    transfer: Mapping[str, str] = field(default_factory=dict)
    """Its frequency responses."""
    band: Sequence[float] = ()
    """The frequencies, in hertz, between which a spectrum shows its usual values."""


def _template(name: str, entry: dict[str, Any]) -> Template:
    quantities: dict[str, Any] = {
        kind: {key: TemplateValue(*map(float, row)) for key, row in entry.get(kind, {}).items()}
        for kind in ("parameters", "orders", "initial")
    }
    return Template(name=name, **(entry | quantities))


TEMPLATES: Mapping[str, Template] = {
    name: _template(name, entry)
    for name, entry in tomllib.loads(
        files("fracid_identification.models").joinpath("templates.toml").read_text(encoding="utf-8")
    ).items()
}


def find_template(name: str) -> Template:
    """The template called `name`."""
    if name not in TEMPLATES:
        raise unknown_name("model.template", "template", name, TEMPLATES)
    return TEMPLATES[name]
