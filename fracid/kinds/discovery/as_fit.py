"""The job of a discovery, as a fit of the equations that it found."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from fracid_identification.job.specification import ExperimentSpec, Quantity, Specification


def as_fit(discovery: Specification, found: Specification) -> Specification:
    """A fit refuses an input that its equations do not use, and a slope at order 1."""

    def slopes(stated: Mapping[str, Quantity]) -> dict[str, Quantity]:
        return {state: slope for state, slope in stated.items() if found.orders[state] != 1}

    data = tuple(
        replace(
            record,
            inputs={name: record.inputs[name] for name in used.inputs},
            initial_slope=slopes(record.initial_slope),
            at_rest=used.at_rest,
        )
        for record, used in zip(discovery.data, found.data, strict=True)
    )
    own = {key: [getattr(each, key) for each in data] for key in ("initial", "initial_slope")}
    return replace(
        discovery,
        model=found.model,
        data=data,
        parameters=found.parameters,
        orders=found.orders,
        initial={**discovery.initial, **shared_starts(found, "initial", own["initial"])},
        initial_slope=slopes(
            {
                **discovery.initial_slope,
                **shared_starts(found, "initial_slope", own["initial_slope"]),
            }
        ),
        instrument=found.instrument,
        fit=replace(discovery.fit, noise_by_output=found.fit.noise_by_output),
        discover=None,
    )


def shared_starts(
    found: Specification, table: str, own: Collection[Collection[str]]
) -> dict[str, Quantity]:
    """Those that no sample gives, as for a hidden state. Each record has its `own` already."""

    def is_measured(record: ExperimentSpec, state: str) -> bool:
        outputs = (found.model.outputs.get(name, name) for name in record.outputs)
        return table == "initial" and state in outputs

    starts: dict[str, Quantity] = {}
    for record, stated in zip(found.data, own, strict=False):
        for state, start in {**getattr(found, table), **getattr(record, table)}.items():
            if state not in stated and not is_measured(record, state):
                starts.setdefault(state, start)
    return starts
