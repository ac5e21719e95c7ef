"""A circuit's equations in time, under a current.

Each capacitive element's voltage is a state. With those known the rest is a network of resistors,
in which every part is a source behind a resistance (Thevenin's theorem).
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from fracid_identification.errors import InputError
from fracid_identification.models.circuits import FIELD, Element, Group, Part, elements

CURRENT, VOLTAGE = "current", "voltage"
_REMEDY = "give [model.equations] beside the circuit, for the records in time"


@dataclass
class Realisation:
    equations: dict[str, str] = field(default_factory=dict)
    orders: dict[str, str | float] = field(default_factory=dict)
    voltage: str = ""


class _Source(NamedTuple):
    """Each is empty where it is zero."""

    voltage: str
    resistance: str


def realise(circuit: Part) -> Realisation:
    """An inductor in series counts as a wire. Raises InputError for what has no such equations."""
    series = circuit.parts if isinstance(circuit, Group) and not circuit.parallel else (circuit,)
    kept = Group(False, tuple(p for p in series if not (isinstance(p, Element) and p.kind == "L")))
    for element in elements(kept):
        if element.kind not in ("R", "C", "CPE", "W", "Zarc"):
            raise InputError(FIELD, f"{element.name} has no equation in time here; {_REMEDY}")
    found = Realisation(voltage=_across(kept, CURRENT) or "0")
    _drive(kept, CURRENT, found)
    return found


def _source(part: Part) -> _Source:
    if isinstance(part, Element):
        return _Source("", part.name) if part.kind == "R" else _Source(f"v_{part.name}", "")
    sources = list(map(_source, part.parts))
    if not part.parallel:
        return _Source(_sum(*(s.voltage for s in sources)), _sum(*(s.resistance for s in sources)))
    if stiff := [each for each in sources if not each.resistance]:
        if len(stiff) > 1:
            names = " and ".join(element.name for element in elements(part))
            raise InputError(FIELD, f"no resistor parts the charges of {names}; {_REMEDY}")
        return stiff[0]
    conductance = _sum(*(f"1/{_whole(each.resistance)}" for each in sources))
    currents = _sum(*(f"{_whole(v)}/{_whole(r)}" for v, r in sources if v))
    return _Source(currents and f"{_whole(currents)}/({conductance})", f"1/({conductance})")


def _drive(part: Part, current: str, found: Realisation) -> None:
    """Add the equations of the elements in a part that carries this current."""
    if isinstance(part, Element):
        _add_element(part, current, found)
    elif not part.parallel:
        for each in part.parts:
            _drive(each, current, found)
    else:
        across = _across(part, current)
        shares = [
            r and f"{_whole(f'{across} - {_whole(v)}' if v else across)}/{_whole(r)}"
            for v, r in map(_source, part.parts)
        ]
        rest = " - ".join([current, *filter(None, shares)])
        for each, share in zip(part.parts, shares, strict=True):
            _drive(each, share or rest, found)


def _add_element(element: Element, current: str, found: Realisation) -> None:
    if element.kind == "R":
        return
    state, flow = f"v_{element.name}", _whole(current)
    rate = {
        "C": "{flow}/{C}",
        "CPE": "{flow}/{Q}",
        "W": "sqrt(2)*{W}*{flow}",
        "Zarc": "({R}*{flow} - {state})/{tau}^{n}",
    }[element.kind]
    found.equations[state] = rate.format(flow=flow, state=state, **element.values)
    found.orders[state] = element.values.get("n", 0.5 if element.kind == "W" else 1.0)


def _across(part: Part, current: str) -> str:
    voltage, resistance = _source(part)
    return _sum(resistance and f"{_whole(resistance)}*{_whole(current)}", voltage)


def _sum(*terms: str) -> str:
    return " + ".join(filter(None, terms))


def _whole(text: str) -> str:
    return text if text.isidentifier() else f"({text})"
