"""The form's panel for a fit: a template, or typed equations."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from fracid_identification.errors import quote
from fracid_identification.job.specification import Model, Quantity, Specification
from fracid_identification.models.catalogue import TEMPLATES, Template
from fracid_identification.models.system import parse_system
from fracid_service.web.form import matching, quantities
from fracid_service.web.form.equations import (
    EXAMPLE,
    Typed,
    chosen_template,
    read_equations,
    written_out,
)
from fracid_service.web.form.fields import Form
from fracid_service.web.form.library import has_model, library_entries, read_library
from fracid_service.web.form.model import TIME_SCALE, as_lines, assignments, read_parts
from fracid_service.web.form.panel import Panel, Steps

TEMPLATE_CHOICES = {"": "choose one"} | {
    name: f"{name}: {template.description}"
    for name, template in sorted(TEMPLATES.items())
    if template.equations
}
_COMPLETE = "complete"
_SLIP = "{} is no state, so it is taken for a parameter or an input. Did you mean {}?"


class FitPanel(Panel):
    choices = MappingProxyType({"template": "Pick a template", "equations": "Type equations"})
    template = "panels/fit.html"
    button = "Fit"
    columns_help = "Say what each column holds. A state that no column measures is reconstructed."

    def read_model(self, form: Form, choice: str, kept: Model) -> Model | None:
        if choice == "template":
            field = form.add("model.template", "Template", "", TEMPLATE_CHOICES)
            form.alias("model", field.name)
            template = form.read(field, str, "choose a template")
            model = _with_outputs(form, read_parts(form, kept), {})
            return replace(model, template=template) if template else None
        start = chosen_template(form)
        lines = written_out(form, start) if start else ""
        field = form.add("model.equations", "Equations", lines, hint=EXAMPLE)
        form.alias("model", field.name)
        typed, start = _typed(form)
        model = _with_outputs(form, read_parts(form, kept), start.outputs if start else {})
        form.read(field, read_equations, "" if model.outputs else "type an equation for each state")
        if typed.equations or (model.outputs and not field.value.strip()):
            return replace(model, equations=typed.equations)
        return None

    def read_job(self, steps: Steps) -> None:
        form, source, inner = steps.form, steps.source, dict[str, Quantity]()
        if form.add(_COMPLETE, "Look for terms that the model lacks").value:
            library, inner = read_library(form)
            steps.spec = replace(steps.spec, discover=library)
        system = parse_system(steps.spec.model, steps.limits, steps.earlier.defined)
        typed, start = _typed(form)
        system = replace(system, template=system.template or start)
        if slips := [(n, state) for n in system.symbols if (state := system.state_like(n))][:1]:
            form.hints["model.equations"] = _SLIP.format(*map(quote, slips[0]))
        if not source:
            return
        steps.columns, steps.matches = matching.match_columns(form, source.preview.columns, system)
        found = quantities.Quantities(
            form, system, source, steps.matches, steps.limits, typed.orders, bool(start)
        )
        if found.is_scaled:
            steps.spec = replace(steps.spec, model=replace(steps.spec.model, time_scale=TIME_SCALE))
        steps.quantity_rows, steps.paths = found.rows, found.paths
        tables: dict[str, Any] = {
            table: {
                name: quantities.with_knowledge(quantity, getattr(steps.kept, table).get(name))
                for name, quantity in stated.items()
            }
            for table, stated in found.stated.items()
        }
        kept = steps.kept.parameters
        inner = {n: quantities.with_knowledge(q, kept.get(n)) for n, q in inner.items()}
        tables["parameters"] = {**inner, **tables["parameters"]}
        steps.spec = replace(steps.spec, **tables)

    def subject(self, model: Model) -> str:
        return model.template or "equations"

    def entries(self, spec: Specification) -> dict[str, str]:
        model = spec.model
        stated = {
            "kind": "template" if model.template else "equations",
            "model.template": model.template if model.template in TEMPLATE_CHOICES else "",
            "model.equations": as_lines(model.equations, "{}' = {}".format),
            "model.outputs": as_lines(model.outputs, "{} = {}".format),
            "model.definitions": as_lines(model.definitions, "{} = {}".format),
        }
        if spec.discover and has_model(spec):
            stated |= {_COMPLETE: "on", **library_entries(spec)}
        return {
            **{name: text for name, text in stated.items() if text},
            **matching.column_entries(spec),
            **quantities.quantity_entries(quantities.by_path(spec)),
        }

    def unshown(self, spec: Specification) -> Iterable[str]:
        return quantities.unshown_keys(quantities.by_path(spec))


def _typed(form: Form) -> tuple[Typed, Template | None]:
    """With the template that they started from, for as long as they have its states."""
    typed, start = Typed({}, {}), chosen_template(form)
    if field := form.fields.get("model.equations"):
        with suppress(ValueError):
            typed = read_equations(field.value)
    return typed, start if start and start.equations.keys() <= typed.equations.keys() else None


def _with_outputs(form: Form, model: Model, usual: Mapping[str, str]) -> Model:
    lines = as_lines(usual, "{} = {}".format)
    field = form.add("model.outputs", "Measured quantities", lines, hint="total = gain*(x + y)")
    return replace(model, outputs=form.read(field, assignments) or {})
