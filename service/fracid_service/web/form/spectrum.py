"""The form's panel for a spectrum: a circuit, a template or a transfer function."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from types import MappingProxyType

from fracid.jobs.data_values import PAIRS
from fracid.jobs.spectra import find_parts
from fracid_identification.job.checking.checks import at_most
from fracid_identification.job.specification import (
    OPEN_BOUNDS,
    Model,
    Quantity,
    Range,
    Specification,
)
from fracid_identification.models import circuits
from fracid_identification.models.catalogue import TEMPLATES
from fracid_identification.models.realisation import VOLTAGE
from fracid_identification.models.system import System, parse_system
from fracid_service.web.form import matching, quantities
from fracid_service.web.form.earlier_data import EarlierData
from fracid_service.web.form.fields import Form
from fracid_service.web.form.model import as_lines, assignments, read_parts
from fracid_service.web.form.panel import Panel, Steps
from fracid_service.web.form.source import Column, Matches

SPECTRUM, TEMPLATE = "spectrum", "spectrum.template"
_TEMPLATES = {"": "none"} | {
    name: f"{name}: {each.description}"
    for name, each in sorted(TEMPLATES.items())
    if each.circuit or each.transfer
}
_PARTS = {
    "real": "real part of {}",
    "imag": "imaginary part of {}",
    "minus_imag": "minus the imaginary part of {}",
    "magnitude": "magnitude of {}",
    "phase": "phase of {}",
}
_FREE, _FREE_EACH = "default", "default-each"
_IN_TIME = ("orders", "initial", "initial_slope")


class SpectrumPanel(Panel):
    choices = MappingProxyType({SPECTRUM: "Fit a spectrum"})
    template = "panels/spectrum.html"
    button = "Fit"
    columns_help = (
        "Say which two columns hold the response, and mind the sign of the imaginary one."
    )

    def read_model(self, form: Form, choice: str, kept: Model) -> Model | None:
        circuit = form.add("model.circuit", "Circuit", hint="R0-p(R1,CPE1)-W1")
        template = form.add(TEMPLATE, "Or a template", "", _TEMPLATES).value
        form.alias("model.template", TEMPLATE)
        lines = form.add("model.transfer", "Or a transfer function", hint="G = K/(1 + tau*s^a)")
        form.alias("model", circuit.name)
        transfer = form.read(lines, assignments) or {}
        model = replace(kept, definitions=read_parts(form, kept).definitions, transfer=transfer)
        model = replace(model, template=template or None, circuit=circuit.value.strip() or None)
        if model.circuit or template or transfer or (model.equations and not lines.value.strip()):
            return model
        form.lacks(circuit.name, "give a circuit, a template or a transfer function")
        return None

    def read_job(self, steps: Steps) -> None:
        form, source, kept = steps.form, steps.source, steps.kept
        system = parse_system(steps.spec.model, steps.limits, steps.earlier.defined)
        if not source:
            return
        steps.columns, steps.matches = _match(form, source.preview.columns, system, steps)
        rows = _Rows(form, system, source.preview.experiments > 1, bool(steps.earlier.data))
        own = set(circuits.parameters(system.circuit)) if system.circuit else set()
        inputs = {*(system.template.inputs if system.template else ()), *steps.matches["inputs"]}
        if system.circuit and not system.states:
            inputs.add(VOLTAGE)
        if system.states and not system.template:
            inputs |= system.symbols.keys() - steps.earlier.parameters.keys() - own
        names = dict.fromkeys([*system.symbols, *(kept.parameters if kept.model.equations else ())])
        at_most(len(names), steps.limits.unknowns, "model", "parameters")
        for name in (name for name in names if name not in inputs):
            if f"parameters.{name}" not in source.own_quantities:
                rows.add("parameters", name, name, name in own, kept.parameters.get(name))
        for state in system.states if system.template else ():
            rows.add("orders", state, f"Order of {state}", False, kept.orders.get(state))
        steps.quantity_rows = rows.rows
        steps.paths = {f"parameters.{name}" for name in names}
        steps.paths |= {f"{table}.{state}" for table in _IN_TIME for state in system.states}
        if system.circuit:  # Its states exist only once a record in time calls for them.
            steps.paths |= set(source.own_quantities)
        in_time = {table: getattr(kept, table) for table in _IN_TIME}
        in_time["orders"] = {**in_time["orders"], **rows.stated["orders"]}
        steps.spec = replace(steps.spec, parameters=rows.stated["parameters"], **in_time)

    def subject(self, model: Model) -> str:
        return model.template or model.circuit or "a spectrum"

    def entries(self, spec: Specification) -> dict[str, str]:
        if not is_of_spectra(spec):
            return {}
        stated = {
            "kind": SPECTRUM,
            TEMPLATE: spec.model.template or "",
            "model.circuit": spec.model.circuit or "",
            "model.transfer": as_lines(spec.model.transfer, "{} = {}".format),
        }
        for name, each in spec.parameters.items():
            if isinstance(each, Range) and (each.lower, each.upper) == OPEN_BOUNDS:
                stated[f"parameters.{name}.mode"] = _FREE_EACH if each.per_experiment else _FREE
                stated |= {f"parameters.{name}.{end}": "" for end in ("lower", "upper")}
        return stated

    def unshown(self, spec: Specification) -> Iterable[str]:
        yield from quantities.unshown_keys(quantities.by_path(spec))
        yield from (f"model.{key}" for key in ("equations", "outputs") if getattr(spec.model, key))
        yield from (table for table in _IN_TIME if getattr(spec, table))


def is_of_spectra(spec: Specification) -> bool:
    return bool(spec.model.circuit) or any(each.frequency_unit for each in spec.data)


class _Rows:
    def __init__(self, form: Form, system: System, several: bool, again: bool) -> None:
        self._form, self._system, self._several, self._again = form, system, several, again
        self.rows: dict[str, dict[str, quantities.Row]] = {"parameters": {}, "orders": {}}
        self.stated: dict[str, dict[str, Quantity]] = {"parameters": {}, "orders": {}}

    def add(self, table: str, name: str, label: str, free: bool, earlier: Quantity | None) -> None:
        """A value of a circuit is `free` of bounds."""
        template, own = self._system.template, self._several and table == "parameters"
        usual = None if free or not template else getattr(template, table).get(name)
        modes = {"each": "estimate per experiment"} if own else {}
        modes |= {_FREE: "estimate, with no bounds"} if free else {}
        modes |= {_FREE_EACH: "per spectrum, with no bounds"} if free and own else {}
        mode = (_FREE_EACH if own and not self._again else _FREE) if free else "estimate"
        log = bool(usual and template and template.log_scale and table == "parameters")
        row, found = quantities.read_row(
            self._form, f"{table}.{name}", label, mode, usual, modes, log
        )
        self.rows[table][name] = row
        if row.mode.value in (_FREE, _FREE_EACH):
            found = Range(*OPEN_BOUNDS, per_experiment=row.mode.value == _FREE_EACH)
        if found is not None:
            self.stated[table][name] = quantities.with_knowledge(found, earlier)


def _match(
    form: Form, columns: Sequence[Column], system: System, steps: Steps
) -> tuple[list[matching.Row], Matches]:
    """An earlier job's series keep their roles. A file's parts are matched as `Z.real`."""
    if isinstance(steps.source, EarlierData):
        return [], steps.source.as_they_were()
    responses = system.default_responses
    choices = matching.UNUSED | {
        f"{name}.{part}": label.format(name) for name in responses for part, label in _PARTS.items()
    }
    table, by_name = matching.table_of(columns), dict[int, str]()
    for name in reversed(responses if columns else ()):
        found = find_parts(table, name) or {}
        by_name |= {
            at: f"{name}.{part.replace('minus_phase', 'phase')}" for part, at in found.items()
        }
    rows, parts = [], dict[str, Column]()
    for at, column in enumerate(columns):
        field = form.add(f"part.{column.key}", column.label, by_name.get(at, ""), choices)
        rows.append(matching.Row(column, field))
        if field.value:
            matching.assign(form, field, parts, "outputs", field.value, column)
    matches = {"outputs": parts, "inputs": {}}
    matching.require_output(form, rows, matches, "say which columns hold the response's two parts")
    for name in responses:
        own = {each.removeprefix(f"{name}.") for each in parts if each.startswith(f"{name}.")}
        if own and own not in map(set, PAIRS):
            need = "choose a real and an imaginary part, or a magnitude and a phase"
            form.lacks(next(r.role.name for r in rows if r.role.value.startswith(f"{name}.")), need)
    return rows, matches
