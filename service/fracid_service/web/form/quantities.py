"""A row of fields for each parameter, order and initial value: estimated, or fixed."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import TypeVar

from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.checking.quantities import check_range
from fracid_identification.job.specification import Quantity, Range, Specification
from fracid_identification.limits import Limits
from fracid_identification.models.catalogue import TemplateValue
from fracid_identification.models.definitions import with_definitions
from fracid_identification.models.expression import TIME, names_in, parse
from fracid_identification.models.system import System
from fracid_service.web.form.fields import Field, Form, as_text, number, number_or_text
from fracid_service.web.form.model import TIME_SCALE
from fracid_service.web.form.source import Matches, Source

_Value = TypeVar("_Value")
TABLES = ("parameters", "orders", "initial", "initial_slope")
USUAL_ORDER = TemplateValue(1.0, 0.5, 1.0)
_MODES = {"estimate": "estimate", "fixed": "fix"}
_EACH = {"each": "estimate per experiment"}
_LEFT_OUT, _SHARED = "default", "shared"
_ORDERS = ("orders.", "discover.orders")


@dataclass(frozen=True)
class Row:
    mode: Field
    lower: Field
    upper: Field
    log: Field
    value: Field

    @property
    def fields(self) -> list[Field]:
        return list(vars(self).values())


def read_row(
    form: Form,
    path: str,
    label: str,
    mode: str,
    usual: TemplateValue | None = None,
    other_modes: Mapping[str, str] = {},
    log: bool = False,
) -> tuple[Row, Quantity | None]:
    """Suggest `mode` and the `usual` numbers. None for a quantity that is left out or wrong."""
    value, lower, upper = map(as_text, usual or [None] * 3)
    bounds = (lower, upper) if lower != upper else ("", "")
    row = Row(
        form.add(f"{path}.mode", label, mode, {**_MODES, **other_modes}, label_of=_label_of),
        form.add(f"{path}.lower", f"{label}: lower bound", bounds[0]),
        form.add(f"{path}.upper", f"{label}: upper bound", bounds[1]),
        form.add(f"{path}.log", f"{label}: log scale", "on" if log else ""),
        form.add(f"{path}.value", f"{label}: value", value),
    )

    def checked(value: _Value) -> _Value:
        if path.startswith(_ORDERS) and isinstance(value, float) and not 0 < value <= 2:
            raise ValueError(f"{value:g} is not an order; keep it above 0 and at most 2")
        return value

    if row.mode.value == "fixed":
        form.alias(path, row.value.name)
        read = number if path.startswith("parameters.") else _number_or_formula
        return row, form.read(row.value, lambda text: checked(read(text)), "give its value")
    if row.mode.value not in ("estimate", *_EACH):
        form.alias(path, row.mode.name)
        return row, None
    form.alias(path, row.lower.name)
    least = form.read(row.lower, lambda text: checked(number(text)), "give a lower bound")
    most = form.read(row.upper, lambda text: checked(number(text)), "give an upper bound")
    if least is None or most is None:
        return row, None
    each = row.mode.value in _EACH
    found = Range(least, most, "log" if row.log.value else "linear", per_experiment=each)
    with form.checking():  # The job's own check would stop at the first that is wrong.
        check_range(found, path)
    return row, found


def _label_of(mode: str) -> str:
    return {**_EACH, _SHARED: "same as the first state", _LEFT_OUT: "from the data"}.get(mode, mode)


class Quantities:
    """Those of a fit. What is suggested for each is what a job file would get by leaving it out.

    The `written` orders are those in the equations' text, and have no rows. If that text is
    `edited` from the system's template, the job will have no template to supply anything.
    """

    def __init__(
        self,
        form: Form,
        system: System,
        source: Source,
        matches: Matches,
        limits: Limits,
        written: Mapping[str, float | str],
        edited: bool,
    ) -> None:
        self._form, self._system, self._limits = form, system, limits
        self._source, self._matches = source, matches
        self._written, self._edited = written, edited
        self.rows: dict[str, dict[str, Row]] = {table: {} for table in TABLES}
        self.stated: dict[str, dict[str, Quantity]] = {table: {} for table in TABLES}
        for state in system.states:
            self._add_order(state)
            self._add_initial(state)
            self._add_slope(state)
        names = dict.fromkeys([*system.symbols, *self._names_in_formulas()])
        parameters = [name for name in names if name not in matches["inputs"]]
        at_most(len(parameters), limits.unknowns, "model", "parameters")
        for name in parameters:
            self._add_parameter(name)
        self._share_order(taken := {*names, *system.observables, *system.definitions})
        self.is_scaled = not (system.time_scale or TIME_SCALE in taken) and self._add_time_scale()

    @property
    def paths(self) -> set[str]:
        rows = (row for table in self.rows.values() for row in table.values())
        return {row.mode.name.removesuffix(".mode") for row in rows}

    def _add(
        self,
        table: str,
        name: str,
        label: str,
        mode: str,
        usual: TemplateValue | None,
        other_modes: Mapping[str, str],
        log: bool = False,
    ) -> None:
        path = f"{table}.{name}"
        if path in self._source.own_quantities:
            mode, other_modes = _LEFT_OUT, {**other_modes, _LEFT_OUT: "each experiment's own"}
        row, quantity = read_row(self._form, path, label, mode, usual, other_modes, log)
        self.rows[table][name] = row
        if quantity is not None:
            self.stated[table][name] = quantity

    def _add_parameter(self, name: str) -> None:
        template = self._system.template
        usual = template.parameters.get(name) if template else None
        several = self._source.preview.experiments > 1
        modes = _EACH if several else {}
        log = bool(usual and template and template.log_scale)
        if name in self._written.values():
            self._add("parameters", name, name, "estimate", USUAL_ORDER, modes)
            self.rows["orders"][name] = self.rows["parameters"].pop(name)
        else:
            self._add("parameters", name, name, _mode(usual), usual, modes, log)

    def _add_time_scale(self) -> bool:
        path, modes = f"parameters.{TIME_SCALE}", {_LEFT_OUT: "none: the record's own time"}
        modes |= _EACH if self._source.preview.experiments > 1 else {}
        row, scale = read_row(self._form, path, "Time scale", _LEFT_OUT, None, modes, log=True)
        self.rows["time"] = {"Time scale": row}
        self._form.alias(
            "model.time_scale", (row.value if row.mode.value == "fixed" else row.lower).name
        )
        if scale is not None:
            self.stated["parameters"][TIME_SCALE] = scale
        return scale is not None

    def _add_slope(self, state: str) -> None:
        template = self._system.template
        slope = template.initial_slope.get(state) if template and self._edited else None
        usual = None if slope is None else TemplateValue(slope, slope, slope)
        mode, label = "fixed" if usual else _LEFT_OUT, f"Initial slope of {state}"
        self._add("initial_slope", state, label, mode, usual, {_LEFT_OUT: "default"})

    def _add_order(self, state: str) -> None:
        if state in self._written:
            self.stated["orders"][state] = self._written[state]
            self._form.alias(f"orders.{state}", "model.equations")
            return
        template, first = self._system.template, self._system.states[0]
        usual = (template and template.orders.get(state)) or USUAL_ORDER
        mode = _mode(usual) if template and template.free_orders else "fixed"
        if self._edited and mode == "fixed" and not self._form.has_typed(f"orders.{state}"):
            usual = usual._replace(value=1.0)  # As its line says.
        modes = {} if state == first else {_SHARED: f"same as {first}"}
        self._add("orders", state, f"Order of {state}", mode, usual, modes)

    def _add_initial(self, state: str) -> None:
        template = self._system.template
        usual = template.initial.get(state) if template else None
        # Until a column is matched, that is the thing to ask for, and not these bounds.
        matched = self._matches["outputs"] or self._system.observables
        measured = state in matched and self._system.outputs.get(state, (state,)) == (state,)
        modes = {_LEFT_OUT: "near first sample"} if measured else {}
        mode = _LEFT_OUT if measured else _mode(usual)
        self._add("initial", state, f"Initial {state}", mode, usual, modes)

    def _names_in_formulas(self) -> Iterator[str]:
        system, limits = self._system, self._limits
        for table in TABLES:
            for name, text in self.stated[table].items():
                if isinstance(text, str):
                    path = f"{table}.{name}"
                    with self._form.checking():
                        parsed = parse(text, path, limits, system.words)
                        used = names_in(with_definitions(parsed, system.definitions, path, limits))
                        yield from (each for each in used if each not in (TIME, *system.states))

    def _share_order(self, taken: Collection[str]) -> None:
        """States share an estimated order through a parameter."""
        orders, rows = self.stated["orders"], self.rows["orders"]
        sharing = [state for state, row in rows.items() if row.mode.value == _SHARED]
        if not sharing or (order := orders.get(first := self._system.states[0])) is None:
            return
        if isinstance(order, Range):
            name = next(each for n in count() if (each := f"q{n or ''}") not in taken)
            self.stated["parameters"][name], order = order, name
            self._form.alias(f"parameters.{name}", rows[first].lower.name)
        orders |= dict.fromkeys([first, *sharing], order)


def by_path(spec: Specification) -> dict[str, Quantity]:
    return {f"{table}.{name}": q for table in TABLES for name, q in getattr(spec, table).items()}


def unshown_keys(stated: Mapping[str, Quantity]) -> Iterator[str]:
    """The paths of the guesses and priors among these, for which a row has no field."""
    for path, quantity in stated.items():
        if isinstance(quantity, Range):
            keys = (key for key in ("guess", "prior") if getattr(quantity, key) is not None)
            yield from (f"{path}.{key}" for key in keys)


def quantity_entries(stated: Mapping[str, Quantity]) -> dict[str, str]:
    entries: dict[str, object] = {}
    for path, quantity in stated.items():
        parts: dict[str, object] = {"mode": "fixed", "value": quantity}
        if isinstance(quantity, Range):
            parts = {
                "mode": "each" if quantity.per_experiment else "estimate",
                "lower": quantity.lower,
                "upper": quantity.upper,
                "log": "on" if quantity.scale == "log" else "",
            }
        entries |= {f"{path}.{part}": value for part, value in parts.items()}
    return {name: as_text(value) for name, value in entries.items()}


def with_knowledge(quantity: Quantity, earlier: Quantity | None) -> Quantity:
    """With the earlier job's prior, and its guess if that is still within the bounds."""
    if not (isinstance(quantity, Range) and isinstance(earlier, Range)):
        return quantity
    inside = earlier.guess is not None and quantity.lower <= earlier.guess <= quantity.upper
    return replace(quantity, prior=earlier.prior, guess=earlier.guess if inside else None)


def _mode(usual: TemplateValue | None) -> str:
    return "fixed" if usual and usual.lower == usual.upper else "estimate"


def _number_or_formula(text: str) -> float | str:
    # 0,9 is a slip for 0.9, and no formula.
    return number(text) if text.replace(",", "").isdigit() else number_or_text(text)
