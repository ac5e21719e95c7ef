"""An analysis, as far as its form has been filled in."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from fracid.fitted_job import PREFIXES
from fracid.status import JobStatus
from fracid_identification.errors import InputError
from fracid_identification.job.specification import (
    AnalyzeOptions,
    Model,
    Origin,
    Scale,
    Section,
    Specification,
    Sweep,
)
from fracid_identification.models.system import parse_system
from fracid_service.web.form.equations import EXAMPLE, read_equations
from fracid_service.web.form.fields import Form, as_text, number, whole_number
from fracid_service.web.form.fitting import TEMPLATE_CHOICES
from fracid_service.web.form.model import assignments

SWEEP, ACROSS, UP = "analyze.sweep", "analyze.regime_map[0]", "analyze.regime_map[1]"
_QUANTITY = re.compile(r"(\w+(?:\.\w+)?)")
_TABLES = {prefix.rstrip("."): table for table, prefix in PREFIXES.items()}
_MOST_POINTS = 2**31


class Earlier(NamedTuple):
    job: JobStatus
    analysis: Specification | None
    """As it was submitted, if the job is one. Its keys that have no field are kept."""


class AnalysisDraft:
    """Adds its fields and their errors to `form`. Its `spec` counts only if that is sound."""

    def __init__(self, form: Form, earlier: Earlier | None) -> None:
        self._form, self.earlier = form, earlier
        spec = (earlier.analysis or Specification(Model())) if earlier else self._typed()
        kept = spec.analyze or AnalyzeOptions(fit=earlier and Origin(earlier.job.id))
        self._choices = _choices(earlier)
        sides = (
            self._sweep(ACROSS, "Across", kept.regime_map),
            self._sweep(UP, "Up", kept.regime_map),
        )
        self.map_fields = [
            each for name, each in form.fields.items() if name.startswith((ACROSS, UP))
        ]
        form.alias("analyze.regime_map", f"{UP if sides[0] else ACROSS}.parameter")
        sweep = self._sweep(SWEEP, "Quantity", (kept.sweep,) if kept.sweep else ())
        output = form.add(f"{SWEEP}.output", "Maxima of", hint="a state or an output").value.strip()
        until = form.add("analyze.until", "Solve up to the time", hint="hundreds of periods")
        options = replace(
            kept,
            sweep=sweep and replace(sweep, output=output),
            regime_map=tuple(each for each in sides if each),
            section=self._section(kept.section),
            until=form.read(until, number),
            attractors=bool(
                form.add("analyze.attractors", "Look for other attractors", "on").value
            ),
        )
        subject = (earlier.job.name if earlier else spec.model.template) or "equations"
        usual = subject if earlier and earlier.analysis else f"analysis of {subject}"[:200]
        name = form.add("name", "Name", usual).value.strip()
        self.spec = self._with_values(replace(spec, name=name, analyze=options))

    def blame(self, error: InputError) -> None:
        if error.field.partition(".")[0] in PREFIXES:
            self._form.refuse("values", str(error))
        else:
            self._form.blame(error)

    def _typed(self) -> Specification:
        form = self._form
        template = form.add("model.template", "Template", "", TEMPLATE_CHOICES).value
        field = form.add("model.equations", "Or equations", hint=EXAMPLE)
        form.alias("model", field.name)
        need = "" if template else "choose a template, or type an equation for each state"
        equations, orders = form.read(field, read_equations, need) or ({}, {})
        return Specification(Model(template or None, equations), orders=orders)

    def _sweep(self, field: str, label: str, kept: tuple[Sweep, ...]) -> Sweep | None:
        form = self._form
        name = form.add(
            f"{field}.parameter", label, "", self._choices, "rho, or order"
        ).value.strip()
        need = "give a number" if name else ""
        lower = form.read(form.add(f"{field}.range", "From"), number, need)
        upper = form.read(form.add(f"{field}.to", "To"), number, need)
        usual = "400" if field == SWEEP else "64"
        points = form.read(form.add(f"{field}.points", "Points", hint=usual), whole_number)
        if not name and (lower, upper) != (None, None):
            form.lacks(f"{field}.parameter", "say what is to be swept")
        if not name or lower is None or upper is None:
            return None
        scale: Scale = next((each.scale for each in kept if each.parameter == name), "linear")
        return Sweep(name, (lower, upper), points and min(points, _MOST_POINTS), scale=scale)

    def _section(self, kept: Section | None) -> Section | None:
        state = self._form.add("analyze.section.state", "Section through the state").value.strip()
        field = self._form.add("analyze.section.level", "At the level", hint="its mean")
        self._form.alias("analyze.section", "analyze.section.state")
        if (level := self._form.read(field, number)) is not None or state:
            return Section(state, level)
        return kept if kept and kept.period else None

    def _with_values(self, spec: Specification) -> Specification:
        """One that is stated is no longer uncertain."""
        field = self._form.add("values", "Values", hint="rho = 28\norder.x = 0.95\ninitial.x = 1")
        stated = self._form.read(field, _values) or {}
        tables: dict[str, Any] = {table: dict(getattr(spec, table)) for table in PREFIXES}
        for name, value in stated.items():
            prefix, _, key = name.rpartition(".")
            tables[_TABLES[prefix]][key] = value
        options = spec.analyze
        if options and options.fit:
            estimates = {n: each for n, each in options.fit.estimates.items() if n not in stated}
            options = replace(options, fit=replace(options.fit, estimates=estimates))
        return replace(spec, analyze=options, **tables)


def entries_of(spec: Specification) -> dict[str, str]:
    """What a user would type to ask for this analysis again."""
    options = spec.analyze or AnalyzeOptions()
    section = options.section or Section()
    stated: dict[str, object] = {
        "analyze.until": options.until,
        "analyze.attractors": "on" * options.attractors,
        "analyze.section.state": section.state,
        "analyze.section.level": section.level,
        f"{SWEEP}.output": options.sweep and options.sweep.output,
    }
    for field, sweep in zip(
        (SWEEP, ACROSS, UP), (options.sweep, *options.regime_map), strict=False
    ):
        own = (sweep.parameter, *sweep.range, sweep.points) if sweep else ()
        stated |= zip(
            (f"{field}.{key}" for key in ("parameter", "range", "to", "points")), own, strict=False
        )
    return {name: as_text(value) for name, value in stated.items()}


def _values(text: str) -> dict[str, float]:
    lines = assignments(text, _QUANTITY, "name = number")
    for name in lines:
        if name.rpartition(".")[0] not in _TABLES:
            raise ValueError(f"{name} is no quantity; write a parameter, order.x or initial.x")
    return {name: number(value) for name, value in lines.items()}


def _choices(earlier: Earlier | None) -> dict[str, str] | None:
    """What can be swept, with the estimates; None where the model is not known yet."""
    if not (earlier and (result := earlier.job.result)):
        return None
    job = result.resolved
    inputs = job.analyze.inputs if job.analyze else {}
    system = parse_system(job.model, defined={*job.defined, *inputs})
    by_state = (f"{table}.{state}" for table in ("order", "initial") for state in system.states)
    names = [
        *system.symbols,
        *(name for name in job.parameters if "." not in name),
        "order",
        *by_state,
    ]
    known = {**job.parameters, **result.values}
    labels = {n: f"{n}, now {v:.4g}" if isinstance(v := known.get(n), float) else n for n in names}
    return {"": "none", **labels}
