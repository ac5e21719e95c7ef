"""Whether a record's noise grows with its signal."""

import numpy as np

from fracid_identification.arrays import TINY
from fracid_identification.discovery.trials import Trial
from fracid_identification.estimation.likelihood.goodness import measure_goodness
from fracid_identification.job.specification import NoiseName

_FLOOR = 0.1
"""A share of the signal's size, below which a prediction's own error hides the noise."""
EVIDENCE = 20.0
"""A deviance. Short of it, the noise that a job has by default is kept."""


def likelier_noise(trial: Trial) -> dict[str, NoiseName]:
    """For the outputs whose residuals call for it, unless the job states anything of its noise."""
    objective, problem = trial.objective, trial.objective.problem
    fit, likelier = problem.fit, dict[str, NoiseName]()
    if fit.noise != "per_output" or fit.noise_by_output or fit.sigma is not None:
        return likelier
    if objective.residuals(trial.point).are_negligible():
        return likelier
    paths = measure_goodness(objective, objective.space.values(trial.point)).fitted
    for output, name in enumerate(problem.outputs):
        measured = np.concatenate([each[:, output] for each in objective.measurements.values])
        signal = np.concatenate([path.outputs[name] for path in paths])
        known = np.isfinite(measured - signal)
        if any(r.factors is not None for r in problem.records) or not measured[known].all():
            continue
        squares, sizes = np.square((measured - signal)[known]), np.square(signal[known])
        sizes = sizes + _FLOOR**2 * np.median(sizes) + TINY
        gain = known.sum() * np.log(squares.mean() / (squares / sizes).mean()) - np.log(sizes).sum()
        if gain > EVIDENCE:
            likelier[name] = "relative"
    return likelier
