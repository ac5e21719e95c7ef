"""Plain statements of the mathematics, for the compiled code to be tested against."""

import numpy as np
from scipy.special import gamma

# Written out again, so that a slip in the catalogue or the parser cannot hide.
RIGHT_HAND_SIDES = {
    "financial": lambda t, x, y, z: (z + (y - 1) * x, 1 - 0.1 * y - x * x, -x - z),
    "lorenz": lambda t, x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z),
    "chen": lambda t, x, y, z: (35 * (y - x), -7 * x - x * z + 28 * y, x * y - 3 * z),
    "lu": lambda t, x, y, z: (36 * (y - x), 20 * y - x * z, x * y - 3 * z),
    "rossler": lambda t, x, y, z: (-y - z, x + 0.5 * y, 0.2 + z * (x - 10)),
    "liu": lambda t, x, y, z: (-x - y * y, 2.5 * y - 4 * x * z, 4 * x * y - 5 * z),
    "chua": lambda t, x, y, z: (
        10.725 * (y - x + 0.7872 * x + 0.3854 * min(max(x, -1), 1)),
        x - y + z,
        -10.593 * y - 0.268 * z,
    ),
    "arneodo": lambda t, x, y, z: (y, z, 5.5 * x - 3.5 * y - 0.8 * z - x**3),
    "genesio-tesi": lambda t, x, y, z: (y, z, -1.1 * x - 1.1 * y - 0.45 * z + x * x),
    "newton-leipnik": lambda t, x, y, z: (
        -0.4 * x + y + 10 * y * z,
        -x - 0.4 * y + 5 * x * z,
        0.175 * z - 5 * x * y,
    ),
    "volta": lambda t, x, y, z: (-x - 19 * y - y * z, -y - 11 * x - x * z, 1 + 0.73 * z + x * y),
    "duffing": lambda t, x, y: (y, x - x**3 - 0.15 * y + 0.3 * np.cos(t)),
    "van-der-pol": lambda t, x, y: (y, (1 - x * x) * y - x),
    "lotka-volterra": lambda t, x, y: ((0.55 - 0.028 * y) * x, (0.024 * x - 0.8) * y),
    "hindmarsh-rose": lambda t, x, y, z: (
        y - x**3 + 3 * x * x - z + 3.25,
        1 - 5 * x * x - y,
        0.005 * (4 * (x + 1.618) - z),
    ),
    "hyperchaotic-chen": lambda t, x, y, z, w: (
        36 * (y - x),
        -16 * x - x * z + 28 * y - w,
        x * y - 3 * z,
        x + 0.5,
    ),
    "maxwell": lambda t, x: (0.5 * (0.01 - x),),
    "zener": lambda t, x: (0.01 - x,),
    "kelvin-voigt": lambda t, strain: ((10 - 1000 * strain) / 2000,),
    "battery": lambda t, v: ((2 - v / 0.03) / 200,),
    "two-compartment": lambda t, a, b: (0.24 * b - 0.9 * a, 0.6 * a - 0.24 * b),
    "fractional-transfer": lambda t, body, entered, returned: (
        -0.3 * (body - entered + returned),
        0.6 * (body - entered + returned),
        0.4 * (entered - returned),
    ),
    "sir": lambda t, s, i, r: (-0.4 * s * i, (0.4 * s - 0.15) * i, 0.15 * i),
    "jerk-circuit": lambda t, x, y, z: (y, z, -0.52 * z - y - 6 * min(x, 0) - 0.1),
    # Until the first lag has passed, the delayed state is the initial one.
    "mackey-glass": lambda t, x: (0.2 * 1.2 / (1 + 1.2**10) - 0.1 * x,),
}


def predictor_corrector(drift, orders, initial, step, steps, slope=0.0, forcing=None):
    """Diethelm, Ford and Freed's scheme, term by term; one row per step.

    `forcing(n, state)` is held from step n to the next, and so is integrated exactly.
    """
    q, lags = np.asarray(orders, float), np.arange(steps + 2.0)[:, None]
    rectangle = np.diff(lags**q, axis=0) * step**q / gamma(q + 1)
    trapezoid = np.diff(lags ** (q + 1), 2, axis=0)
    states = np.empty((steps + 1, len(q)))
    drifts, held = np.empty_like(states), np.zeros_like(states)
    states[0] = initial
    for n in range(steps):
        drifts[n] = drift(n * step, *states[n])
        origin = states[0] + np.where(q > 1, slope, 0) * (n + 1) * step
        if forcing:
            held[n] = forcing(n, states[n])
            origin = origin + (rectangle[n::-1] * held[: n + 1]).sum(axis=0)
        predicted = origin + (rectangle[n::-1] * drifts[: n + 1]).sum(axis=0)
        total = (n ** (q + 1) - (n - q) * (n + 1) ** q) * drifts[0]
        total += (trapezoid[:n][::-1] * drifts[1 : n + 1]).sum(axis=0)
        total += drift((n + 1) * step, *predicted)
        states[n + 1] = origin + total * step**q / gamma(q + 2)
    return states


def mackey_glass(samples, substeps):
    """The template at whole times, by the implicit product-trapezoid rule and its whole history."""
    q, steps, behind = 0.95, (samples - 1) * substeps, 30 * substeps
    unit, lags = substeps**-q / gamma(q + 2), np.arange(steps + 2.0)
    weights = np.diff(lags ** (q + 1), 2)[::-1].copy()
    x, f = np.full(steps + 1, 1.2), np.empty(steps + 1)
    f[0] = RIGHT_HAND_SIDES["mackey-glass"](0, 1.2)[0]
    for n in range(1, steps + 1):
        delayed = x[max(n - behind, 0)]
        feedback = 0.2 * delayed / (1 + delayed**10)
        past = ((n - 1) ** (q + 1) - (n - 1 - q) * n**q) * f[0] + weights[steps - n + 1 :] @ f[1:n]
        x[n] = (1.2 + unit * (past + feedback)) / (1 + 0.1 * unit)
        f[n] = feedback - 0.1 * x[n]
    return x[::substeps]
