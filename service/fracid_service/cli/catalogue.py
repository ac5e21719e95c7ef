"""The commands that describe the templates and the algorithms."""

from collections.abc import Callable
from typing import Any

import click

import fracid
from fracid.display.text import columns, figure
from fracid_identification.errors import unknown_name
from fracid_service.cli import options
from fracid_service.cli.streams import page_width, print_json

Entry = dict[str, Any]


@click.command()
@click.argument("name", required=False)
@options.as_json
def models(name: str | None, as_json: bool) -> None:
    """List the model templates, or describe one."""
    _print_catalogue(fracid.models(), "template", name, as_json, _template_blocks)


@click.command()
@click.argument("name", required=False)
@options.as_json
def algorithms(name: str | None, as_json: bool) -> None:
    """List the search algorithms, or describe one."""
    _print_catalogue(fracid.algorithms(), "algorithm", name, as_json, _algorithm_blocks)


def _print_catalogue(
    entries: list[Entry],
    kind: str,
    name: str | None,
    as_json: bool,
    blocks_of: Callable[[Entry], list[str]],
) -> None:
    by_name = {entry["name"]: entry for entry in entries}
    if name is not None and name not in by_name:
        raise unknown_name("", kind, name, by_name)
    if as_json:
        print_json(entries if name is None else by_name[name])
    elif name is None:
        rows = [(entry["name"], entry["description"]) for entry in entries]
        print(columns([(kind, "description"), *rows], width=page_width()))
    else:
        entry = by_name[name]
        facts = [(kind, name), ("description", entry["description"]), ("source", entry["source"])]
        print("\n\n".join([columns(facts, width=page_width()), *blocks_of(entry)]))


def _template_blocks(template: Entry) -> list[str]:
    equations = [(f"D^q {state}", f"= {text}") for state, text in template["equations"].items()]
    equations += [(name, f"= {text}") for name, text in template["outputs"].items()]
    equations += [(name, f"= {text}") for name, text in template["transfer"].items()]
    equations += [("Z", f"= {template['circuit']}")] if template["circuit"] else []
    rows = [("quantity", "usual value", "default bounds")]
    for key, prefix in (("parameters", ""), ("orders", "order."), ("initial", "initial.")):
        rows += [
            (prefix + name, figure(usual["value"]), " to ".join(map(figure, usual["bounds"])))
            for name, usual in template[key].items()
        ]
    dynamics = "chaotic" if template["chaotic"] else "not found chaotic"
    closing = f"At the usual values it is {dynamics}. Step: {figure(template['step'])}."
    closing = closing if template["equations"] else "It is a model of spectra."
    if others := template["chaotic_values"]:
        closing += f" It is chaotic at {', '.join(f'{n} = {v:g}' for n, v in others.items())}."
    if template["inputs"]:
        closing += f" Supply {' and '.join(template['inputs'])} as an input or a parameter."
    return [columns(equations), columns(rows, right=(1,)), closing]


def _algorithm_blocks(algorithm: Entry) -> list[str]:
    rows = [("option", "default", "description")]
    for name, option in algorithm["options"].items():
        default = option["default"]
        shown = default if isinstance(default, str) else figure(default)
        rows.append((name, shown, option["description"]))
    return [columns(rows, width=page_width()) if algorithm["options"] else "It has no options."]
