"""The simulated economy beside its history: quantiles by month, and the size of its swings."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import simulate_economy
from mortgagelab.months import parse_month, to_dates, year_of
from mortgagelab.states import NATION

QUANTILES = (0.01, 0.1, 0.5, 0.9, 0.99)
_MONTHS_SHOWN = 120  # on each side of the as-of month
_BLOCKS = 32
_SWING_YEARS = (1, 3, 5, 10)
_SWING_BLOCKS = 8
_SETTLING_MONTHS = 120  # swings are measured after this, when the start no longer narrows them


def fan_table(model: EconomyModel, history: MacroHistory, seed: int) -> pd.DataFrame:
    """By series and month: the observed value, where there is one, and the simulated quantiles."""
    as_of = parse_month(model.as_of)
    first, last = as_of - _MONTHS_SHOWN, as_of + _MONTHS_SHOWN
    past = history.until(as_of).economy(first, as_of, [NATION], [NATION])
    blocks = [
        _national(simulate_economy(model, past, _MONTHS_SHOWN, seed, b)) for b in range(_BLOCKS)
    ]
    months = np.arange(first, last + 1)
    tables = []
    for series in blocks[0]:
        quantiles = np.quantile(np.hstack([block[series] for block in blocks]), QUANTILES, axis=1)
        table = pd.DataFrame(quantiles.T, columns=[f"q{100 * q:g}" for q in QUANTILES])
        table[months < as_of] = np.nan
        if series == "index_rate":
            observed = np.where(
                np.isin(months, history.monthly("treasury_10y").index),
                history.index_rate(first, last),
                np.nan,
            )
        else:
            observed = history.monthly(series).reindex(months).to_numpy()
        keys = pd.DataFrame({"series": series, "month": to_dates(months), "observed": observed})
        tables.append(keys.join(table))
    return pd.concat(tables, ignore_index=True)


def swing_table(model: EconomyModel, history: MacroHistory, seed: int) -> pd.DataFrame:
    """Standard deviations of changes over some years, in the fitted period and in simulation.

    Prices are in logs. For states and metros, each figure is the median over the regions.
    """
    as_of = parse_month(model.as_of)
    history = history.until(as_of)
    regions = {"hpi": sorted(model.prices, key=len)}
    regions["unemployment"] = sorted(model.unemployment, key=len)
    regions |= {"treasury_10y": [NATION], "mortgage_rate": [NATION]}
    past = history.economy(as_of, as_of, regions["hpi"], regions["unemployment"])
    columns = _SETTLING_MONTHS + 12 * np.array([0, *_SWING_YEARS])
    blocks = []
    for block in range(_SWING_BLOCKS):
        paths = simulate_economy(model, past, columns[-1], seed, block)
        every = (
            paths.prices,
            paths.unemployment,
            paths.treasury_10y[None],
            paths.mortgage_rate[None],
        )
        blocks.append([values[:, columns] for values in every])
    months = np.arange(parse_month(model.settings.fit_from), as_of + 1)
    months = months[months % 3 == 2]
    rows = []
    for (series, names), parts in zip(regions.items(), zip(*blocks, strict=True), strict=True):
        scale = np.log if series == "hpi" else np.positive
        for region, simulated in zip(names, scale(np.concatenate(parts, axis=2)), strict=True):
            observed = scale(history.monthly(series, region).reindex(months))
            if series == "unemployment":
                observed[np.isin(year_of(months), model.settings.exclude_years)] = np.nan
            level = "nation" if region == NATION else "state" if len(region) == 2 else "metro"
            rows += [
                (series, level, years, observed.diff(4 * years).std(), (later - simulated[0]).std())
                for years, later in zip(_SWING_YEARS, simulated[1:], strict=True)
            ]
    table = pd.DataFrame(rows, columns=["series", "level", "years", "observed", "simulated"])
    return table.dropna().groupby(["series", "level", "years"], sort=False, as_index=False).median()


def _national(economy: Economy) -> dict[str, FloatArray]:
    return {
        "hpi": economy.prices[0],
        "unemployment": economy.unemployment[0],
        "treasury_10y": economy.treasury_10y,
        "mortgage_rate": economy.mortgage_rate,
        "index_rate": economy.index_rate,
    }
