"""Frailty drawn anew each month, as section 2.13 of Stein et al. (2011) writes it. For lanes."""

from typing import Any

import numpy as np

from mortgagelab.compiling import inner
from mortgagelab.lanes.functions import normal_cdf


@inner
def frail_hazard(hazard: Any, correlation: float, common: Any) -> Any:
    """The month's default hazard given its common normal. Its mean probability is as it was."""
    defaults = np.minimum(np.maximum(-np.expm1(-hazard), 1e-30), 1 - 1e-7)
    z = (_normal_quantile(defaults) - correlation**0.5 * common) * (1 - correlation) ** -0.5
    odds = np.maximum(normal_cdf(z), 1e-30) / np.maximum(normal_cdf(-z), 1e-30)
    return np.maximum(np.log1p(odds), (hazard > 1e8) * hazard)  # a loan in default stays there


@inner
def _normal_quantile(p: Any) -> Any:
    """To 4.5e-4 (Abramowitz and Stegun, 26.2.23)."""
    t = np.sqrt(-2 * np.log(np.minimum(p, 1 - p)))
    z = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (
        1 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    )
    return z * (2 * (p > 0.5) - 1)
