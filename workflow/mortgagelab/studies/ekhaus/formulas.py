"""The paper's formulas. A hazard and a time may be in any one unit."""

import numpy as np

from mortgagelab.arrays import Numeric


def ltv_hazard(ltv: Numeric, beta: float) -> Numeric:
    """The default hazard, in beta's unit of time (section 2)."""
    return beta * ltv / (1 - ltv)


def default_time(quantile: Numeric, hazard: Numeric, cutoff: float = np.inf) -> Numeric:
    """The quantile of an exponential time that is conditioned to end by `cutoff` (section 3)."""
    reach = 1.0 if np.isinf(cutoff) else -np.expm1(-hazard * cutoff)
    with np.errstate(divide="ignore"):
        return -np.log1p(-quantile * reach) / hazard


def truncation_factor(time: Numeric, hazard: Numeric, cutoff: float) -> Numeric:
    """G of appendix C: what the conditioning multiplies the exponential's survival by."""
    return np.expm1(-hazard * np.maximum(cutoff - time, 0)) / np.expm1(-hazard * cutoff)


def contagion_factor(time: Numeric, loans: int, alpha: float) -> Numeric:
    """CONTAG of appendix C, which is zero once the pool has collapsed."""
    infected = np.exp(np.minimum(alpha * time, np.log(loans)))
    return (np.maximum(loans - infected, 0) / (loans - 1)) ** (1 / alpha)


def truncated_moments(hazard: Numeric, cutoff: Numeric) -> tuple[Numeric, Numeric]:
    """The mean and standard deviation of the conditioned time (appendix B)."""
    epsilon = np.exp(-hazard * cutoff) / -np.expm1(-hazard * cutoff)
    variance = hazard**-2.0 - cutoff**2 * (epsilon + epsilon**2)
    return 1 / hazard - cutoff * epsilon, np.sqrt(variance)


def printed_ratio(x: Numeric) -> Numeric:
    """The right side of appendix B's formula for mean / (sqrt(3) sd), at x = hazard * cutoff."""
    reach = -np.expm1(-x)
    return (1 - (1 + x) * np.exp(-x)) / (reach * np.sqrt(1 - x**2 * np.exp(-x) / reach**2))


def assistance_probability(relative_wait: Numeric, at_mean: float) -> Numeric:
    """U of section 4. `relative_wait` is the time between defaults over its mean."""
    early = np.expm1(np.minimum(relative_wait, 1)) / (np.e - 1)
    tail = np.exp(1 - np.maximum(relative_wait, 1))
    return np.minimum(at_mean * (early + (1 - tail) / (np.e - tail)), 1.0)
