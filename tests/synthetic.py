"""Synthetic records with a known truth."""

import numpy as np

import fracid


def record(model, times, step, measured=None, noise=0.0, seed=0, **settings):
    """Columns of a simulation, with Gaussian noise as a share of each one's spread."""
    outputs = fracid.simulate(model, times=times, step=step, **settings).outputs
    return with_noise({"t": times, **{n: outputs[n] for n in measured or outputs}}, noise, seed)


def with_noise(columns, noise, seed):
    random = np.random.default_rng(seed)
    return {
        name: values if name == "t" else random.normal(values, noise * values.std())
        for name, values in columns.items()
    }


def noisy(values, level, seed=1):
    return np.random.default_rng(seed).normal(values, level)


def codes_of(result):
    return [warning.code for warning in result.warnings]


def message_of(result, code):
    """That of the result's one warning with this code."""
    [warning] = [each for each in result.warnings if each.code == code]
    return warning.message
