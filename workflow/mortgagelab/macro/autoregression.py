"""Estimators that the quarterly equations share."""

from functools import cache

import numpy as np
import scipy  # which loads its slow `optimize` only if a model is fitted

from mortgagelab.arrays import FloatArray

MIN_QUARTERS = 32
HORIZONS = (1, 2, 4, 8, 12, 20)  # in quarters
_LARGEST_ROOT = 0.95


def lagged(values: FloatArray, periods: int = 1) -> FloatArray:
    return np.concatenate([np.full(periods, np.nan), values])[: len(values)]


def changes(values: FloatArray, periods: int = 1) -> FloatArray:
    return values - lagged(values, periods)


def regress(
    target: FloatArray,
    terms: dict[str, FloatArray],
    bounds: dict[str, tuple[float, float]] | None = None,
) -> dict[str, float] | None:
    """Least-squares coefficients by term, and "sigma". None if too few rows are complete."""
    table = np.column_stack([target, *terms.values()])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < MIN_QUARTERS:
        return None
    low, high = np.array([(bounds or {}).get(name, (-np.inf, np.inf)) for name in terms]).T
    scale = np.abs(table[:, 0]).max() or 1.0  # the solver's tolerance is absolute
    fit = scipy.optimize.lsq_linear(
        table[:, 1:] / scale, table[:, 0] / scale, (low, high), method="bvls"
    )
    sigma = scale * np.sqrt(2 * fit.cost / (len(table) - len(terms)))
    return dict(zip(terms, fit.x.tolist(), strict=True)) | {"sigma": float(sigma)}


def slope_variance(driver: FloatArray, errors: FloatArray) -> float:
    """The sampling variance of a regression's slope when both series are autocorrelated, by
    Bartlett's formula over the longest of HORIZONS."""
    both = np.isfinite(driver + errors)
    x, e = (values[both] - values[both].mean() for values in (driver, errors))
    products = [(x[k:] @ x[: len(x) - k]) * (e[k:] @ e[: len(e) - k]) for k in range(HORIZONS[-1])]
    if not x.any():
        return np.inf
    return max(2 * sum(products) - products[0], products[0]) / (x @ x) ** 2 / len(x)


def reverts(lag1: float, lag2: float, pull: float) -> bool:
    """Whether a level is stable when its change has two lags and falls by `pull` times it."""
    return bool(np.abs(np.roots([1, pull - 1 - lag1, lag1 - lag2, lag2])).max() < 1)


def match_variances(values: FloatArray) -> dict[str, float]:
    """The AR(2), as lag1, lag2 and sigma, whose sums over HORIZONS vary most nearly as the
    values' do. No horizon is longer than a quarter of the sample.

    Least squares on one-quarter errors takes an index's noise for a lack of momentum, and so
    understates the swings over several years that decide losses.
    """
    used = [horizon for horizon in HORIZONS if 4 * horizon <= len(values)]
    total = np.concatenate([[0], np.cumsum(values - values.mean())])
    variances = np.array([np.mean((total[h:] - total[:-h]) ** 2) for h in used])
    if variances.min() < 1e-16:
        return {"lag1": 0.0, "lag2": 0.0, "sigma": 0.0}
    lags, levels, shapes = _candidates(len(used))
    observed = np.log(variances)
    # The squared distance between shapes, but for a term that all candidates share.
    best = np.argmin(shapes[:, -1] - 2 * shapes[:, :-1] @ observed)
    sigma = np.exp((observed.mean() - levels[best]) / 2)
    return {"lag1": lags[best, 0], "lag2": lags[best, 1], "sigma": sigma}


@cache
def _candidates(horizons: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Stable pairs of lags; the mean of each one's log variances under unit shocks; and those
    about their mean, with their sum of squares last."""
    lag1, lag2 = (grid.ravel() / 100 for grid in np.mgrid[-100:171, -75:86])
    root = np.sqrt(lag1**2 + 4 * lag2 + 0j)
    stable = np.maximum(abs(lag1 + root), abs(lag1 - root)) / 2 <= _LARGEST_ROOT
    lag1, lag2 = lag1[stable], lag2[stable]
    variance = (1 - lag2) / ((1 + lag2) * ((1 - lag2) ** 2 - lag1**2))
    covariances = [variance, variance * lag1 / (1 - lag2)]
    while len(covariances) < HORIZONS[-1]:
        covariances.append(lag1 * covariances[-1] + lag2 * covariances[-2])
    sums = np.cumsum(2 * np.cumsum(covariances, axis=0) - variance, axis=0)
    logs = np.log(sums[np.array(HORIZONS[:horizons]) - 1]).T
    shapes = logs - logs.mean(axis=1, keepdims=True)
    return (
        np.column_stack([lag1, lag2]),
        logs.mean(axis=1),
        np.column_stack([shapes, (shapes**2).sum(axis=1)]),
    )
