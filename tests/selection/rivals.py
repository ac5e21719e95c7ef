"""A noisy decay towards a level, and models of it whose fits have closed forms."""

import numpy as np

import fracid

TIMES = np.linspace(0, 4, 30)
RECORD = {
    "t": TIMES,
    "x": 0.3 + 1.7 * np.exp(-0.9 * TIMES) + np.random.default_rng(3).normal(0, 0.03, len(TIMES)),
}
_MODELS = {
    "bare": ("-k*x", {}),
    "level": ("-k*(x - c)", {"c": (-1, 1)}),
    "drifting": ("-k*(x - c - d*t) + d", {"c": (-1, 1), "d": (-1, 1)}),
    "square": ("-k*x^2", {}),
    "broken": ("log(-k - x^2)", {}),
}
SOLUTIONS = {
    "bare": (lambda t, a, k: a * np.exp(-k * t), [2, 1]),
    "level": (lambda t, a, k, c: c + (a - c) * np.exp(-k * t), [2, 1, 0]),
    "drifting": (lambda t, a, k, c, d: c + d * t + (a - c) * np.exp(-k * t), [2, 1, 0, 0]),
    "square": (lambda t, a, k: a / (1 + a * k * t), [2, 1]),
}
"""Each with a guess."""


def rival(kind, data=RECORD, **settings):
    equation, more = _MODELS[kind]
    stated = {"name": kind, "parameters": {"k": (0.05, 5), **more}, "seed": 1, **settings}
    return fracid.Job({"x": equation}, data, **stated)
