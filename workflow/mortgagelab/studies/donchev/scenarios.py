"""Monthly paths of the short rate and of unemployment (Donchev 2009, section 5.3)."""

from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.config.donchev import RateSettings, UnemploymentSettings
from mortgagelab.macro.cir import CIR
from mortgagelab.seeds import stream


@dataclass(frozen=True)
class Scenario:
    """Both are [path, month], and month 0 is today."""

    unemployment: FloatArray
    rate: FloatArray

    @property
    def paths(self) -> int:
        return self.rate.shape[0]

    @property
    def months(self) -> int:
        return self.rate.shape[1] - 1

    def until(self, months: int) -> "Scenario":
        return Scenario(self.unemployment[:, : months + 1], self.rate[:, : months + 1])

    def take(self, paths: slice) -> "Scenario":
        return Scenario(self.unemployment[paths], self.rate[paths])


def simulate_scenarios(
    rate: RateSettings, unemployment: UnemploymentSettings, months: int, paths: int, seed: int
) -> dict[str, Scenario]:
    """One scenario for each drift, all on the same shocks. More months only lengthen the paths."""
    process = CIR(speed=rate.speed, mean=rate.mean, volatility=rate.volatility)
    random = stream(seed, "donchev", "rate")
    rates = np.full((paths, months + 1), rate.start)
    for month in range(months):
        rates[:, month + 1] = process.advance(rates[:, month], 1.0, random)

    shocks = stream(seed, "donchev", "unemployment").standard_normal((months, paths)).T
    scenarios = {}
    for name, drift in unemployment.drifts.items():
        growth = np.maximum(1 + drift + unemployment.volatility * shocks, 0)  # equation 5.3
        levels = unemployment.start * np.cumprod(np.hstack([np.ones((paths, 1)), growth]), axis=1)
        scenarios[name] = Scenario(np.minimum(levels, 1), rates)
    return scenarios
