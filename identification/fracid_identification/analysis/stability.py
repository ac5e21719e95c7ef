"""Whether small departures from an equilibrium die out, for any orders and delays."""

import numpy as np

from fracid_identification.arrays import Floats

_ON_THE_EDGE = 1e-7
"""In radians: about the error of an eigenvalue's angle."""
_MOST_TURN, _REFINEMENTS, _MOST_FREQUENCIES = 0.3, 40, 200_000
"""Of the determinant's logarithm between two frequencies."""


def critical_order(eigenvalues: np.ndarray[tuple[int, ...], np.dtype[np.complex128]]) -> float:
    """Matignon's (1996): with one order below this, every departure dies."""
    return float(2 / np.pi * np.abs(np.angle(eigenvalues)).min(initial=np.pi))


def acting_eigenvalues(
    slopes: Floats, neutral: int
) -> np.ndarray[tuple[int, ...], np.dtype[np.complex128]]:
    """Without the zeros that belong to the directions along a set of equilibria."""
    eigenvalues = np.linalg.eigvals(slopes).astype(np.complex128)
    return eigenvalues[np.abs(eigenvalues).argsort()[neutral:]]


def is_stable(
    slopes: Floats, orders: Floats, delayed: Floats, lags: Floats, neutral: int = 0
) -> bool | None:
    """None on the edge. `delayed` are the parts of `slopes` that act after each of the `lags`."""
    if not np.ptp(orders) and not (delayed * lags[:, None, None]).any():
        margin = critical_order(acting_eigenvalues(slopes, neutral)) - float(orders[0])
        return None if abs(margin) < _ON_THE_EDGE else margin > 0
    zeros = growing_modes(slopes, orders, delayed, lags, neutral > 0)
    return None if zeros is None else zeros == 0


@np.errstate(all="ignore")
def growing_modes(
    slopes: Floats, orders: Floats, delayed: Floats, lags: Floats, singular: bool = False
) -> int | None:
    """The zeros of det(diag(s^q) - J(s)) in the right half-plane, by the argument principle.

    Its phase is followed up the imaginary axis, from where the Jacobian outweighs the powers of s
    to where they outweigh it. None if a zero lies on that axis.
    """
    now = slopes - delayed.sum(axis=0)
    reach = float(np.linalg.norm(np.abs(now) + np.abs(delayed).sum(axis=0), 2))
    least = 1e-4 * reach if singular else float(np.linalg.svd(slopes, compute_uv=False)[-1])
    if not least > 0:
        return None
    margin = 100.0 * len(orders)
    lowest = float((np.log(least / margin) / orders).min())
    if lags.max(initial=0) > 0:
        lowest = min(lowest, float(np.log(least / margin / reach / lags.max())))
    highest = float((np.log(reach * len(orders) * 4) / orders).max())

    def logarithms(places: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.complex128]]:
        powers = np.exp(np.multiply.outer(places + 0.5j * np.pi, orders))
        phases = np.exp(-1j * np.multiply.outer(np.exp(np.minimum(places, 700)), lags))
        matrices = powers[..., None] * np.eye(len(orders)) - now - np.tensordot(phases, delayed, 1)
        signs, sizes = np.linalg.slogdet(matrices)
        return np.asarray(sizes + 1j * np.angle(signs))

    places = np.linspace(lowest, highest, 1_024)
    if lags.max(initial=0) > 0:  # A delay turns the phase evenly in the frequency.
        count = np.exp(highest) * lags.max() * len(orders) / _MOST_TURN
        if not count < _MOST_FREQUENCIES:
            return None
        even = np.log(np.linspace(0, np.exp(highest), int(count) + 2)[1:-1])
        places = np.union1d(places, even[even > lowest])
    values = logarithms(places)
    for _ in range(_REFINEMENTS):
        changes = np.diff(values)
        turns = (changes.imag + np.pi) % (2 * np.pi) - np.pi
        rough = ~(np.hypot(changes.real, turns) < _MOST_TURN)
        if not rough.any():
            break
        rough = np.convolve(rough, np.ones(3), "same") > 0
        after = np.flatnonzero(rough) + 1
        if len(places) > _MOST_FREQUENCIES or np.diff(places).min() < _ON_THE_EDGE:
            return None
        middles = (places[after - 1] + places[after]) / 2
        places, values = (
            np.insert(places, after, middles),
            np.insert(values, after, logarithms(middles)),
        )
    power_at_zero = changes[0].real / (places[1] - places[0])
    count = (orders.sum() - power_at_zero) / 2 - turns.sum() / np.pi
    return round(float(count)) if abs(count - round(float(count))) < 0.25 else None
