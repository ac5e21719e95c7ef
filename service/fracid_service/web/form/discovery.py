"""The form's panel for a discovery: its terms, and which columns are its states."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from fracid.jobs.data_keys import SERIES_KEYS
from fracid.tables.names import without_unit
from fracid_identification.job.specification import Model, Specification
from fracid_identification.models.expression import check_name
from fracid_service.web.form import quantities
from fracid_service.web.form.earlier_data import series_of
from fracid_service.web.form.fields import Form
from fracid_service.web.form.library import has_model, library_entries, read_library
from fracid_service.web.form.matching import UNUSED, Row, assign, require_output
from fracid_service.web.form.model import read_parts
from fracid_service.web.form.panel import Panel, Steps
from fracid_service.web.form.source import Column, Matches, key_of

_ROLES = UNUSED | {"outputs": "a state", "inputs": "an input"}


class DiscoveryPanel(Panel):
    section = "discover"
    choices = MappingProxyType({"discover": "Discover the equations"})
    template = "panels/discovery.html"
    button = "Discover"
    columns_help = (
        "Say which columns are states, and which drive the system. The equations will use these "
        "names."
    )

    def read_model(self, form: Form, choice: str, kept: Model) -> Model:
        return read_parts(form, kept)

    def read_job(self, steps: Steps) -> None:
        form, earlier = steps.form, steps.kept.discover
        hidden = form.add("discover.hidden", "States that were not measured", hint="none, or y, z")
        library, inner = read_library(form)
        library = replace(library, hidden=form.read(hidden, _names) or ())
        if not steps.source:
            return
        steps.columns, steps.matches = _name_columns(form, steps.source.preview.columns)
        row, orders = quantities.read_row(
            form, "discover.orders", "Order of every state", "estimate", quantities.USUAL_ORDER
        )
        steps.quantity_rows = {"orders": {"every state": row}}
        # A job's series have no order, but the states of an earlier discovery have.
        first = steps.earlier.discover.states if steps.earlier.discover else ()
        named = steps.matches["outputs"]
        states = tuple(name for name in dict.fromkeys([*first, *named]) if name in named)
        every = (*states, *library.hidden)
        steps.paths = {f"{key}.{state}" for key in ("initial", "initial_slope") for state in every}
        if orders is not None:
            orders = quantities.with_knowledge(orders, earlier.orders if earlier else None)
            tables: dict[str, Any] = {
                key: getattr(steps.kept, key) for key in quantities.TABLES if earlier
            }
            tables["parameters"] = {**tables.get("parameters", {}), **inner}
            library = replace(library, states=states, orders=orders)
            steps.spec = replace(steps.spec, discover=library, **tables)

    def subject(self, model: Model) -> str:
        return "discovery"

    def entries(self, spec: Specification) -> dict[str, str]:
        uses = {
            f"use.{key_of(header)}": role if role in _ROLES else ""
            for header, (role, _) in series_of(spec.data).items()
        }
        if not (library := spec.discover) or has_model(spec):
            return uses
        stated = {"kind": "discover", **library_entries(spec)}
        stated |= {"discover.hidden": ", ".join(library.hidden)} if library.hidden else {}
        return uses | stated | quantities.quantity_entries({"discover.orders": library.orders})

    def unshown(self, spec: Specification) -> Iterator[str]:
        assert spec.discover
        yield from quantities.by_path(spec)
        yield from quantities.unshown_keys({"discover.orders": spec.discover.orders})


def _name_columns(form: Form, columns: Sequence[Column]) -> tuple[list[Row], Matches]:
    """Every column of numbers is a state unless the user says not."""
    rows = []
    matches: dict[str, dict[str, Column]] = {role: {} for role in SERIES_KEYS}
    named: dict[str, Column] = {}
    for column in columns:
        suggestion = "outputs" if column.plot else ""
        role = form.add(f"use.{column.key}", column.label, suggestion, _ROLES)
        field = form.add(f"called.{column.key}", f"Name of {column.label}", _name_for(column))
        rows.append(Row(column, role, field))
        if role.value and (name := form.read(field, _name, "give it a name, such as x")):
            assign(form, field, named, role.value, name, column)
            matches[role.value][name] = column
    form.alias("discover.states", rows[0].role.name if rows else "data.file")
    require_output(form, rows, matches, "make at least one column a state")
    return rows, matches


def _name_for(column: Column) -> str:
    name = re.sub(r"\W+", "_", without_unit(column.header)).strip("_")
    return name or f"x{column.reference}"


def _names(text: str) -> tuple[str, ...]:
    return tuple(map(_name, text.replace(",", " ").split()))


def _name(text: str) -> str:
    check_name(text, "")
    return text
