"""The form's panel for a fit: a template, or typed equations."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any

from fracid_identification.job.specification import Model, Quantity, Specification
from fracid_identification.models.catalogue import TEMPLATES
from fracid_identification.models.system import parse_system
from fracid_service.web.form import matching, quantities
from fracid_service.web.form.fields import Form
from fracid_service.web.form.library import has_model, library_entries, read_library
from fracid_service.web.form.model import as_lines, assignments, read_parts
from fracid_service.web.form.panel import Panel, Steps

TEMPLATE_CHOICES = {"": "choose one"} | {
    name: f"{name}: {template.description}"
    for name, template in sorted(TEMPLATES.items())
    if template.equations
}
_COMPLETE = "complete"
_DERIVATIVE = re.compile(r"(?:D(?:\^q)?\s+)?(\w+)|(\w+)['\N{PRIME}\u2019]|d(\w+)\s*/\s*dt")
read_equations = partial(assignments, left=_DERIVATIVE, example="x' = -k*x")


class FitPanel(Panel):
    choices = MappingProxyType({"template": "Pick a template", "equations": "Type equations"})
    template = "panels/fit.html"
    button = "Fit"
    columns_help = "Say what each column holds. A state that no column measures is reconstructed."

    def read_model(self, form: Form, choice: str, kept: Model) -> Model | None:
        outputs = form.add("model.outputs", "Measured quantities", hint="total = gain*(x + y)")
        model = replace(read_parts(form, kept), outputs=form.read(outputs, assignments) or {})
        if choice == "template":
            field = form.add("model.template", "Template", "", TEMPLATE_CHOICES)
            form.alias("model", field.name)
            template = form.read(field, str, "choose a template")
            return replace(model, template=template) if template else None
        field = form.add("model.equations", "Equations", hint="x' = a*x - b*x*y\ny' = d*x*y - c*y")
        form.alias("model", field.name)
        need = "" if model.outputs else "type an equation for each state"
        equations = form.read(field, read_equations, need)
        if equations or (model.outputs and not field.value.strip()):
            return replace(model, equations=equations or {})
        return None

    def read_job(self, steps: Steps) -> None:
        form, source, inner = steps.form, steps.source, dict[str, Quantity]()
        if form.add(_COMPLETE, "Look for terms that the model lacks").value:
            library, inner = read_library(form)
            steps.spec = replace(steps.spec, discover=library)
        system = parse_system(steps.spec.model, steps.limits, steps.earlier.defined)
        if not source:
            return
        steps.columns, steps.matches = matching.match_columns(form, source.preview.columns, system)
        found = quantities.Quantities(form, system, source, steps.matches, steps.limits)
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
            "model.template": model.template or "",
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
