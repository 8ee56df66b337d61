"""How simulated losses vary with the economy and the loans (Stein et al. 2011, section 4.1).

Nothing else is held constant: each bin averages over whatever goes with it.
"""

import numpy as np
import pandas as pd

from mortgagelab.config.risk import SensitivitySettings

ECONOMY = {
    "price_change": "House price change over two years",
    "unemployment_change": "Unemployment change over two years",
    "rate_change": "Mortgage rate change over two years",
}
LOANS = {
    "original_cltv": "Combined LTV at origination",
    "fico": "FICO score",
    "premium_at_origination": "Premium at origination",
}
POOL_COLUMNS = [*LOANS, "original_ltv"]
_TRIM = 0.005  # the bins span all but this share at each end, which the end bins take in
_COLUMNS = ["by", "variable", "low", "high", "mean", "count", "expected_loss", "sparse"]


def sensitivities(
    paths: pd.DataFrame, loans: pd.DataFrame, settings: SensitivitySettings
) -> pd.DataFrame:
    """Expected loss in bins of equal width: the pool's by path, and the bin's own by loan.

    `loans` has POOL_COLUMNS, balance and expected_loss. An unknown junior lien counts as none.
    """
    loans = loans.assign(original_cltv=loans.original_cltv.fillna(loans.original_ltv))
    paths = paths.assign(expected_loss=paths.loss, balance=1.0)
    tables = [
        _binned(rows, variable, settings).assign(by=by, variable=variable)
        for by, rows, variables in (("path", paths, ECONOMY), ("loan", loans, LOANS))
        for variable in variables
        if rows[variable].nunique() > 1
    ]
    return pd.concat(tables)[_COLUMNS] if tables else pd.DataFrame(columns=_COLUMNS)


def slopes(table: pd.DataFrame) -> pd.Series:
    """By variable, the change in expected loss per unit: a line through the bins, by their size."""
    return pd.Series(
        {
            variable: np.polyfit(bins["mean"], bins.expected_loss, 1, w=np.sqrt(bins["count"]))[0]
            for variable, bins in table.groupby("variable", sort=False)
        },
        dtype=float,
    )


def _binned(rows: pd.DataFrame, variable: str, settings: SensitivitySettings) -> pd.DataFrame:
    rows = rows[rows[variable].notna()]
    values = rows[variable].astype(float)
    low, high = values.quantile([_TRIM, 1 - _TRIM])
    if low == high:
        low, high = values.min(), values.max()
    edges = np.linspace(low, high, settings.bins + 1)
    parts = {"value": values, "count": 1, "balance": rows.balance}
    sums = (
        pd.DataFrame(parts | {"loss": rows.expected_loss * rows.balance})
        .groupby(np.searchsorted(edges[1:-1], values))
        .sum()
    )
    return sums.assign(
        low=edges[sums.index],
        high=edges[sums.index + 1],
        mean=sums.value / sums["count"],
        expected_loss=sums.loss / sums.balance,
        sparse=sums["count"] < settings.sparse_below,
    )
