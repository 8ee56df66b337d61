"""LIBOR and the prime mortgage rate, over Treasury yields (Stein et al. 2011, section 2.10)."""

from typing import Self

import numpy as np
from pydantic import NonNegativeFloat

from mortgagelab.arrays import FloatArray
from mortgagelab.macro.autoregression import changes, lagged, regress, reverts
from mortgagelab.stored import Record


class SpreadEquation(Record):
    """s[t] = mean + lag (s[t-1] - mean) + loading (r[t] - r[t-1]) + sigma shock[t]

    s is the index rate less the curve's six-month yield, and r is that yield.
    """

    mean: float
    lag: float
    loading: float
    sigma: NonNegativeFloat
    lowest: float

    @classmethod
    def fit(cls, spread: FloatArray, bill: FloatArray, slowest: float) -> Self | None:
        """From consecutive quarters, with NaN where unobserved. None if they are too few."""
        if np.isnan(spread).all():
            return None
        mean = float(np.nanmean(spread))
        terms = {"lag": lagged(spread) - mean, "loading": changes(bill)}
        fit = regress(spread - mean, terms, {"lag": (0.0, 1 - slowest / 4)})
        return cls(mean=mean, lowest=np.nanmin(spread), **fit) if fit else None

    def run(
        self, start: float, bill: FloatArray, shocks: FloatArray, given: FloatArray
    ) -> FloatArray:
        """Index rates [quarter, path]. Shocks and any `given` rates begin at quarter 1.

        The spread's floor is applied afterwards, so that it does not feed back into the mean.
        """
        spread = np.full_like(bill, start - bill[0])
        pushes = self.loading * np.diff(bill, axis=0) + self.sigma * shocks
        spread[1 : len(given) + 1] = given[:, None] - bill[1 : len(given) + 1]
        for t in range(len(given), len(shocks)):
            spread[t + 1] = self.mean + self.lag * (spread[t] - self.mean) + pushes[t]
        free = spread[len(given) + 1 :]
        np.maximum(free, np.minimum(self.lowest, spread[len(given)]), out=free)
        return np.maximum(bill + spread, 0)


class MortgageEquation(Record):
    """dF[t] = treasury d10y[t] + libor_spread ds[t] + slope d(10y - 6m)[t] + lag1 dF[t-1]
    + lag2 dF[t-2] - pull (F[t-1] - 10y[t-1] - mean_spread) + sigma shock[t]"""

    treasury: float
    libor_spread: float = 0.0
    slope: float = 0.0
    lag1: float = 0.0
    lag2: float = 0.0
    pull: NonNegativeFloat
    mean_spread: float
    sigma: NonNegativeFloat
    lowest_spread: float

    @classmethod
    def fit(
        cls, rate: FloatArray, treasury: FloatArray, others: dict[str, FloatArray], slowest: float
    ) -> Self | None:
        """`others` holds the levels of libor_spread and slope, if they are known."""
        spread, change = rate - treasury, changes(rate)
        if np.isnan(spread).all():
            return None
        mean = float(np.nanmean(spread))
        plain = {name: changes(level) for name, level in ({"treasury": treasury} | others).items()}
        plain["pull"] = mean - lagged(spread)
        bounds = {"pull": (slowest / 4, 1.0)}
        fit = regress(change, plain | {"lag1": lagged(change), "lag2": lagged(change, 2)}, bounds)
        if fit and not reverts(fit["lag1"], fit["lag2"], fit["pull"]):
            fit = regress(change, plain, bounds)
        return cls(mean_spread=mean, lowest_spread=np.nanmin(spread), **fit) if fit else None

    def run(
        self,
        start: tuple[float, float, float],
        yields: tuple[FloatArray, FloatArray, FloatArray],
        shocks: FloatArray,
        given: FloatArray,
    ) -> FloatArray:
        """Rates [quarter, path] from a `start` of F[0], dF[0] and dF[-1], and the `yields`
        10-year, six-month and index. Shocks and any `given` rates begin at quarter 1."""
        treasury, bill, index = yields
        level = self.treasury * treasury + self.libor_spread * (index - bill)
        pushes = np.diff(level + self.slope * (treasury - bill), axis=0) + self.sigma * shocks
        pushes += self.pull * (treasury[:-1] + self.mean_spread)
        floor = np.maximum(treasury + self.lowest_spread, 0)
        rate = np.full_like(treasury, start[0])
        last, before = start[1:]
        for t in range(len(shocks)):
            free = (1 - self.pull) * rate[t] + self.lag1 * last + self.lag2 * before + pushes[t]
            rate[t + 1] = given[t] if t < len(given) else np.maximum(free, floor[t + 1])
            last, before = rate[t + 1] - rate[t], last
        return rate
