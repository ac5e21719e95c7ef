"""A discovery in this process."""

from collections.abc import Callable, Sequence
from typing import Any

from fracid.jobs.job import ModelSource
from fracid.kinds.discovery.section import Orders, TermsByState, specification_to_discover
from fracid.local import run_here
from fracid.result import Result
from fracid_identification.results.result import Progress


def discover(
    data: Any,
    states: Sequence[str] | None = None,
    *,
    model: ModelSource | None = None,
    hidden: Sequence[str] | None = None,
    inputs: Sequence[str] | None = None,
    families: Sequence[str] | None = None,
    degree: int | None = None,
    terms: Sequence[str] | None = None,
    orders: Orders | None = None,
    require: TermsByState | None = None,
    forbid: TermsByState | None = None,
    threads: int | None = None,
    progress: bool | Callable[[Progress], None] = False,
    **settings: Any,
) -> Result:
    """Find sparse equations and their orders, or the terms that a model lacks.

    Args:
        data: As for `fit`; or a Job, which may have a model, a [discover] or both.
        states: Those that are measured. Default: every column that has no other use.
        model: As for `fit`. Its terms are kept, and those that it lacks are added.
        hidden: One or two states that are not measured.
        inputs: The columns that drive the system, besides any that the model uses.
        families: Any of "polynomial", "trigonometric" and "rational". Default: the first.
        degree: The highest of the monomials in the states and inputs. Default: 3.
        terms: Candidates besides those, such as "exp(-k*x)" with bounds for k in `parameters`.
        orders: The bounds of every order, one fixed number, or a mapping by state.
        require: By state, terms that its equation must have.
        forbid: By state, terms that it must not have.
        threads: As for `fit`.
        progress: As for `fit`.
        **settings: As for `fit`.

    Returns:
        The fit of the best equations, with `equations`, `terms` and `runners_up`.

    Raises:
        The same as `fit`.
    """
    library: dict[str, Any] = {"states": states, "inputs": inputs, "degree": degree, "terms": terms}
    library |= {"model": model, "hidden": hidden, "families": families}
    spec = specification_to_discover(
        data, {**library, "orders": orders, "require": require, "forbid": forbid}, settings
    )
    return run_here(spec, threads, progress)
