"""Decides what each parameter, order and initial value is: known, unknown or an expression."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fracid_identification.arrays import Floats
from fracid_identification.errors import InputError, experiment_field, quote, unknown_name
from fracid_identification.job.checking.bayesian import check_prior
from fracid_identification.job.checking.checks import LARGEST, at_most, choice, finite
from fracid_identification.job.checking.doses import with_infusions
from fracid_identification.job.checking.starts import (
    as_guess,
    check_ordinary,
    settles,
    with_its_start,
)
from fracid_identification.job.instrument.model import through_instruments
from fracid_identification.job.instrument.parameters import Implied
from fracid_identification.job.specification import (
    ExperimentSpec,
    Quantity,
    Range,
    Scale,
    Specification,
    own_name,
)
from fracid_identification.job.time_scale import in_record_time
from fracid_identification.job.unknowns import Role, Unknown
from fracid_identification.limits import Limits
from fracid_identification.models.catalogue import TemplateValue
from fracid_identification.models.definitions import with_definitions
from fracid_identification.models.evaluation import as_scope, evaluate
from fracid_identification.models.expression import (
    TIME,
    Expression,
    calls,
    names_in,
    parse,
    substitute,
)
from fracid_identification.models.system import TIME_SCALE, Delay, System
from fracid_identification.models.transfers import plain_exponents, response_of, responses_in
from fracid_identification.solver.integrator import Samples
from fracid_identification.solver.program import Dynamics
from fracid_identification.solver.settling import settling_states

MeasuredStart = Callable[[int, str], Range | None]
"""Where a state starts in an experiment according to its samples, if it has any."""

_PROBED_UNKNOWNS = 6
"""An expression is tried at every corner of so many bounds, and along their diagonal."""
_PROBES = 2**_PROBED_UNKNOWNS
_DECIMALS = 14
"""So that an order such as 0.7 + 0.3 is not above 1 by rounding."""
_NARROWEST = 1e-12
"""Relative: narrower bounds leave no room for a finite difference."""
_LONGEST_FIELD = 80


class Quantities:
    """The quantities of a job. Without `measured_start` it is a simulation, and all are known.

    If it is `lenient`, it passes over parameters and slopes that only other records need. The
    `implied` parameters are the instrument's, which the job's own tables may override.
    """

    def __init__(
        self,
        spec: Specification,
        system: System,
        inputs: tuple[str, ...],
        limits: Limits,
        measured_start: MeasuredStart | None = None,
        lenient: bool = False,
        implied: Mapping[str, Implied] = {},
    ) -> None:
        self._implied = implied
        self._spec, self._system, self._inputs, self._limits = spec, system, inputs, limits
        self._measured_start, self._lenient = measured_start, lenient
        self._experiments = spec.data or (ExperimentSpec(np.empty(0)),)
        self.unknowns: dict[str, Unknown] = {}
        self._constants: dict[str, float] = {}

        self.own: list[dict[str, Expression]] = [{} for _ in self._experiments]
        """By experiment: what stands for each parameter that it does not share."""
        self.parameters = self._resolve_parameters()
        self.orders = {state: self._default_order(state) for state in system.states}
        self.orders |= spec.orders
        self._orders = {
            state: self._expression(order, f"order.{state}", f"orders.{state}")
            for state, order in self.orders.items()
        }
        self._highest_orders = {state: self._highest_order(state) for state in system.states}
        orders = {substitute(order, own) for order in self._orders.values() for own in self.own}
        exponents = plain_exponents(system.transfers)
        orders |= {substitute(each, own) for each in exponents for own in self.own}
        for name, unknown in self.unknowns.items():
            if (name,) in orders:
                self.unknowns[name] = replace(unknown, role="order")
        self._longest_lag = max(map(self._check_delay, system.delays.values()), default=0.0)
        self._longest_lag *= self._longest_time_scale()
        self.initial: list[dict[str, Quantity]] = []
        self.initial_slope: list[dict[str, Quantity]] = []
        self._starts = [self._resolve_start(index) for index in range(len(self._experiments))]
        self._names = tuple(self.unknowns)

    def dynamics(
        self, outputs: Sequence[str], samples: Sequence[Samples], step: float
    ) -> tuple[Dynamics, ...]:
        """Each experiment's model, observed through `outputs` and their instruments."""
        observables = self._system.observables
        shared = Dynamics(
            equations=self._system.equations,
            orders=self._orders,
            initial={},
            outputs={name: (0.0,) if response_of(name) else observables[name] for name in outputs},
            inputs=self._inputs,
            unknowns=self._names,
            constants=self._constants,
            delays=self._system.delays,
            longest_lag=self._longest_lag,
        )
        infused = list(dict.fromkeys(s for each in self._experiments for s in each.rates))
        models = []
        for index, (experiment, (at, slope)) in enumerate(
            zip(self._experiments, self._starts, strict=True)
        ):
            if experiment.frequency_unit:
                models.append(self.response(index, responses_in(experiment.outputs)))
                continue
            model = replace(shared, initial=at, initial_slope=slope)
            model = with_infusions(in_record_time(model, self._system.time_scale), infused)
            model = through_instruments(model, self._spec, samples[index], step)
            if settles(experiment):
                field = experiment_field(index)
                model = with_its_start(model, experiment, field, self._system.symbols)
            models.append(_with_own(model, self.own[index]))
        return tuple(models)

    def response(self, index: int, names: Sequence[str]) -> Dynamics:
        """A spectrum's model. It has the equations only if these responses need them."""
        system = self._system
        transfers = {name: system.responses[name] for name in names}
        model = Dynamics({}, {}, {}, unknowns=self._names, constants=self._constants)
        if amplitudes := [each for name in names for each in system.amplitudes_in(name)]:
            model = replace(
                model,
                equations=system.equations,
                orders=self._orders,
                initial=self._starts[index][0],
                outputs={name: system.observables[name] for name in amplitudes},
                inputs=self._inputs,
                delays=system.delays,
            )
        if system.time_scale and system.transfers.keys() & set(names):
            reason = "a circuit or a transfer function has the spectrum's own units; remove it"
            raise InputError(TIME_SCALE, reason)
        model = in_record_time(model, system.time_scale)
        for name in set(self._inputs).intersection(set().union(*transfers.values())) - {
            *model.inputs
        }:
            raise InputError(
                "model.transfer", f"it has the input {quote(name)}, but no state or output"
            )
        return _with_own(replace(model, transfers=transfers), self.own[index])

    def _resolve_parameters(self) -> dict[str, Quantity]:
        stated, template = self._spec.parameters, self._system.template
        at_most(len(stated), self._limits.unknowns, "parameters", "parameters")
        usual = dict(template.parameters) if template else {}
        scale: Scale = "log" if template and template.log_scale else "linear"
        if template and not self._measured_start:
            usual |= {name: TemplateValue(*[level] * 3) for name, level in template.inputs.items()}
        users = dict.fromkeys(usual, "") | self._system.symbols
        for field, text in self._stated_expressions():
            for name in names_in(self._parse(text, field)):
                if name in self._inputs or name in self._system.states or name == TIME:
                    raise InputError(field, f"{quote(name)} varies in time; use parameters only")
                users.setdefault(name, field)
        users = {name: field for name, field in users.items() if name not in self._inputs}
        users |= {name: each.field for name, each in self._implied.items()}
        stated = {**{name: each.quantity for name, each in self._implied.items()}, **stated}
        tables: dict[str, Mapping[str, Quantity]] = {"parameters": stated}
        for index, experiment in enumerate(self._experiments):
            tables[f"{experiment_field(index)}.parameters"] = experiment.parameters
        for table, entries in tables.items():
            spare = stated.keys() - self._inputs if self._lenient else set()
            self._check_parameters(table, entries, [*users, *spare])

        parameters: dict[str, Quantity] = {}
        for name, user in users.items():
            if not all(name in experiment.parameters for experiment in self._experiments):
                if name not in stated and name not in usual:
                    reason = (
                        f"{user} uses it, so give it a value or bounds (or supply it as an input)"
                    )
                    if state := self._system.state_like(name):
                        reason += f"; or did you mean the state {quote(state)}?"
                    raise InputError(f"parameters.{name}", reason)
                parameters[name] = (
                    stated[name] if name in stated else self._from_template(usual[name], scale)
                )
            self._add_parameter(name, parameters.get(name))
        return parameters

    def _check_parameters(
        self, table: str, entries: Mapping[str, Quantity], known: Collection[str]
    ) -> None:
        for name, quantity in sorted(entries.items()):
            if name in self._inputs:
                raise InputError(f"{table}.{name}", "this is a measured input; remove it here")
            if name not in known:
                error = unknown_name(table, "parameter", name, known)
                field = f"{table}.{name}" if name.isidentifier() else error.field
                raise InputError(field[:_LONGEST_FIELD], error.reason)
            if isinstance(quantity, str):
                reason = f"{quote(quantity)} is text; give a number or bounds"
                raise InputError(f"{table}.{name}", reason)

    def _add_parameter(self, name: str, common: Quantity | None) -> None:
        """`common` is the job's, if some experiment needs that."""
        each = common if isinstance(common, Range) and common.per_experiment else None
        implied = name in self._implied and name not in self._spec.parameters
        home = self._implied[name].field if implied else f"parameters.{name}"
        if common is not None and each is None:
            self._expression(common, name, home)
            if not isinstance(common, Range):
                self._constants[name] = float(common)
        for index, experiment in enumerate(self._experiments):
            if experiment.frequency_unit and name in self._implied:
                continue  # An instrument acts in time alone.
            if (own := experiment.parameters.get(name, each)) is not None:
                stated = name in experiment.parameters
                field = f"{experiment_field(index)}.parameters.{name}" if stated else home
                estimate = own_name(name, index, common)
                self.own[index][name] = self._expression(own, estimate, field, index)

    def _stated_expressions(self) -> Iterator[tuple[str, str]]:
        """The text among the tables that are keyed by state, whose keys this checks."""
        spec = self._spec
        tables = {"orders": spec.orders, "initial": spec.initial}
        tables["initial_slope"] = spec.initial_slope
        for index, experiment in enumerate(spec.data):
            tables[f"{experiment_field(index)}.initial"] = experiment.initial
            tables[f"{experiment_field(index)}.initial_slope"] = experiment.initial_slope
        for table_field, table in tables.items():
            for state, quantity in sorted(table.items()):
                if state not in self._system.states:
                    raise unknown_name(table_field, "state", state, self._system.states)
                if isinstance(quantity, str):
                    yield f"{table_field}.{state}", quantity

    def _default_order(self, state: str) -> Quantity:
        template = self._system.template
        if not (template and state in template.orders):
            return 1.0
        usual = template.orders[state]
        return self._from_template(usual) if template.free_orders else usual.value

    def _check_delay(self, delay: Delay) -> float:
        """How far back it can look at a state."""
        source, lag, field = delay
        if source in self.parameters or source in self.own[0]:
            reason = f"delay takes a state or an input, and {quote(source)} is a parameter"
            raise InputError(field, reason)
        if not set(names_in(lag)) <= self.parameters.keys() | self.own[0].keys():
            reason = f"the delay of {quote(source)} varies in time; use parameters only"
            raise InputError(field, reason)
        lags = self._probe(lag)
        if len(outside := lags[~((lags >= 0) & (lags <= LARGEST))]):
            raise InputError(
                field,
                f"the delay of {quote(source)} can be {outside[0]:g}; keep it finite and not "
                "negative, by its value or its bounds",
            )
        return float(lags.max()) if source in self._system.states else 0.0

    def _longest_time_scale(self) -> float:
        if not (scale := self._system.time_scale):
            return 1.0
        known = self.parameters.keys() | self.own[0].keys()
        if not set(names_in(scale)) <= known or any(calls(scale, ["delay"])):
            raise InputError(TIME_SCALE, "it varies in time; use parameters only")
        scales = self._probe(scale)
        if len(outside := scales[~((scales > 0) & (scales <= LARGEST))]):
            raise InputError(TIME_SCALE, f"it can be {outside[0]:g}; keep it above 0")
        return float(scales.max())

    def _highest_order(self, state: str) -> float:
        orders = np.round(self._probe(self._orders[state]), _DECIMALS)
        if len(outside := orders[~((orders > 0) & (orders <= 2))]):
            raise InputError(
                f"orders.{state}", f"{outside[0]:g} is not an order; keep it above 0 and at most 2"
            )
        return float(orders.max())

    def _probe(self, expression: Expression) -> Floats:
        """Values of an expression of parameters, among which its extremes usually are."""
        forms = dict.fromkeys(substitute(expression, own) for own in self.own)
        return np.concatenate([self._probe_one(form) for form in forms])

    def _probe_one(self, expression: Expression) -> Floats:
        values = as_scope(self._constants)
        for index, name in enumerate(names_in(expression)):
            if name in self.unknowns:
                bounds = self.unknowns[name]
                corners = (np.arange(_PROBES) >> (index % _PROBED_UNKNOWNS)) & 1
                shares: Floats = np.concatenate([corners, np.linspace(0, 1, _PROBES)])
                values[name] = bounds.lower * (1 - shares) + bounds.upper * shares
        return evaluate(expression, values).ravel()

    def _resolve_start(self, index: int) -> tuple[dict[str, Expression], dict[str, Expression]]:
        initial, slopes = {}, {}
        self.initial.append({})
        self.initial_slope.append({})
        experiment, system = self._experiments[index], self._system
        settling = settling_states(system.equations, system.delays) if settles(experiment) else []
        if experiment.frequency_unit:  # Its initial values only lead to the rest.
            settling = list(system.states)
        if experiment.rates or experiment.steady_state is not None:
            fractional = [s for s, order in self._orders.items() if (self._probe(order) != 1).any()]
            check_ordinary(experiment, experiment_field(index), fractional)
        for state in system.states:
            quantity, field = self._stated("initial", index, state)
            if state in settling:
                quantity = as_guess(
                    self._default_guess(index, state) if quantity is None else quantity
                )
            quantity = self._default_initial(index, state) if quantity is None else quantity
            self.initial[index][state] = quantity
            initial[state] = self._expression(
                quantity, own_name(f"initial.{state}", index), field, index, "initial"
            )
        for state, highest in self._highest_orders.items():
            quantity, field = self._stated("initial_slope", index, state)
            if highest > 1:
                quantity = 0.0 if state in settling else quantity
                quantity = self._default_slope(state) if quantity is None else quantity
                self.initial_slope[index][state] = quantity
                slopes[state] = self._expression(
                    quantity, own_name(f"initial_slope.{state}", index), field, index, "initial"
                )
            elif quantity not in (None, 0) and not self._lenient:
                raise InputError(field, f"orders.{state} is never above 1, so remove the slope")
        return initial, slopes

    def _stated(self, table: str, index: int, state: str) -> tuple[Quantity | None, str]:
        own: Mapping[str, Quantity] = getattr(self._experiments[index], table)
        if state in own:
            return own[state], f"{experiment_field(index)}.{table}.{state}"
        return getattr(self._spec, table).get(state), f"{table}.{state}"

    def _default_initial(self, index: int, state: str) -> Quantity:
        if self._measured_start and (near_sample := self._measured_start(index, state)):
            return near_sample
        if self._system.template and state in self._system.template.initial:
            return self._from_template(self._system.template.initial[state])
        remedy = "it is not measured, so give its value or bounds"
        raise InputError(f"initial.{state}", remedy if self._measured_start else "give its value")

    def _default_guess(self, index: int, state: str) -> Quantity:
        """Where the search for a start that settles begins. Doses begin with an empty body."""
        template, at_rest = self._system.template, self._experiments[index].steady_state is None
        measured = at_rest and self._measured_start and self._measured_start(index, state)
        usual = template and template.initial.get(state)
        return measured or (usual.value if usual else 0.0)

    def _default_slope(self, state: str) -> Quantity:
        template = self._system.template
        if template and state in template.initial_slope:
            return template.initial_slope[state]
        raise InputError(
            f"orders.{state}",
            f"{self._highest_orders[state]:g} is above 1, so the model also needs "
            f"initial_slope.{state}",
        )

    def _parse(self, text: str, field: str) -> Expression:
        parsed = parse(text, field, self._limits, self._system.words)
        if any(calls(parsed, ["delay"])):
            raise InputError(field, "a delay varies in time; use parameters only")
        return with_definitions(parsed, self._system.definitions, field, self._limits)

    def _from_template(self, usual: TemplateValue, scale: Scale = "linear") -> Quantity:
        free = self._measured_start and usual.lower < usual.upper
        return Range(usual.lower, usual.upper, scale) if free else usual.value

    def _expression(
        self,
        quantity: Quantity,
        estimate: str,
        field: str,
        experiment: int | None = None,
        role: Role = "parameter",
    ) -> Expression:
        """A quantity in terms of parameters and unknowns; a range becomes a new unknown."""
        if isinstance(quantity, str):
            return self._parse(quantity, field)
        if not isinstance(quantity, Range):
            return (finite(quantity, field),)
        if not self._measured_start:
            raise InputError(field, "a simulation needs a number here, not bounds")
        check_range(quantity, field)
        check_prior(quantity, field)
        if quantity.per_experiment and experiment is None:
            reason = "only a parameter can be so; make the order a parameter's name"
            raise InputError(f"{field}.per_experiment", reason)
        lower, upper, scale, guess = quantity.lower, quantity.upper, quantity.scale, quantity.guess
        self.unknowns[estimate] = Unknown(
            role, lower, upper, scale, guess, experiment, prior=quantity.prior
        )
        return (estimate,)


def _with_own(shared: Dynamics, own: Mapping[str, Expression]) -> Dynamics:
    if not own:
        return shared
    tables: dict[str, Any] = {
        table: {name: substitute(each, own) for name, each in getattr(shared, table).items()}
        for table in ("equations", "outputs", "orders", "initial", "initial_slope", "transfers")
    }
    delays = {
        n: delay._replace(lag=substitute(delay.lag, own)) for n, delay in shared.delays.items()
    }
    return replace(shared, delays=delays, time_scale=substitute(shared.time_scale, own), **tables)


def check_range(bounds: Range, field: str) -> None:
    lower, upper = finite(bounds.lower, field), finite(bounds.upper, field)
    if upper - lower <= max(_NARROWEST * max(abs(lower), abs(upper)), 1 / LARGEST):
        raise InputError(
            field,
            f"the bounds [{lower:g}, {upper:g}] leave no room; put the lower one first, or give "
            "one number to fix it",
        )
    if choice(bounds.scale, "linear", Scale, f"{field}.scale") == "log" and lower <= 0:
        raise InputError(field, f"a log scale needs positive bounds, not {lower:g}; raise it")
    if bounds.guess is not None and not lower <= bounds.guess <= upper:
        raise InputError(
            f"{field}.guess", f"{bounds.guess:g} is outside [{lower:g}, {upper:g}]; move it inside"
        )
