"""A quarterly model of rates, house prices and unemployment (Stein et al. 2011, section 2.10)."""

import numpy as np
import pandas as pd

from mortgagelab.config.economy import EconomySettings
from mortgagelab.errors import InputError, notice
from mortgagelab.macro.autoregression import Autoregression
from mortgagelab.macro.cir import CIR
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import format_month, parse_month, year_of
from mortgagelab.states import NATION
from mortgagelab.stored import Stored


class EconomyModel(Stored):
    """The 10-year yield drives national price growth, which drives log national unemployment.
    Regions' price growth and log unemployment are driven by the nation's."""

    as_of: str
    treasury_10y: CIR
    prices: dict[str, Autoregression]
    unemployment: dict[str, Autoregression]

    def parameters(self) -> pd.DataFrame:
        """The national equations, as a table."""
        equations = {
            "10-year yield (CIR)": self.treasury_10y,
            "house price growth": self.prices[NATION],
            "log unemployment": self.unemployment[NATION],
        }
        rows = [(name, *item) for name, model in equations.items() for item in model]
        return pd.DataFrame(rows, columns=["equation", "parameter", "value"])


def fit_economy(history: MacroHistory, as_of: int, settings: EconomySettings) -> EconomyModel:
    """Fit to what had been observed by the end of the month `as_of`."""
    history = history.until(as_of)

    def quarterly(series: str, region: str = NATION) -> pd.Series:
        values = history.monthly(series, region)
        return values[values.index % 3 == 2]

    quarters = pd.Index([m for m in range(parse_month(settings.fit_from), as_of + 1) if m % 3 == 2])
    usable = quarters[~year_of(quarters).isin(settings.exclude_years)]
    rates = quarterly("treasury_10y")
    growth = np.log(quarterly("hpi")).diff()
    jobless = np.log(quarterly("unemployment"))
    national_prices = Autoregression.fit(growth, rates.diff(), usable)
    national_jobs = Autoregression.fit(jobless, growth, usable)
    if national_prices is None or national_jobs is None:
        raise InputError(
            f"The national series from {settings.fit_from} to {format_month(as_of)} are too short "
            "or too trending for a stable model. Use longer files or an earlier economy.fit_from."
        )
    prices = {
        region: Autoregression.fit(np.log(quarterly("hpi", region)).diff(), growth, usable)
        for region in history.regions("hpi")
    }
    jobs = {
        region: Autoregression.fit(np.log(quarterly("unemployment", region)), jobless, usable)
        for region in history.regions("unemployment")
    }
    if lacking := {region for fits in (prices, jobs) for region in fits if fits[region] is None}:
        notice(f"{len(lacking)} regions have no stable model of their own, and follow the nation.")
    return EconomyModel(
        as_of=format_month(as_of),
        treasury_10y=CIR.fit(rates[rates.index.isin(quarters)].to_numpy(), step=0.25),
        prices={r: fit for r, fit in prices.items() if fit} | {NATION: national_prices},
        unemployment={r: fit for r, fit in jobs.items() if fit} | {NATION: national_jobs},
    )
