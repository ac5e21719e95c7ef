"""One sample's density given its prediction. The filter's update and every likelihood use it.

The error `e` is the sample less the prediction, and `S` the variance of the signal and the noise
together. For a count, `S` is what its variance has beyond Poisson's. A free run is the case in
which the signal has no variance.
"""

import math
from typing import NamedTuple

from fracid_identification.arrays import TINY, Floats, Integers
from fracid_identification.solver.compilation import inlined, kernel, outlined
from fracid_identification.solver.counts import count_terms, positive_mean

# The columns of an output's shape: three switches, a loss's threshold and its E[z psi(z)] under
# Gaussian noise, the logarithm of its density's integral, the outliers' share and scale, and the
# step to which samples are rounded.
COUNTS, CENSORING, LOSS, THRESHOLD, CONSISTENCY, LOG_INTEGRAL, SHARE, SCALE = range(8)
RESOLUTION, SHAPE = range(8, 10)
SQUARED, SOFT_L1, HUBER, CAUCHY = range(4)

_LOG_TWO_PI = math.log(2 * math.pi)
_FAR_TAIL = -30.0
"""In standard deviations. Beyond it erfc nears underflow, and its asymptotic series is exact."""
_FINEST_STEP = 1e-3
"""Likewise. Rounding to a finer one changes nothing but the digits that a difference keeps."""


class Terms(NamedTuple):
    """Derivatives are those of half the deviance, by `e` and by `log S`."""

    deviance: float
    """-2 log density, less log(2 pi)."""
    by_error: float
    by_spread: float
    error_information: float
    cross_information: float
    spread_information: float
    """These three make a matrix that is never indefinite."""
    curvature: float
    """By `e`, for the filter's update. It is negative between the good samples and the outliers."""
    outlying: float
    """The chance that the sample is an outlier."""


@kernel
def tabulate(
    errors: Floats, variances: Floats, measured: Floats, sides: Floats, shape: Floats, into: Floats
) -> None:
    """Write the terms of one output by field, sample and point. The first two lack the field."""
    for sample in range(errors.shape[0]):
        for point in range(errors.shape[1]):
            error, variance = errors[sample, point], variances[sample, point]
            found = terms(
                error, variance, measured[sample], sides[sample], shape, shape[COUNTS] > 0
            )
            for field, value in enumerate(found):
                into[field, sample, point] = value


@kernel
def differentiate(
    errors: Floats,
    variances: Floats,
    measured: Floats,
    sides: Floats,
    shape: Floats,
    rows: Integers,
    deviances: Floats,
    slopes: Floats,
    roots: Floats,
) -> None:
    """For these `rows` of one output's tables, which are by sample and candidate.

    Each point is followed by its neighbours, and by as many again if the differences are central.
    It adds to the `deviances` by point, and to the halves of their `slopes` by point, sample and
    difference. Each row gives two of `roots`, whose squares add up to the information.
    """
    points, size = len(deviances), slopes.shape[2]
    lanes = errors.shape[1] // points
    for point in range(points):
        first, total = point * lanes, 0.0
        for index in range(len(rows)):
            row = rows[index]
            error, variance = errors[row], variances[row]
            middle = max(variance[first], TINY) if shape[COUNTS] else variance[first]
            found = terms(error[first], middle, measured[row], sides[row], shape, shape[COUNTS] > 0)
            total += found.deviance
            if not size:
                continue
            along = math.sqrt(max(found.error_information, 0.0))
            across = found.cross_information / along if along else 0.0
            rest = math.sqrt(max(found.spread_information - across * across, 0.0))
            precision = 1 / (variance[first] + TINY)
            for column in range(size):
                ahead = first + 1 + column
                behind = ahead + size if lanes > size + 1 else first
                by_error = error[ahead] - error[behind]
                by_spread = (variance[ahead] - variance[behind]) * precision
                slopes[point, row, column] += (
                    found.by_error * by_error + found.by_spread * by_spread
                )
                roots[point, 2 * index, column] = along * by_error + across * by_spread
                roots[point, 2 * index + 1, column] = rest * by_spread
        deviances[point] += total


@outlined
def terms(
    error: float, variance: float, measured: float, side: float, shape: Floats, counted: bool
) -> Terms:
    """`side` is -1 or 1 if the truth lies below or above the sample, and otherwise 0."""
    if counted:
        good = _count(measured, error, variance, side, 1.0)
    elif not (side or shape[LOSS]) and shape[RESOLUTION] ** 2 > _FINEST_STEP**2 * variance:
        good = _rounded(error, variance, shape[RESOLUTION])
    else:
        # A rounded sample at a limit stands for all from half a step before it.
        edge = error - side * shape[RESOLUTION] / 2
        good = _continuous(edge, variance, side, shape, int(shape[LOSS]))
    if not shape[SHARE]:
        return good
    if counted:
        bad = _count(measured, error, variance, side, shape[SCALE] ** 2)
    else:
        bad = _continuous(error, variance * shape[SCALE] ** 2, side, shape, SQUARED)
    return _mixed(good, bad, shape[SHARE])


@inlined
def _continuous(error: float, variance: float, side: float, shape: Floats, loss: int) -> Terms:
    deviation = math.sqrt(variance)
    z = error / deviation
    if side:
        log_chance, ratio = _log_phi(-side * z)
        deviance, pull, weight = (
            -2 * log_chance - _LOG_TWO_PI,
            side * ratio,
            ratio * (ratio - side * z),
        )
        jacobian = 0.0
    else:
        square, weight = _loss(z, shape, loss)
        deviance, pull, jacobian = square + math.log(variance), weight * z, 1.0
    # Censoring ties the mean to the spread, which the expected information would not show.
    tilt = z / 2 if shape[CENSORING] else 0.0
    spread = weight * tilt * tilt + jacobian / 4 if shape[CENSORING] else 0.5
    information = weight / variance
    return Terms(
        deviance,
        pull / deviation,
        (jacobian - pull * z) / 2,
        information,
        -weight * tilt / deviation,
        spread,
        information,
        0.0,
    )


@outlined
def _rounded(error: float, variance: float, step: float) -> Terms:
    """The chance of lying within half a step of the sample, divided by the step."""
    deviation = math.sqrt(variance)
    near, far = (abs(error) - step / 2) / deviation, (abs(error) + step / 2) / deviation
    (beyond_near, at_near), (beyond_far, at_far) = _log_phi(-near), _log_phi(-far)
    share = -math.expm1(beyond_far - beyond_near)
    at_near, at_far = at_near / share, at_far * (1 - share) / share
    pull, moment = math.copysign(at_near - at_far, error), near * at_near - far * at_far
    information = (pull * pull - moment) / variance
    return Terms(
        -2 * (beyond_near + math.log(share / step)) - _LOG_TWO_PI,
        pull / deviation,
        -moment / 2,
        information,
        0.0,
        moment * moment / 4,
        information,
        0.0,
    )


@inlined
def _loss(z: float, shape: Floats, loss: int) -> tuple[float, float]:
    """What takes the place of z^2, and the slope of its half over z."""
    if loss == SQUARED:
        return z * z, 1.0
    u = (z / shape[THRESHOLD]) ** 2
    if loss == SOFT_L1:
        rho, slope = 2 * u / (math.sqrt(1 + u) + 1), 1 / math.sqrt(1 + u)
    elif loss == CAUCHY:
        rho, slope = math.log1p(u), 1 / (1 + u)
    elif u <= 1:
        rho, slope = u, 1.0
    else:
        rho, slope = 2 * math.sqrt(u) - 1, 1 / math.sqrt(u)
    square = shape[THRESHOLD] ** 2 * rho / shape[CONSISTENCY]
    return square + 2 * shape[LOG_INTEGRAL] - _LOG_TWO_PI, slope / shape[CONSISTENCY]


@inlined
def _log_phi(u: float) -> tuple[float, float]:
    """The logarithm of the normal distribution function, and its slope."""
    log_density = -(u * u + _LOG_TWO_PI) / 2
    if u < _FAR_TAIL:
        ratio = -u - 1 / u + 2 / u**3 - 10 / u**5
        return log_density - math.log(ratio), ratio
    log_chance = math.log(math.erfc(-u / math.sqrt(2)) / 2)
    return log_chance, math.exp(log_density - log_chance)


@outlined
def _count(measured: float, error: float, variance: float, side: float, widening: float) -> Terms:
    """The signal is given a gamma distribution, which makes the count negative binomial."""
    mean, slope = positive_mean(measured - error)
    excess = widening * variance + (widening - 1) * mean
    log_chance, by_mean, by_size = count_terms(measured, mean, mean * mean / excess, side)
    # How log(mean^2 / excess) moves with the error and with log S.
    size_by_error = slope * ((widening - 1) / excess - 2 / mean)
    size_by_spread = -widening * variance / excess
    if side:
        of_mean, of_size = by_mean * by_mean, by_size * by_size
    else:
        of_mean, of_size = 1 / (mean + excess), (excess / (mean + excess)) ** 2 / 2
    information = of_mean * slope * slope + of_size * size_by_error**2
    return Terms(
        -2 * log_chance - _LOG_TWO_PI,
        slope * by_mean - by_size * size_by_error,
        -by_size * size_by_spread,
        information,
        of_size * size_by_error * size_by_spread,
        of_size * size_by_spread**2,
        information,
        0.0,
    )


@inlined
def _mixed(good: Terms, bad: Terms, share: float) -> Terms:
    first, second = good.deviance - 2 * math.log1p(-share), bad.deviance - 2 * math.log(share)
    odds = math.exp(-abs(first - second) / 2)
    b = (1.0 if second < first else odds) / (1 + odds)
    a = 1 - b
    disagreement = a * b * (good.by_error - bad.by_error) ** 2
    return Terms(
        (second if second < first else first) - 2 * math.log1p(odds),
        a * good.by_error + b * bad.by_error,
        a * good.by_spread + b * bad.by_spread,
        a * good.error_information + b * bad.error_information,
        a * good.cross_information + b * bad.cross_information,
        a * good.spread_information + b * bad.spread_information,
        a * good.curvature + b * bad.curvature - disagreement,
        b,
    )
