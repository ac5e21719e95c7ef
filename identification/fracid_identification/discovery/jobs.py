"""States the ordinary fit of any equations that a discovery tries or finds."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

from fracid_identification.discovery.candidates import STATED, Candidate, Key
from fracid_identification.discovery.equations import Equation, Hypothesis, added_up, in_figures
from fracid_identification.discovery.families import INNER_NAMES
from fracid_identification.discovery.guesses import bounds_about, starting_from
from fracid_identification.estimation.instrument.effects import stating
from fracid_identification.job.specification import Model, Quantity, Range, Specification
from fracid_identification.limits import Limits
from fracid_identification.models.definitions import with_definitions
from fracid_identification.models.expression import Expression, names_in, parse, rewritten
from fracid_identification.models.system import System, parse_system

_MOST_UNITS = 1e4
"""The bound on a coefficient on trial, whose unit moves its state by its size in a timescale."""
_UNBOUNDED = 10**6
"""A limit that is there for the user's text, and not for a whole library written out."""

Names = Mapping[Key, Mapping[str, str]]
"""Those of a term's unknowns: its coefficient's under "", and those inside it under their own."""


@dataclass(frozen=True, eq=False)
class Jobs:
    """Each is the user's job, with equations in the place of its `discover`."""

    spec: Specification
    """Any template is written out."""
    limits: Limits
    orders: Mapping[str, Quantity]
    """Of every state. A model keeps its own, and these are then only their values."""
    given: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By state: the terms that its equation begins with."""
    parents: Mapping[str, str] = field(default_factory=dict)
    """By hidden state: the one whose derivative it is."""

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.orders)

    @property
    def has_model(self) -> bool:
        return bool(self.spec.model.equations)

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.spec.data[0].inputs) if self.spec.data else ()

    @property
    def constants(self) -> dict[str, float]:
        named = {n: q for n, q in self.spec.parameters.items() if n.isidentifier()}
        return {name: q for name, q in named.items() if isinstance(q, int | float)}

    @cached_property
    def inner_parameters(self) -> dict[str, Range]:
        """The unknowns that only the user's own candidates use."""
        taken = self._names_used(replace(self.spec, model=self._model(self.given)))
        return {
            name: quantity
            for name, quantity in self.spec.parameters.items()
            if isinstance(quantity, Range) and name in mentioned(self.spec) - taken
        }

    @property
    def shared_unknowns(self) -> list[str]:
        """The other unknown parameters, of which every experiment has the same value."""
        own = {*self.inner_parameters, *(n for each in self.spec.data for n in each.parameters)}
        return [
            name
            for name, q in self.spec.parameters.items()
            if isinstance(q, Range) and not q.per_experiment and name not in own
        ]

    @cached_property
    def inner_names(self) -> dict[str, str]:
        return {name: self.unused(name) for name in INNER_NAMES}

    @property
    def generous_limits(self) -> Limits:
        return replace(self.limits, expression_length=_UNBOUNDED, unknowns=_UNBOUNDED)

    def order_bounds(self, state: str) -> tuple[float, float]:
        order = self.orders[state]
        order = self.spec.parameters[order] if isinstance(order, str) else order
        return (order.lower, order.upper) if isinstance(order, Range) else (float(order),) * 2

    def order_name(self, state: str) -> str:
        """That of its estimate; empty if it is the model's affair."""
        order = self.orders[state]
        return "" if self.has_model else order if isinstance(order, str) else f"order.{state}"

    def may_be_ordinary(self, state: str) -> bool:
        """Whether the order is left open, to this state alone, and may be 1."""
        order = self.orders[state]
        return isinstance(order, Range) and order.lower <= 1 <= order.upper

    @cached_property
    def chains(self) -> list[set[str]]:
        """The open orders of a measured state and its hidden derivatives.

        A record shows their sum far better than each, so holding one at 1 would bias the others.
        """
        chains = {
            parent: {parent} for parent in self.parents.values() if parent not in self.parents
        }
        for child, parent in sorted(self.parents.items(), key=lambda pair: pair[1] in self.parents):
            next(each for each in chains.values() if parent in each).add(child)
        return [set(filter(self.may_be_ordinary, each)) for each in chains.values()]

    def expanded(self, text: str, field: str) -> Expression:
        """With the job's definitions written in."""
        parsed = parse(text, field, self.limits, self._system.words)
        return with_definitions(parsed, self._system.definitions, field, self.limits)

    def stated_terms(self, state: str) -> list[Candidate]:
        """Each given one without its sign."""
        texts = (text.removeprefix("-") for text in self.given.get(state, ()))
        return [Candidate(text, self.expanded(text, ""), STATED) for text in texts]

    def names(self, keys: Iterable[Key]) -> Names:
        prefix = self.unused("c")
        return {
            key: {"": f"{prefix}{number}"}
            | {name: f"{name}{number}" if key[1].is_of_a_family else name for name in key[1].inner}
            for number, key in enumerate(keys, 1)
        }

    def written(self, state: str, equation: Equation, numbers: Mapping[str, float]) -> str:
        """Its right-hand side, with these `numbers` for the model's own parameters."""
        figures = in_figures(numbers)
        found = (
            term.times(f"{value:.6g}", figures | in_figures(equation.shapes.get(term, {})))
            for term, value in equation.coefficients.items()
        )
        return added_up([*(rewritten(t, figures) for t in self.given.get(state, ())), *found])

    def with_unknowns(self, given: Mapping[str, tuple[str, ...]], factors: Iterable[str]) -> "Jobs":
        """With other given terms, which have these factors in them."""
        parameters = {**self.spec.parameters, **dict.fromkeys(factors, Range(0, 2))}
        return replace(self, spec=replace(self.spec, parameters=parameters), given=given)

    def with_one_order(self, states: Sequence[str], guess: float) -> "Jobs":
        """For these states, whose orders are open."""
        name, (lower, upper) = self.unused("q"), self.order_bounds(states[0])
        shared = Range(lower, upper, guess=min(max(guess, lower), upper))
        spec = replace(self.spec, parameters={**self.spec.parameters, name: shared})
        return replace(self, spec=spec, orders={**self.orders, **dict.fromkeys(states, name)})

    def standing_in(self) -> Specification:
        """A job that has every input and parameter in use, and every order as it was stated."""
        name, spec = f"{self.unused('c')}1", self.spec
        used = self._names_used(replace(spec, model=self._model(self.given)))
        unused = [
            n for n in (*self.inputs, *self.constants, *self.inner_parameters) if n not in used
        ]
        terms = {**self.given, self.states[0]: (*self.given.get(self.states[0], ()), name, *unused)}
        return replace(
            spec,
            model=self._model(terms),
            parameters={**spec.parameters, name: Range(-1, 1)},
            orders=spec.orders if self.has_model else self.orders,
            discover=None,
        )

    def on_trial(
        self, tried: Hypothesis, names: Names, units: Mapping[Key, float]
    ) -> Specification:
        """Its coefficients are in these `units`, so that one near 0 still has a size to go by."""
        bounds = Range(-_MOST_UNITS, _MOST_UNITS)
        job = self._job(tried, names, lambda key: (f"{names[key]['']}*{units[key]!r}", bounds))
        # It has no intervals, so it may have more unknowns than could be sampled.
        return replace(job, fit=replace(job.fit, intervals="covariance", effective_samples=None))

    def found(
        self, best: Hypothesis, errors: Mapping[Key, float], values: Mapping[str, float]
    ) -> Specification:
        """For the user to keep. It starts from these equations, and from the others' `values`."""
        names, starts = self.names(keys_of(best)), dict(values)

        def coefficient(key: Key) -> tuple[str, Range]:
            value = best.equations[key[0]].coefficients[key[1]]
            return names[key][""], bounds_about(value, errors[key])

        for (state, term), own in names.items():
            numbers = {"": best.equations[state].coefficients[term]}
            numbers |= best.equations[state].shapes.get(term, {})
            starts |= {own[name]: number for name, number in numbers.items()}
        starts |= {self.order_name(state): each.order for state, each in best.equations.items()}
        return starting_from(self._job(best, names, coefficient), starts)

    def _job(
        self, tried: Hypothesis, names: Names, coefficient: Callable[[Key], tuple[str, Range]]
    ) -> Specification:
        spec, added = stating(self.spec, tried.effects), dict[str, Quantity]()
        terms = {state: list(self.given.get(state, ())) for state in self.states}
        for key in keys_of(tried):
            own = names[key]
            factor, added[own[""]] = coefficient(key)
            added |= {own[name]: bounds for name, bounds in key[1].inner.items()}
            terms[key[0]].append(key[1].times(factor, own))
        orders = dict(spec.orders if self.has_model else self.orders)
        for state, equation in tried.equations.items():
            if self.may_be_ordinary(state) and not equation.free_order:
                orders[state] = 1.0

        def slopes(table: Mapping[str, Quantity]) -> dict[str, Quantity]:
            return {state: slope for state, slope in table.items() if orders.get(state) != 1}

        return self.pruned(
            replace(
                spec,
                model=self._model(terms),
                data=tuple(replace(e, initial_slope=slopes(e.initial_slope)) for e in spec.data),
                parameters={**added, **spec.parameters},
                orders=orders,
                initial_slope=slopes(spec.initial_slope),
                discover=None,
            )
        )

    def pruned(self, job: Specification, spare: set[str] | None = None) -> Specification:
        """Without the parameters and inputs that it does not use; only `spare` ones, if given."""
        used = self._names_used(job)

        def kept(table: Mapping[str, Any]) -> dict[str, Any]:
            unused = {name for name in table if name not in used and "." not in name}
            unused &= unused if spare is None else spare
            return {name: value for name, value in table.items() if name not in unused}

        data = tuple(
            replace(
                each,
                inputs=kept(each.inputs),
                parameters=kept(each.parameters),
                at_rest=kept(each.at_rest) or True
                if isinstance(each.at_rest, Mapping)
                else each.at_rest,
            )
            for each in job.data
        )
        return replace(job, data=data, parameters=kept(job.parameters))

    def _model(self, terms: Mapping[str, Iterable[str]]) -> Model:
        equations = {state: added_up(terms.get(state, ())) for state in self.states}
        return replace(self.spec.model, equations=equations)

    def _names_used(self, job: Specification) -> set[str]:
        """By its model, its orders, its initial state and its instruments."""
        definitions = self._system.definitions  # The user's own text is held to the limits first.
        system = parse_system(job.model, self.generous_limits, job.defined)
        tables: list[Mapping[str, Any]] = [job.orders, job.initial, job.initial_slope]
        tables += [self.orders, *map(vars, job.instrument.values())]
        tables += [table for each in job.data for table in (each.initial, each.initial_slope)]
        texts = [q for table in tables for q in table.values() if isinstance(q, str)]
        words = _words(texts)
        within = (
            name for word in words & definitions.keys() for name in names_in(definitions[word])
        )
        return {*system.symbols, *words, *within}

    @cached_property
    def _system(self) -> System:
        return parse_system(self._model(self.given), self.limits, self.spec.defined)

    def unused(self, stem: str) -> str:
        """A name that stays apart from the job's own with any number after it."""
        model = self.spec.model
        taken = {
            *self.spec.defined,
            *self.states,
            *model.definitions,
            *model.tables,
            *model.outputs,
        }
        stems = (stem + "_" * n for n in count())
        return next(s for s in stems if not any(re.fullmatch(rf"{s}\d*", name) for name in taken))


def keys_of(hypothesis: Hypothesis) -> list[Key]:
    return [(s, term) for s, each in hypothesis.equations.items() for term in each.coefficients]


def mentioned(spec: Specification) -> set[str]:
    """The words of the user's own candidates, and of the definitions that those may use."""
    assert spec.discover
    required = (text for texts in spec.discover.require.values() for text in texts)
    return _words([*spec.discover.terms, *required, *spec.model.definitions.values()])


def _words(texts: Iterable[str]) -> set[str]:
    """Each name, with and without any power that is written above the line."""
    words = {word for text in texts for word in re.findall(r"[^\W\d]\w*", text)}
    return words | {word.rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹") for word in words}
