"""Second-order autoregressions with one outside driver."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd
import statsmodels.api as sm

from mortgagelab.arrays import FloatArray
from mortgagelab.stored import Record

MIN_QUARTERS = 20


class Autoregression(Record):
    """y[t] = constant + lag1 y[t-1] + lag2 y[t-2] + loading driver[t] + sigma shock[t]"""

    constant: float
    lag1: float
    lag2: float
    loading: float
    sigma: float
    last: float
    before_last: float

    @classmethod
    def fit(cls, values: pd.Series, driver: pd.Series, usable: pd.Index) -> Self | None:
        """None if too few of the usable periods were observed, or the fit is explosive."""
        columns = {"y": values, "lag1": values.shift(1), "lag2": values.shift(2), "loading": driver}
        table = pd.DataFrame(columns).reindex(usable).dropna().assign(constant=1.0)
        if len(table) < MIN_QUARTERS:
            return None
        fit = sm.OLS(table.pop("y"), table).fit()
        if np.abs(np.roots([1, -fit.params.lag1, -fit.params.lag2])).max() >= 1:
            return None
        return cls(
            **fit.params, sigma=fit.scale**0.5, last=values.iloc[-1], before_last=values.iloc[-2]
        )


def simulate_autoregressions(
    models: Sequence[Autoregression], driver: FloatArray, shocks: FloatArray
) -> FloatArray:
    """[model, period, path], from a driver [period, path] and shocks of the result's shape."""
    constant, lag1, lag2, loading, sigma, last, before = (
        np.array([[getattr(model, name)] for model in models])
        for name in Autoregression.model_fields
    )
    values = np.empty_like(shocks)
    for period in range(shocks.shape[1]):
        expected = constant + lag1 * last + lag2 * before + loading * driver[period]
        last, before = expected + sigma * shocks[:, period], last
        values[:, period] = last
    return values
