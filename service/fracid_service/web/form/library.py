"""The fields of a discovery's candidates, with a model or without one."""

import re
from collections.abc import Iterator
from itertools import combinations

from fracid.jobs import values
from fracid_identification.job.specification import DiscoverOptions, Quantity, Specification
from fracid_service.web.form.fields import Form, as_text, number_or_bounds, whole_number
from fracid_service.web.form.model import as_lines, assignments

_FAMILIES = {"polynomial": "powers", "trigonometric": "sines", "rational": "saturations"}
_CHOICES = {
    " ".join(chosen): " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    for count in (1, 2, 3)
    for chosen in combinations(_FAMILIES, count)
    for words in [[_FAMILIES[each] for each in chosen]]
}
_USUAL = next(iter(_CHOICES))


def read_library(form: Form) -> tuple[DiscoverOptions, dict[str, Quantity]]:
    """As yet without its states and their orders; and the parameters inside its terms."""
    families = form.add("discover.families", "Kinds of term", _USUAL, _CHOICES)
    degree = form.add("discover.degree", "Highest degree of a term", str(DiscoverOptions.degree))
    terms = form.add("discover.terms", "More candidate terms", hint="abs(y)\nexp(-k*x)")
    inner = form.add("discover.parameters", "Parameters inside those", hint="k = 0.1 to 5")
    require = form.add("discover.require", "Terms that must be there", hint="x: y; x*z")
    forbid = form.add("discover.forbid", "Terms that must not", hint="y: 1; x^2")
    form.alias("discover", degree.name)
    highest = form.read(degree, whole_number, "give a degree, such as 3") or 0
    with form.checking():
        highest = values.whole_number(bits=32)(highest, degree.name)
    parameters = form.read(inner, _parameters) or {}
    for name in parameters:
        form.alias(f"parameters.{name}", inner.name)
    library = DiscoverOptions(
        degree=highest,
        terms=form.read(terms, _terms) or (),
        require=form.read(require, _terms_by_state) or {},
        forbid=form.read(forbid, _terms_by_state) or {},
        families=() if families.value == _USUAL else tuple(families.value.split()),
    )
    return library, parameters


def library_entries(spec: Specification) -> dict[str, str]:
    if not (library := spec.discover):
        return {}
    stated = {
        "discover.families": " ".join(each for each in _FAMILIES if each in library.families),
        "discover.degree": str(library.degree),
        "discover.terms": "\n".join(" ".join(term.split()) for term in library.terms),
        "discover.parameters": "\n".join(_inner_lines(spec, library)),
    }
    for key, table in (("require", library.require), ("forbid", library.forbid)):
        joined = {state: "; ".join(terms) for state, terms in table.items()}
        stated[f"discover.{key}"] = as_lines(joined, "{}: {}".format)
    return {name: text for name, text in stated.items() if text}


def _inner_lines(spec: Specification, library: DiscoverOptions) -> Iterator[str]:
    """Beside a model. Without one, every parameter is among the keys that are kept."""
    words = set(re.findall(r"\w+", " ".join(library.terms)))
    for name, each in spec.parameters.items() if has_model(spec) else ():
        if name in words:
            yield f"{name} = {as_text(each)}"


def has_model(spec: Specification) -> bool:
    return bool(spec.model.template or spec.model.equations)


def _parameters(text: str) -> dict[str, Quantity]:
    sides = assignments(text, example="k = 0.1 to 5")
    return {name: number_or_bounds(side) for name, side in sides.items()}


def _terms(text: str) -> tuple[str, ...]:
    return tuple(term.strip() for term in re.split(r"[;\r\n]", text) if term.strip())


def _terms_by_state(text: str) -> dict[str, tuple[str, ...]]:
    lines = assignments(text, example="state: term; term", sign=":")
    return {state: _terms(terms) for state, terms in lines.items()}
