"""Frailty drawn anew each month, as section 2.13 of Stein et al. (2011) writes it. For lanes."""

from typing import Any

import numpy as np

from mortgagelab.compiling import inner
from mortgagelab.simulation.lanes import sqrt


@inner
def frail_hazard(hazard: Any, correlation: float, common: Any) -> Any:
    """The month's default hazard given its common normal. Its mean probability is as it was."""
    defaults = np.minimum(np.maximum(-np.expm1(-hazard), 1e-30), 1 - 1e-7)
    z = (_normal_quantile(defaults) - correlation**0.5 * common) * (1 - correlation) ** -0.5
    tail, high = _normal_tail(np.maximum(z, -z)), z > 0
    odds = (high * (1 - tail) + (1 - high) * tail) / (high * tail + (1 - high) * (1 - tail))
    return np.maximum(np.log1p(odds), (hazard > 1e8) * hazard)  # a loan in default stays there


@inner
def _normal_tail(z: Any) -> Any:
    """For z from zero up, to 7.5e-8 (Abramowitz and Stegun, 26.2.17)."""
    t = 1 / (1 + 0.2316419 * z)
    series = 0.31938153 + t * (
        -0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))
    )
    return np.maximum(0.39894228 * np.exp(-0.5 * z * z) * t * series, 1e-30)


@inner
def _normal_quantile(p: Any) -> Any:
    """To 4.5e-4 (Abramowitz and Stegun, 26.2.23)."""
    t = sqrt(2 * np.log1p(1 / np.minimum(p, 1 - p) - 1))
    z = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (
        1 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    )
    return z * (2 * (p > 0.5) - 1)
