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
from mortgagelab.validation.predictions import ratio

_Z_95 = 1.959964
_BATCH_ROWS = 100_000  # bounds the memory, since a loan is in many cohorts
_FOLLOWED = [
    *("loan_id", "default_probability", "prepay_probability", "cohort", "vintage"),
    *("horizon", "months_seen", "defaulted", "prepaid"),
]
_COMPARED = [
    *("loans", "horizon_months", "defaults", "realised", "predicted", "low", "high"),
    "predicted_over_realised",
]


def cumulative_incidence(
    months: IntArray, defaulted: BoolArray, competing: BoolArray, horizon: int | None = None
) -> float:
    """The Aalen-Johansen share of loans that default, by the horizon if there is one, given the
    month in which each left or was last seen. With no default or competing exit, it is censored."""
    at_risk = np.cumsum(np.bincount(months)[::-1])[::-1]
    default, other = (np.bincount(months, event) / at_risk for event in (defaulted, competing))
    survival = np.concatenate([[1], np.cumprod(1 - default - other)[:-1]])
    return float((survival * default)[: None if horizon is None else horizon + 1].sum())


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
    rows = panel[np.isin(to_months(panel.period), starts)]
    return _follow(rows, described, economy, models, horizon, last)


def follow_vintages(
    panel: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    first: int,
    last: int,
) -> pd.DataFrame:
    """A row for each loan, followed from its first report in or after `first` until `last`."""
    months = to_months(panel.period)
    rows = panel[(months >= first) & (months <= last)].drop_duplicates("loan_id")
    return _follow(rows, described, economy, models, last - first + 1, last)


def compare(followed: pd.DataFrame, by: str) -> pd.DataFrame:
    """Predicted and realised shares by group. The bounds are where the realised share should lie
    95 times in 100 if the model is right and defaults are independent given the economy."""
    chance, months, horizon, defaulted = (
        followed[name].to_numpy()
        for name in ("default_probability", "months_seen", "horizon", "defaulted")
    )
    # Horizons differ within a vintage. Reaching one's own is an exit like prepayment: as censoring
    # it would add later defaults that the prediction does not count.
    competing = ~defaulted & (followed.prepaid.to_numpy() | (months == horizon))
    rows = []
    for group, loans in followed.groupby(by).indices.items():
        realised = cumulative_incidence(months[loans], defaulted[loans], competing[loans])
        predicted = chance[loans].mean()
        margin = _Z_95 * np.sqrt(chance[loans] @ (1 - chance[loans])) / len(loans)
        counts = len(loans), horizon[loans].max(), defaulted[loans].sum()
        bounds = max(predicted - margin, 0), min(predicted + margin, 1)
        rows.append((group, *counts, realised, predicted, *bounds, ratio(predicted, realised)))
    return pd.DataFrame(rows, columns=[by, *_COMPARED]).sort_values(by, ignore_index=True)


def _follow(
    rows: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    longest: int,
    last: int,
) -> pd.DataFrame:
    """From each panel row's start, for `longest` months or until `last`."""
    tables = []
    for start in range(0, len(rows), _BATCH_ROWS):
        pool = entering_pool(rows.iloc[start : start + _BATCH_ROWS], described)
        if pool.empty:
            continue
        horizon = np.minimum(last - pool.month.to_numpy(), longest)
        predicted = expect_along(pool, economy, models, horizon).loans
        seen = to_months(pool.last_period) + int(rows.months.max()) - 1 - pool.month
        ended = seen <= horizon
        tables.append(
            predicted[["loan_id", "default_probability", "prepay_probability"]].assign(
                cohort=to_dates(pool.month + 1),
                vintage=pool.origination.dt.year,
                horizon=horizon,
                months_seen=np.minimum(seen, horizon),
                defaulted=ended & (pool.outcome == "default"),
                prepaid=ended & (pool.outcome == "prepaid"),
            )
        )
    if not tables:
        return pd.DataFrame(columns=_FOLLOWED).astype({"defaulted": bool, "prepaid": bool})
    return pd.concat(tables, ignore_index=True)
