"""Takes a model from its own time to the record's.

If the model's time is `t / T`, a Caputo derivative of order q in it is `T^q` times that in `t`.
"""

from dataclasses import replace

from fracid_identification.models.expression import TIME, Apply, Expression, substitute
from fracid_identification.solver.program import Dynamics

_OVER, _TIMES = Apply("/", 2), Apply("*", 2)


def in_record_time(model: Dynamics, scale: Expression) -> Dynamics:
    """Its `t`, its delays and its initial slopes were in its own time too."""
    if not scale:
        return model
    own_time = {TIME: (TIME, *scale, _OVER)}
    return replace(
        model,
        equations={
            state: (*substitute(each, own_time), *_power(scale, model.orders[state]), _OVER)
            for state, each in model.equations.items()
        },
        outputs={name: substitute(each, own_time) for name, each in model.outputs.items()},
        initial_slope={s: (*each, *scale, _OVER) for s, each in model.initial_slope.items()},
        delays={n: d._replace(lag=(*d.lag, *scale, _TIMES)) for n, d in model.delays.items()},
        time_scale=scale,
    )


def with_order(model: Dynamics, state: str, order: Expression) -> Dynamics:
    """The same model in its own time, with another order for one state."""
    equation, scale = model.equations[state], model.time_scale
    if scale:
        before, after = _power(scale, model.orders[state]), _power(scale, order)
        equation = (*equation, *before, _TIMES, *after, _OVER)
    equations, orders = {**model.equations, state: equation}, {**model.orders, state: order}
    return replace(model, equations=equations, orders=orders)


def _power(scale: Expression, order: Expression) -> Expression:
    return scale if order == (1.0,) else (*scale, *order, Apply("^", 2))
