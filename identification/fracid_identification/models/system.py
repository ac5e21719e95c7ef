"""A model as its author stated it, and the same with its expressions parsed."""

from collections.abc import Collection, Iterator, Mapping, Sized
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import NamedTuple

from fracid_identification.errors import InputError
from fracid_identification.limits import Limits
from fracid_identification.models import circuits
from fracid_identification.models.catalogue import Template, find_template
from fracid_identification.models.definitions import (
    check_tables,
    expand_definitions,
    with_definitions,
)
from fracid_identification.models.expression import (
    TIME,
    Curve,
    Expression,
    Vocabulary,
    calls,
    check_name,
    names_in,
    parse,
)
from fracid_identification.models.transfers import LAPLACE, as_transfer

TIME_SCALE = "model.time_scale"
_ALIKE, _SHORT = 0.75, 3
"""The similarity at which a name may be a slip for another, if it is longer than that."""
_FOR_A_CIRCUIT = Limits(expression_length=10**6)
"""Its own size has been checked, and its impedance takes far more characters."""


@dataclass(frozen=True)
class Model:
    """A template's name or one right-hand side per state, and what is measured."""

    template: str | None = None
    equations: Mapping[str, str] = field(default_factory=dict)
    outputs: Mapping[str, str] = field(default_factory=dict)
    definitions: Mapping[str, str] = field(default_factory=dict)
    """Named parts of expressions."""
    tables: Mapping[str, Curve] = field(default_factory=dict)
    """Curves that expressions call as functions."""
    circuit: str | None = None
    """An equivalent circuit, whose impedance is the response Z."""
    transfer: Mapping[str, str] = field(default_factory=dict)
    """Frequency responses, as complex expressions of s."""
    time_scale: str | None = None
    """How long one unit of the model's time lasts in the record's: an expression of parameters."""


class Delay(NamedTuple):
    """The value that a state or an input had a time `lag` ago."""

    source: str
    lag: Expression
    field: str
    """That of the expression which first uses it."""


@dataclass(frozen=True)
class System:
    """`D^q state = equations[state]`, seen through `outputs`."""

    equations: Mapping[str, Expression]
    outputs: Mapping[str, Expression]
    """The declared outputs only."""
    template: Template | None
    delays: Mapping[str, Delay]
    """By the name that stands for each in the expressions."""
    words: Vocabulary
    definitions: Mapping[str, Expression]
    """In full. The equations and outputs have them written in already."""
    transfers: Mapping[str, Expression] = field(default_factory=dict)
    """The declared responses. In them a state, an output or the input stands for its amplitude."""
    circuit: circuits.Part | None = None
    time_scale: Expression = ()

    @property
    def usual_step(self) -> float | None:
        """Its template's, which presumes the template's own unit of time."""
        return (self.template.step or None) if self.template and not self.time_scale else None

    def state_like(self, name: str) -> str | None:
        """The state that a parameter's name may be a slip for."""
        states = {state.casefold(): state for state in self.states}
        folded = name.casefold()
        # Short names such as x1 and x2, or k and ka, are alike by design.
        near = get_close_matches(folded, states, 1, _ALIKE if len(name) > _SHORT else 1)
        return states[near[0]] if near and name not in self.states else None

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.equations)

    @property
    def observables(self) -> dict[str, Expression]:
        """All that can be measured: each state, and each declared output, which may shadow one."""
        return {state: (state,) for state in self.equations} | dict(self.outputs)

    @property
    def responses(self) -> dict[str, Expression]:
        """All that a spectrum can measure; of a state or an output, its answer to the input."""
        return {name: (name,) for name in self.observables if "." not in name} | dict(
            self.transfers
        )

    @property
    def default_responses(self) -> list[str]:
        return list(self.transfers or self.outputs or self.equations)

    def amplitudes_in(self, response: str) -> list[str]:
        """The states and outputs that it needs the linearised equations for."""
        observables = self.observables
        return [name for name in names_in(self.responses[response]) if name in observables]

    @property
    def symbols(self) -> dict[str, str]:
        """The parameters and inputs, each with the field of an expression that uses it."""
        uses = [(f"model.equations.{name}", each) for name, each in self.equations.items()]
        uses += [(f"model.outputs.{name}", each) for name, each in self.outputs.items()]
        uses += [(delay.field, (delay.source, *delay.lag)) for delay in self.delays.values()]
        uses.append((TIME_SCALE, self.time_scale))
        found = dict.fromkeys(
            circuits.parameters(self.circuit) if self.circuit else (), circuits.FIELD
        )
        for user, expression in uses:
            for name in names_in(expression):
                if name != TIME and name not in self.equations and name not in self.delays:
                    found.setdefault(name, user)
        for response, expression in self.transfers.items():
            for name in names_in(expression):
                if name != LAPLACE and name not in self.equations and name not in self.outputs:
                    found.setdefault(name, f"model.transfer.{response}")
        return found


def parse_system(
    model: Model,
    limits: Limits = Limits(),
    defined: Collection[str] | None = (),
    names_only: bool = False,
) -> System:
    """Check a model and parse its expressions. `defined` are the job's parameters and inputs.

    With `names_only`, a definition stands for the sum of its names, which cannot grow without end.
    """
    template = find_template(model.template) if model.template else None
    circuit = circuit_of(model, limits)
    if (template and model.equations and (template.equations or not circuit)) or not (
        template or model.equations or model.outputs or circuit or model.transfer
    ):
        given = "both" if model.template else "neither"
        raise InputError("model", f"give either a template or equations; this has {given}")
    in_full = as_written(model)
    texts = {k: getattr(in_full, k) for k in ("equations", "transfer", "outputs", "definitions")}
    names = None if defined is None else {*defined, *texts["equations"], *model.definitions}
    words = Vocabulary(names, check_tables(model.tables))
    parsed = {
        key: _parse_table(table, f"model.{key}", limits, words) for key, table in texts.items()
    }
    meanings = expand_definitions(
        parsed["definitions"], {*texts["equations"], *(defined or ())}, limits, names_only
    )
    delays: dict[str, Delay] = {}

    def completed(key: str) -> Iterator[tuple[str, Expression]]:
        for name, expression in parsed[key].items():
            place = f"model.{key}.{name}"
            yield (
                name,
                _name_delays(with_definitions(expression, meanings, place, limits), place, delays),
            )

    equations, outputs = dict(completed("equations")), dict(completed("outputs"))
    _check_count(delays, "model", limits, " delays")
    transfers = {}
    if circuit:
        if circuits.IMPEDANCE in model.transfer:
            raise InputError("model.transfer.Z", "that is the circuit's impedance; rename it")
        whole = parse(circuits.impedance(circuit), circuits.FIELD, _FOR_A_CIRCUIT)
        parsed["transfer"] = {**parsed["transfer"], circuits.IMPEDANCE: whole}
    for name, expression in parsed["transfer"].items():
        place = f"model.transfer.{name}"
        written = with_definitions(expression, meanings, place, limits)
        transfers[name] = as_transfer(written, place, {*equations, *outputs})
    scale: Expression = ()
    if model.time_scale:
        scale = parse(model.time_scale, TIME_SCALE, limits, words)
        scale = with_definitions(scale, meanings, TIME_SCALE, limits)
    return System(equations, outputs, template, delays, words, meanings, transfers, circuit, scale)


def as_written(model: Model) -> Model:
    """With its template's parts in their places."""
    if not model.template:
        return model
    template = find_template(model.template)
    return replace(
        model,
        equations=model.equations or template.equations,
        outputs={**template.outputs, **model.outputs},
        transfer={**template.transfer, **model.transfer},
        circuit=model.circuit or template.circuit or None,
    )


def circuit_of(model: Model, limits: Limits = Limits()) -> circuits.Part | None:
    """Its own, or its template's."""
    text = model.circuit or (model.template and find_template(model.template).circuit)
    return circuits.parse_circuit(text, limits) if text else None


def _parse_table(
    texts: Mapping[str, str], table: str, limits: Limits, words: Vocabulary
) -> dict[str, Expression]:
    _check_count(texts, table, limits)
    for name in texts:
        check_name(name, table)
    return {name: parse(text, f"{table}.{name}", limits, words) for name, text in texts.items()}


def _check_count(entries: Sized, table: str, limits: Limits, things: str = "") -> None:
    if len(entries) > limits.states:
        raise InputError(
            table, f"there are {len(entries):,}{things} and the limit is {limits.states}; use fewer"
        )


def _name_delays(expression: Expression, field: str, delays: dict[str, Delay]) -> Expression:
    """With a name in place of each delay, which is added to `delays` if it is new."""
    while call := next(calls(expression, ["delay"]), None):
        place, ((source, *rest), lag) = call
        if rest or not isinstance(source, str) or source == TIME or source in delays:
            raise InputError(
                field,
                "delay takes the name of a state or an input; write delay(x, tau)^2 for a delayed "
                "x^2",
            )
        known = (name for name, delay in delays.items() if delay[:2] == (source, lag))
        name = next(known, f"delay.{len(delays)}")
        delays.setdefault(name, Delay(source, lag, field))
        expression = (*expression[: place.start], name, *expression[place.stop :])
    return expression
