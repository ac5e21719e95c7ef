"""Fitting the candidates on this thread."""

from collections.abc import Sequence

from fracid_identification.estimation.fit import fit
from fracid_identification.job.resolve import resolve
from fracid_identification.job.specification import Specification
from fracid_identification.limits import Limits
from fracid_identification.results.controls import Controls
from fracid_identification.results.parts import Fitted, in_turn


def fit_in_turn(
    jobs: Sequence[Specification], controls: Controls, limits: Limits = Limits()
) -> list[Fitted]:
    return in_turn(lambda job, own: fit(resolve(job, limits), own), jobs, controls)
