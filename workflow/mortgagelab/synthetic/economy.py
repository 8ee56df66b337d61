"""A synthetic US economy with a housing boom to 2006, a bust and a recovery."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from mortgagelab.arrays import FloatArray
from mortgagelab.months import month_number
from mortgagelab.seeds import stream
from mortgagelab.states import NATION, STATE_NAMES, TERRITORIES

STATES = [state for state in STATE_NAMES if state not in TERRITORIES]
BOOM_STATES = ("AZ", "CA", "FL", "NV")
MONTHS = np.arange(month_number(1980, 1), month_number(2019, 1))
MATURITIES = {"3m": 0.25, "6m": 0.5, "1y": 1, "2y": 2, "3y": 3, "5y": 5, "7y": 7, "10y": 10}

# The storyline, as year: level in percent. Noise is added to straight lines between the points.
# fmt: off
_PRICE_GROWTH = {
    1980: 5, 1987: 6, 1991: 1, 1996: 3, 2000: 6, 2005: 11, 2006.5: 3, 2008.5: -9, 2011: -4,
    2013: 4, 2019: 4,
}
_UNEMPLOYMENT = {
    1980: 6.5, 1983: 10, 1989: 5.2, 1992.5: 7.5, 2000.5: 4, 2003.5: 6, 2007: 4.5, 2008: 5,
    2009.8: 9.8, 2012: 8.3, 2016: 5, 2019: 4.4,
}
_SHORT_RATE = {
    1980: 11, 1982: 11, 1987: 6, 1989: 8, 1993: 3, 1995: 5.5, 2000.5: 6, 2002: 1.8, 2004: 1,
    2006.5: 5, 2007.5: 4.8, 2009: 0.2, 2015: 0.2, 2019: 2,
}
_LONG_RATE = {
    1980: 11, 1982: 13, 1987: 8, 1990: 8.5, 1994: 6.5, 2000: 6.4, 2003.5: 3.9, 2006.5: 5,
    2008.5: 4.1, 2009: 3.3, 2010.2: 3.6, 2012.8: 1.9, 2014: 2.8, 2016.5: 2.1, 2019: 2.9,
}
# fmt: on


@dataclass(frozen=True)
class SyntheticEconomy:
    """Tables by month. Rates are fractions."""

    metros: dict[str, str]  # code: state
    prices: pd.DataFrame
    unemployment: pd.DataFrame
    treasury: pd.DataFrame
    mortgage_rate: pd.Series
    libor: pd.Series


def generate_economy(seed: int, metros: int = 60) -> SyntheticEconomy:
    random = stream(seed, "synthetic economy")

    def story(points: dict) -> FloatArray:
        return np.interp(1970 + MONTHS / 12, list(points), list(points.values())) / 100

    def noise(sd: float, persistence: float) -> FloatArray:
        shocks = random.normal(0, sd * np.sqrt(1 - persistence**2), len(MONTHS))
        return lfilter([1], [1, -persistence], shocks)

    # No real area has a code from 90000.
    homes = [*BOOM_STATES * 3, *STATES]
    metro_states = {str(90000 + 10 * n): homes[n % len(homes)] for n in range(metros)}
    growth = {NATION: (story(_PRICE_GROWTH) + noise(0.02, 0.6)) / 12}
    jobless = {NATION: story(_UNEMPLOYMENT) * np.exp(noise(0.03, 0.9))}
    trend = growth[NATION].mean()
    for region, parent in (dict.fromkeys(STATES, NATION) | metro_states).items():
        swing = 2.0 if region in BOOM_STATES else random.uniform(0.4, 1.1)
        if parent != NATION:
            swing = random.uniform(0.85, 1.15)
        growth[region] = trend + swing * (growth[parent] - trend) + noise(0.025, 0.8) / 12
        jobless[region] = jobless[parent] * np.exp(random.normal(0, 0.1) + noise(0.08, 0.98))

    # House price indices are quarterly; between quarter ends they grow evenly.
    log_prices = pd.DataFrame(growth, MONTHS).cumsum()
    log_prices[MONTHS % 3 != 2] = np.nan
    short = story(_SHORT_RATE) * np.exp(noise(0.08, 0.9))
    long = story(_LONG_RATE) + noise(0.003, 0.9)
    weights = {name: np.expm1(-years / 4) / np.expm1(-10 / 4) for name, years in MATURITIES.items()}
    treasury = pd.DataFrame(
        {name: short + w * (long - short) + noise(0.0002, 0.5) for name, w in weights.items()},
        MONTHS,
    )
    return SyntheticEconomy(
        metros=metro_states,
        prices=100 * np.exp(log_prices.interpolate(limit_direction="both")),
        unemployment=pd.DataFrame(jobless, MONTHS).round(3),
        treasury=treasury.round(4),
        mortgage_rate=(treasury["10y"] + 0.017 + noise(0.002, 0.9)).round(4),
        libor=(treasury["6m"] + 0.004 * np.exp(noise(0.5, 0.9))).round(5),
    )
