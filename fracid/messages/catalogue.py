"""Templates and algorithms as messages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fracid.messages.codec import to_message
from fracid.v1 import service_pb2 as pb
from fracid.v1.specification_pb2 import Equation, OptionValue

if TYPE_CHECKING:
    from fracid_identification.models.catalogue import Template, TemplateValue
    from fracid_identification.search.registry import Algorithm


def template_to_message(template: Template) -> pb.Template:
    return pb.Template(
        name=template.name,
        description=template.description,
        source=template.source,
        equations=[Equation(name=n, expression=text) for n, text in template.equations.items()],
        parameters=_values_to_messages(template.parameters),
        orders=_values_to_messages(template.orders),
        initial=_values_to_messages(template.initial),
        step=template.step,
        chaotic=template.chaotic,
        chaotic_values=template.chaotic_values,
        outputs=[Equation(name=n, expression=text) for n, text in template.outputs.items()],
        inputs=template.inputs,
        circuit=template.circuit,
        transfer=[Equation(name=n, expression=text) for n, text in template.transfer.items()],
    )


def algorithm_to_message(algorithm: Algorithm) -> pb.Algorithm:
    return pb.Algorithm(
        name=algorithm.name,
        description=algorithm.description,
        source=algorithm.source,
        options=[
            pb.AlgorithmOption(
                name=option.name,
                description=option.description,
                default_value=to_message(option.default, float | str, OptionValue),
            )
            for option in algorithm.options
        ],
    )


def _values_to_messages(values: Mapping[str, TemplateValue]) -> list[pb.TemplateValue]:
    return [pb.TemplateValue(name=name, **entry._asdict()) for name, entry in values.items()]
