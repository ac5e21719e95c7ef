"""The templates and algorithms on offer, as plain data: the same from here as from a server."""

from collections.abc import Iterable
from typing import Any

from fracid.messages.catalogue import algorithm_to_message, template_to_message
from fracid.v1 import service_pb2 as pb


def models() -> list[dict[str, Any]]:
    """The model templates, with their equations, usual values and default bounds."""
    from fracid_identification.models.catalogue import TEMPLATES

    return [describe_template(template_to_message(template)) for template in TEMPLATES.values()]


def algorithms() -> list[dict[str, Any]]:
    """The search algorithms, with their options and defaults."""
    from fracid_identification.search.registry import ALGORITHMS

    return [describe_algorithm(algorithm_to_message(entry)) for entry in ALGORITHMS.values()]


def describe_template(message: pb.Template) -> dict[str, Any]:
    return {
        "name": message.name,
        "description": message.description,
        "source": message.source,
        "equations": {equation.name: equation.expression for equation in message.equations},
        "parameters": _describe_values(message.parameters),
        "orders": _describe_values(message.orders),
        "initial": _describe_values(message.initial),
        "step": message.step,
        "chaotic": message.chaotic,
        "chaotic_values": dict(sorted(message.chaotic_values.items())),
        "outputs": {output.name: output.expression for output in message.outputs},
        "inputs": list(message.inputs),
        "circuit": message.circuit or None,
        "transfer": {each.name: each.expression for each in message.transfer},
    }


def describe_algorithm(message: pb.Algorithm) -> dict[str, Any]:
    options = {
        option.name: {
            "description": option.description,
            "default": option.default_value.choice or option.default_value.number,
        }
        for option in message.options
    }
    return {
        "name": message.name,
        "description": message.description,
        "source": message.source,
        "options": options,
    }


def _describe_values(entries: Iterable[pb.TemplateValue]) -> dict[str, Any]:
    return {
        entry.name: {"value": entry.value, "bounds": [entry.lower, entry.upper]}
        for entry in entries
    }
