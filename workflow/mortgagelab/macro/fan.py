"""Quantiles of the simulated national economy, beside its history."""

import numpy as np
import pandas as pd

from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import simulate_economy
from mortgagelab.months import parse_month, to_dates
from mortgagelab.states import NATION

QUANTILES = (0.01, 0.1, 0.5, 0.9, 0.99)
_MONTHS_SHOWN = 120  # on each side of the as-of month
_BLOCKS = 32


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
        observed = history.monthly(series).reindex(months).to_numpy()
        keys = pd.DataFrame({"series": series, "month": to_dates(months), "observed": observed})
        tables.append(keys.join(table))
    return pd.concat(tables, ignore_index=True)


def _national(economy: Economy) -> dict[str, np.ndarray]:
    return {
        "hpi": economy.prices[0],
        "unemployment": economy.unemployment[0],
        "treasury_10y": economy.treasury_10y,
        "mortgage_rate": economy.mortgage_rate,
    }
