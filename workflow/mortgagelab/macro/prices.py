"""Quarterly growth of house prices (Stein et al. 2011, section 2.10.2)."""

from typing import Self

import numpy as np
from pydantic import NonNegativeFloat

from mortgagelab.arrays import FloatArray
from mortgagelab.compiling import compiled
from mortgagelab.config.economy import EconomySettings
from mortgagelab.macro.autoregression import changes, match_variances, regress, slope_variance
from mortgagelab.stored import Record


class PriceEquation(Record):
    """growth[t] = constant + loading driver[t] - pull gap[t-1] + own[t]
    own[t] = lag1 own[t-1] + lag2 own[t-2] + sigma shock[t]

    Growth is in logs. The nation's driver is the short rate. A region's is its parent's growth,
    and its gap is how far it has outgrown its parent since the start. By default it follows.
    """

    constant: float = 0.0
    loading: float = 1.0
    pull: NonNegativeFloat = 0.0
    lag1: float = 0.0
    lag2: float = 0.0
    sigma: NonNegativeFloat = 0.0

    @classmethod
    def fit_nation(cls, growth: FloatArray, short_rate: FloatArray) -> Self | None:
        """From consecutive quarters, with NaN where unobserved. None if they are too few."""
        fit = regress(growth, {"constant": np.ones_like(growth), "loading": short_rate})
        if fit is None:
            return None
        return cls(**fit | _own_dynamics(growth - fit["loading"] * short_rate))

    @classmethod
    def fit_region(
        cls, growth: FloatArray, parent: FloatArray, trend: float, settings: EconomySettings
    ) -> Self | None:
        """The region swings about `trend`, the nation's long-run growth, and not about its own.

        The loading comes from growth over whole years, which has no seasons and little noise.
        A few cycles measure it poorly, so it is shrunk towards 1 as far as it is uncertain.
        """
        yearly, parent_yearly = (np.convolve(g, np.ones(4), "valid") for g in (growth, parent))
        fit = regress(yearly, {"constant": np.ones_like(yearly), "loading": parent_yearly})
        if fit is None:
            return None
        uncertainty = slope_variance(parent_yearly, yearly - fit["loading"] * parent_yearly)
        prior = settings.regional_loading_sd**2
        loading = max(1 + (fit["loading"] - 1) * prior / (prior + uncertainty), 0)
        return cls(
            constant=(1 - loading) * trend,
            loading=loading,
            pull=1 - 0.5 ** (1 / (4 * settings.regional_half_life_years)),
            **_own_dynamics(growth - loading * parent),
        )

    def start(self, log_prices: FloatArray, driver: FloatArray) -> tuple[float, float]:
        """own[0] and own[-1], from the last six quarters' prices and five quarters' drivers.

        Each is a mean over a year, as one quarter's growth is mostly season and noise.
        """
        own = changes(log_prices)[1:] - self.constant - self.loading * driver
        return (own[1:].mean(), own[:-1].mean()) if self.sigma else (0.0, 0.0)

    def run(
        self, start: tuple[float, float], driven: FloatArray, shocks: FloatArray, given: FloatArray
    ) -> FloatArray:
        """Log prices [quarter, path], which are zero at quarter 0. `driven` is the running sum
        of the driver, shocks begin at quarter 1, and so do any `given` log prices."""
        terms = (self.constant, self.loading, self.pull, self.lag1, self.lag2, self.sigma)
        result = np.zeros_like(driven)
        _run(np.array([*terms, *start], driven.dtype), driven, shocks, given, result)
        return result


def _own_dynamics(own: FloatArray) -> dict[str, float]:
    """The index is not seasonally adjusted, so each quarter of the year loses its own mean."""
    own = own[np.isfinite(own)]
    season = np.arange(len(own)) % 4
    return match_variances(own - (np.bincount(season, own) / np.bincount(season))[season])


@compiled()
def _run(
    terms: FloatArray, driven: FloatArray, shocks: FloatArray, given: FloatArray, level: FloatArray
) -> None:
    constant, loading, pull, lag1, lag2, sigma, own_last, own_before = terms
    # The compiler would not vectorise a loop that reads the array which it writes.
    latest, last, before = level[0].copy(), level[0].copy(), level[0].copy()
    for p in range(len(last)):
        last[p], before[p] = own_last, own_before
    for t in range(len(shocks)):
        is_given = t < len(given)
        wanted = given[t] if is_given else constant
        for p in range(len(last)):
            expected = latest[p] + constant + loading * (driven[t + 1, p] - driven[t, p])
            expected -= pull * (latest[p] - driven[t, p])
            own = lag1 * last[p] + lag2 * before[p] + sigma * shocks[t, p]
            own = wanted - expected if is_given else own
            before[p], last[p] = last[p], own
            level[t + 1, p] = latest[p] = expected + own
