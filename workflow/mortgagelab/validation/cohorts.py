"""Cumulative default along the realised economy, predicted and observed (Stein et al. 2011, 4.2).

A prediction knows the economy, but nothing of a loan after its starting month.
"""

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, IntArray
from mortgagelab.config.validation import BacktestSettings
from mortgagelab.macro.economy import Economy
from mortgagelab.months import to_dates, to_months
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import entering_pool

_Z_95 = 1.959964


def cumulative_incidence(
    months: IntArray, defaulted: BoolArray, prepaid: BoolArray, horizon: int
) -> float:
    """The Aalen-Johansen share of loans that default within the horizon, given the month in which
    each left or was last seen. Prepayment competes with default; other ends are censoring."""
    size = max(horizon, int(months.max())) + 1
    at_risk = np.cumsum(np.bincount(months, minlength=size)[::-1])[::-1].clip(1)
    default, prepay = (np.bincount(months, event, size) / at_risk for event in (defaulted, prepaid))
    survival = np.concatenate([[1], np.cumprod(1 - default - prepay)[:-1]])
    return float((survival * default)[: horizon + 1].sum())


def follow_cohorts(
    panel: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    settings: BacktestSettings,
    first: int,
    last: int,
) -> pd.DataFrame:
    """A row for each cohort and loan. Cohorts are the loans at risk in regularly spaced months
    from `first` on, while their horizon ends by `last`. A short span shortens the horizon."""
    step = int(panel.months.max())
    horizon = max(min(settings.horizon_months, last - first + 1) // step, 1) * step
    every = max(settings.cohort_every_months // step, 1) * step
    starts = np.arange(first, last - horizon + 2, every)
    pool = entering_pool(panel[np.isin(to_months(panel.period), starts)], described)
    return _follow(pool, economy, models, np.full(len(pool), horizon), step).assign(
        cohort=to_dates(pool.month + 1)
    )


def follow_vintages(
    panel: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    first: int,
    last: int,
) -> pd.DataFrame:
    """A row for each loan, followed from its first report in or after `first` until `last`."""
    rows = panel[to_months(panel.period) >= first].drop_duplicates("loan_id")
    pool = entering_pool(rows, described)
    followed = _follow(
        pool, economy, models, (last - pool.month).to_numpy(), int(panel.months.max())
    )
    return followed.assign(vintage=pool.origination.dt.year)


def compare(followed: pd.DataFrame, by: str | list[str]) -> pd.DataFrame:
    """Predicted and realised shares by group. The bounds are where the realised share should lie
    95 times in 100 if the model is right and defaults are independent given the economy."""

    def one_group(loans: pd.DataFrame) -> pd.Series:
        predicted = loans.default_probability
        margin = _Z_95 * np.sqrt((predicted * (1 - predicted)).sum()) / len(loans)
        # A loan that the tape follows to its horizon is complete, however early that horizon is.
        horizon = int(loans.horizon.max())
        months = loans.months_seen.where(loans.months_seen < loans.horizon, horizon)
        months = loans.months_seen.where(loans.defaulted | loans.prepaid, months)
        realised = cumulative_incidence(months.to_numpy(), loans.defaulted, loans.prepaid, horizon)
        return pd.Series(
            {
                "loans": len(loans),
                "horizon_months": horizon,
                "defaults": loans.defaulted.sum(),
                "realised": realised,
                "predicted": predicted.mean(),
                "low": max(predicted.mean() - margin, 0),
                "high": min(predicted.mean() + margin, 1),
            }
        )

    table = followed.groupby(by, observed=True).apply(one_group, include_groups=False)
    return table.astype(dict.fromkeys(["loans", "horizon_months", "defaults"], int)).reset_index()


def _follow(
    pool: pd.DataFrame, economy: Economy, models: LoanModels, horizon: IntArray, step: int
) -> pd.DataFrame:
    predicted = expect_along(pool, economy, models, horizon).loans
    seen = to_months(pool.last_period) + step - 1 - pool.month
    ended = seen <= horizon
    return predicted[["loan_id", "default_probability", "prepay_probability"]].assign(
        horizon=horizon,
        months_seen=np.minimum(seen, horizon),
        defaulted=ended & (pool.outcome == "default"),
        prepaid=ended & (pool.outcome == "prepaid"),
    )
