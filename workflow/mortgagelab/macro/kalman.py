"""An unscented Kalman filter for CIR factors that are seen through par yields."""

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.compiling import compiled

_SPREAD = 3.0  # squared distance of the sigma points, which matches a normal's fourth moment


@compiled()
def unscented_filter(
    yields: FloatArray,
    seen: BoolArray,
    transition: FloatArray,
    log_a: FloatArray,
    b: FloatArray,
    bonds: IntArray,
    noise: float,
    states: FloatArray,
    covariance: FloatArray,
) -> float:
    """The Gaussian log-likelihood of `yields` [date, maturity], where `seen`.

    A factor x moves to a mean of t[0] + t[1] x with a variance of t[2] + t[3] x, for its row t of
    `transition`. Discount factors at 3, 6, 12, 18... months are exp(log_a - b x), and `bonds` is
    each maturity's place among them. states[0] and `covariance` are the start, and the filtered
    factors are written to states[1:].
    """
    factors, maturities = len(transition), len(bonds)
    size, count = factors + maturities, 2 * factors + 1
    points, mean, gain = np.zeros((count, size)), np.zeros(size), np.zeros(size)
    joint, root = np.zeros((size, size)), np.zeros((factors, factors))
    for i in range(factors):
        for j in range(factors):
            joint[i, j] = covariance[i, j]
    likelihood = 0.0
    for date in range(len(yields)):
        # Predict the factors, and take the Cholesky root of their covariance.
        for i in range(factors):
            for j in range(i + 1):
                rest = transition[i, 1] * transition[j, 1] * joint[i, j]
                for k in range(j):
                    rest -= root[i, k] * root[j, k]
                if j < i:
                    root[i, j] = rest / root[j, j]
                else:
                    rest += transition[i, 2] + transition[i, 3] * states[date, i]
                    root[i, i] = np.sqrt(max(rest, 1e-18))
            expected = transition[i, 0] + transition[i, 1] * states[date, i]
            points[0, i] = expected
            for j in range(factors):
                points[2 * j + 1, i] = expected + np.sqrt(_SPREAD) * root[i, j]
                points[2 * j + 2, i] = expected - np.sqrt(_SPREAD) * root[i, j]

        # Price each sigma point's curve. The first two places are bills, with no coupon.
        for point in range(count):
            annuity, maturity = 0.0, 0
            for place in range(bonds[-1] + 1):
                exponent = log_a[place]
                for i in range(factors):
                    exponent -= b[i, place] * points[point, i]
                discount = np.exp(exponent)
                annuity = annuity + discount / 2 if place else 0.0
                if place == bonds[maturity]:
                    paid = annuity if place else discount / 4
                    points[point, factors + maturity] = (1 - discount) / paid
                    maturity += 1

        # The joint moments of factors and yields.
        for i in range(size):
            mean[i] = points[0, i]
            for point in range(1, count):
                mean[i] += (points[point, i] - points[0, i]) / (2 * _SPREAD)
            for j in range(i + 1):
                moment = 0.0
                for point in range(count):
                    weight = 1 / (2 * _SPREAD) if point else 1 - factors / _SPREAD
                    moment += weight * (points[point, i] - mean[i]) * (points[point, j] - mean[j])
                joint[i, j] = joint[j, i] = moment

        # Errors are independent, so yields can be conditioned on one at a time.
        for k in range(factors, size):
            if seen[date, k - factors]:
                variance, surprise = joint[k, k] + noise**2, yields[date, k - factors] - mean[k]
                likelihood -= (np.log(2 * np.pi * variance) + surprise**2 / variance) / 2
                for i in range(size):
                    gain[i] = joint[i, k] / variance
                for i in range(size):
                    mean[i] += gain[i] * surprise
                    for j in range(size):
                        joint[i, j] -= gain[i] * gain[j] * variance
        for i in range(factors):
            states[date + 1, i] = max(mean[i], 0.0)
    return likelihood
