"""An analysis in this process."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fracid.jobs.job import Job, ModelSource
from fracid.kinds.analysis.stating import specification_to_analyze
from fracid.local import run_here
from fracid.result import Result
from fracid_identification.results.result import Progress


def analyze(
    model: ModelSource | Job | Result,
    data: Any = None,
    *,
    sweep: Mapping[str, Any] | None = None,
    regime_map: Sequence[Mapping[str, Any]] | None = None,
    section: Mapping[str, Any] | None = None,
    until: float | None = None,
    threads: int | None = None,
    progress: bool | Callable[[Progress], None] = False,
    **settings: Any,
) -> Result:
    """Say what a model does: its equilibria, Lyapunov exponents, regime and attractors.

    Args:
        model: As for `simulate`. A Result brings its uncertainty along, and a job with
            measurements and unknowns is fitted first.
        data: As for `fit`.
        sweep: For a bifurcation diagram, such as {"parameter": "rho", "range": (20, 200)}. It may
            have "points", "output" and "scale" too.
        regime_map: Two such sweeps, across and up.
        section: For the Poincare section: a "state" and its "level", or a "period".
        until: The last time of each solution. Default: some hundreds of periods.
        threads: As for `fit`.
        progress: As for `fit`.
        **settings: The other keys of [analyze]; `experiment`, that of a fit to take; and those of
            `fit`, where parameters, orders and initial values replace a Result's.

    Returns:
        A result with `equilibria`, `lyapunov` and `regime`, and whatever else was asked for.

    Raises:
        The same as `fit`.
    """
    keys = {"sweep": sweep, "regime_map": regime_map, "section": section, "until": until}
    return run_here(specification_to_analyze(model, data, keys | settings), threads, progress)
