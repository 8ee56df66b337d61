"""Vasicek's one-factor model of default, on which the Basel II capital formula rests."""

import numpy as np
from scipy import special

from mortgagelab.arrays import FloatArray, Numeric


def conditional_pd(probability: Numeric, correlation: Numeric, stress: Numeric) -> Numeric:
    """The default probability given the common factor. `stress` is standard normal, and high in
    bad times: Basel II takes its 99.9% quantile."""
    shifted = special.ndtri(probability) + np.sqrt(correlation) * stress
    return special.ndtr(shifted / np.sqrt(1 - correlation))


def default_rate_quantile(probability: Numeric, correlation: Numeric, level: Numeric) -> Numeric:
    """The share of a large pool that defaults, at a level of confidence."""
    return conditional_pd(probability, correlation, special.ndtri(level))


def copula_default_rates(
    monthly_pd: FloatArray, correlation: float, stress: FloatArray
) -> FloatArray:
    """[month, path]: the share of survivors that default, when a Gaussian copula joins the default
    times of a large pool. `monthly_pd` is by month, and `stress` one draw for each path."""
    survival = np.cumprod(1 - monthly_pd)[:, None]
    # By symmetry, and in logs, so that a path with hardly a survivor keeps its digits.
    shifted = special.ndtri(survival) - np.sqrt(correlation) * stress
    log_survival = np.maximum(special.log_ndtr(shifted / np.sqrt(1 - correlation)), -1e6)
    return -np.expm1(np.diff(log_survival, axis=0, prepend=0))
