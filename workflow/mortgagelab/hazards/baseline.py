"""Smooth monthly baseline hazards by loan age."""

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline

from mortgagelab.arrays import FloatArray

_SPLINES = 24
_PENALTIES = np.logspace(-1, 5, 13)
# The curve ends at the oldest age that still has this share of events, and at least ten, above it.
_TAIL_SHARE, _TAIL_EVENTS = 0.01, 10


def smooth_baseline(by_age: pd.DataFrame) -> FloatArray:
    """The hazard at ages 1, 2, ..., from the columns age, events and exposure (risk-months).

    The log hazard is a penalised cubic spline in the square root of age, which leaves most
    freedom to the early months where peaks are. BIC chooses the penalty. The last value stands
    for all older ages, and pools their data.
    """
    ordered = by_age.sort_values("age")
    above = ordered.events[::-1].cumsum()[::-1]
    enough = above >= min(max(_TAIL_SHARE * above.max(), _TAIL_EVENTS), above.max())
    youngest, oldest = max(ordered.age.min(), 1), max(ordered.age[enough].max(), 1)
    ages = np.arange(1, int(np.ceil(oldest)) + 1)
    pooled = ordered.groupby(ordered.age.clip(youngest, oldest))[["events", "exposure"]].sum()
    events, exposure = pooled.events.to_numpy(float), pooled.exposure.to_numpy()
    if len(pooled) < 4:
        return np.full(len(ages), events.sum() / exposure.sum())

    low, high = np.sqrt([youngest, oldest])
    knots = low + (high - low) * np.arange(-3, _SPLINES + 1) / (_SPLINES - 3)
    splines = BSpline(knots, np.eye(_SPLINES), 3)
    design = splines(np.sqrt(pooled.index.to_numpy(float)))
    fits = [_penalised_poisson(design, events, exposure, penalty) for penalty in _PENALTIES]
    weights, _ = min(fits, key=lambda fit: fit[1])
    return np.exp(splines(np.clip(np.sqrt(ages), low, high)) @ weights)


def _penalised_poisson(
    design: FloatArray, events: FloatArray, exposure: FloatArray, penalty: float
) -> tuple[FloatArray, float]:
    """A P-spline (Eilers and Marx 1996) and its BIC. The tiny first-difference penalty keeps the
    fit finite when all events lie at one end."""
    first, second = (np.diff(np.eye(design.shape[1]), order, axis=0) for order in (1, 2))
    roughness = penalty * second.T @ second + 0.01 * first.T @ first
    weights = np.full(design.shape[1], np.log(events.sum() / exposure.sum()))
    for _ in range(200):
        expected = exposure * np.exp(design @ weights)
        information = design.T @ (design * expected[:, None])
        score = design.T @ (events - expected) - roughness @ weights
        step = np.linalg.solve(information + roughness, score)
        weights = weights + step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-9:
            break
    freedom = np.trace(np.linalg.solve(information + roughness, information))
    log_likelihood = events @ np.log(expected) - expected.sum()
    return weights, float(np.log(events.sum()) * freedom - 2 * log_likelihood)
