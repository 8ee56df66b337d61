"""Quarterly changes of unemployment, with a threshold (Stein et al. 2011, section 2.10.2)."""

from typing import Self

import numpy as np
from pydantic import NonNegativeFloat

from mortgagelab.arrays import FloatArray
from mortgagelab.compiling import compiled
from mortgagelab.config.economy import EconomySettings
from mortgagelab.macro.autoregression import changes, lagged, regress, reverts
from mortgagelab.stored import Record

LOWEST_UNEMPLOYMENT, HIGHEST_UNEMPLOYMENT = 0.01, 0.4


class UnemploymentEquation(Record):
    """dU[t] = constant + lag1 dU[t-1] + lag2 dU[t-2] + surge max(dU[t-2] - threshold, 0)
    - pull U[t-1] + band_pull (U[t-1] held within the band - U[t-1])
    + loadings . drivers[t] + sigma shock[t]

    The nation's drivers are the short rate and house price growth. A region's are its parent's
    dU[t] and U[t-1]. By default it moves point for point with its parent.
    """

    constant: float = 0.0
    lag1: float = 0.0
    lag2: float = 0.0
    surge: float = 0.0
    threshold: float = 0.0
    pull: NonNegativeFloat = 0.0
    band_pull: NonNegativeFloat = 0.0
    band: tuple[float, float] = (0.0, 1.0)
    loadings: tuple[float, float] = (1.0, 0.0)
    sigma: NonNegativeFloat = 0.0
    # A lagged change counts for no more than the largest that the fit saw.
    largest_change: NonNegativeFloat = 0.0

    @classmethod
    def fit_nation(
        cls, rate: FloatArray, short_rate: FloatArray, growth: FloatArray, settings: EconomySettings
    ) -> Self | None:
        """From consecutive quarters, with NaN where unobserved. None if they are too few."""
        before, band = lagged(rate), settings.unemployment_band
        known = settings.unemployment_band_pull * (np.clip(before, *band) - before)
        drivers = {"pull": -before, "rate": short_rate}
        if settings.unemployment_follows_prices:
            drivers["growth"] = growth
        fit = _fit(changes(rate), known, drivers, settings)
        if fit is None:
            return None
        loadings = fit.pop("rate"), fit.pop("growth", 0.0)
        terms = {"loadings": loadings, "band": band, "band_pull": settings.unemployment_band_pull}
        return cls.model_validate(fit | terms)

    @classmethod
    def fit_region(
        cls, rate: FloatArray, parent: FloatArray, settings: EconomySettings
    ) -> Self | None:
        """The region is pulled towards its usual multiple of its parent's rate."""
        both = np.isfinite(rate + parent)
        multiple = rate[both].sum() / parent[both].sum() if both.any() else 1.0
        drivers = {"pull": lagged(multiple * parent - rate), "parent": changes(parent)}
        fit = _fit(changes(rate), np.zeros_like(rate), drivers, settings)
        if fit is None:
            return None
        loadings = fit.pop("parent"), fit["pull"] * multiple
        return cls.model_validate(fit | {"loadings": loadings})

    def following_falls(self, per_fall: float, quarters: int, growth: FloatArray) -> Self:
        """With falls in prices, min(growth, 0), as the nation's second driver. A steady fall over
        `quarters` raises the rate by `per_fall` of it. The mean push along `growth` is kept."""
        level = last = before = 0.0
        for _ in range(quarters):
            last, before = 1 + self.lag1 * last + self.lag2 * before - self.pull * level, last
            level += last
        loading = -per_fall * quarters / level
        lost = np.nanmean(self.loadings[1] * growth - loading * np.minimum(growth, 0))
        changed = {"constant": self.constant + float(lost), "loadings": (self.loadings[0], loading)}
        return self.model_copy(update=changed)

    def run(
        self,
        start: tuple[float, float, float],
        drivers: tuple[FloatArray, FloatArray],
        shocks: FloatArray,
        given: FloatArray,
    ) -> FloatArray:
        """Rates [quarter, path] from a `start` of U[0], dU[0] and dU[-1]. Drivers, shocks and
        any `given` rates begin at quarter 1."""
        terms = (
            *(self.constant, self.lag1, self.lag2, self.surge, self.threshold),
            *(self.pull, self.band_pull, *self.band, *self.loadings, self.sigma),
            *(self.largest_change, *start[1:], LOWEST_UNEMPLOYMENT, HIGHEST_UNEMPLOYMENT),
        )
        result = np.full((len(shocks) + 1, shocks.shape[1]), start[0], shocks.dtype)
        _run(np.array(terms, shocks.dtype), *drivers, shocks, given, result)
        return result


def _fit(
    change: FloatArray, known: FloatArray, drivers: dict[str, FloatArray], settings: EconomySettings
) -> dict[str, float] | None:
    """Without the lags, if they would make the level unstable."""
    threshold = settings.unemployment_threshold
    plain = {"constant": np.ones_like(change), **drivers}
    lags = {"lag1": lagged(change), "lag2": lagged(change, 2)}
    surge = np.maximum(lags["lag2"] - threshold, 0)
    bounds = {"pull": (settings.slowest_reversion / 4, 1.0), "surge": (-1.0, 1.0)}
    fit = regress(change - known, plain | lags | {"surge": surge}, bounds)
    if fit and not reverts(fit["lag1"], fit["lag2"], fit["pull"]):
        fit = regress(change - known, plain, bounds)
    if fit is None:
        return None
    return fit | {"threshold": threshold, "largest_change": np.nanmax(np.abs(change))}


@compiled()
def _run(
    terms: FloatArray,
    first_driver: FloatArray,
    second_driver: FloatArray,
    shocks: FloatArray,
    given: FloatArray,
    rate: FloatArray,
) -> None:
    constant, lag1, lag2, surge, threshold, pull, band_pull, low, high = terms[:9]
    first, second, sigma, largest, change_last, change_before, lowest, highest = terms[9:]
    # The compiler would not vectorise a loop that reads the array which it writes.
    latest, last, before = rate[0].copy(), rate[0].copy(), rate[0].copy()
    for p in range(len(last)):
        last[p] = min(max(change_last, -largest), largest)
        before[p] = min(max(change_before, -largest), largest)
    for t in range(len(shocks)):
        floor, ceiling = (given[t], given[t]) if t < len(given) else (lowest, highest)
        for p in range(len(last)):
            now = latest[p]
            then = now + constant + lag1 * last[p] + lag2 * before[p] + sigma * shocks[t, p]
            then += surge * (max(before[p], threshold) - threshold)
            then += band_pull * (min(max(now, low), high) - now) - pull * now
            then += first * first_driver[t, p] + second * second_driver[t, p]
            then = min(max(then, floor), ceiling)
            before[p], last[p] = last[p], min(max(then - now, -largest), largest)
            rate[t + 1, p] = latest[p] = then
