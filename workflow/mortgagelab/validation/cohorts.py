"""Cumulative default along the realised economy, predicted and observed (Stein et al. 2011, 4.2).

A prediction knows the economy, but nothing of a loan after its starting month.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.config.validation import BacktestSettings
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.macro.economy import Economy
from mortgagelab.months import to_dates, to_months
from mortgagelab.simulation.engine import expect
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import entering_pool
from mortgagelab.tape.tables import period_ends
from mortgagelab.validation.predictions import ratio

PANEL_COLUMNS = ["loan_id", "period", "months", "age", "balance", "rate"]
_Z_95 = 1.959964
_SUMS = ["loans", "defaults", "competing", "chance", "variance"]
_COMPARED = [
    *("loans", "horizon_months", "defaults", "realised", "predicted", "low", "high"),
    "predicted_over_realised",
]


def cumulative_incidence(
    months: IntArray, defaulted: BoolArray, competing: BoolArray, horizon: int | None = None
) -> float:
    """The Aalen-Johansen share of loans that default, by the horizon if there is one, given the
    month in which each left or was last seen. With no default or competing exit, it is censored."""
    counts = (np.bincount(months, weights) for weights in (None, defaulted, competing))
    return float(_default_shares(*counts)[: None if horizon is None else horizon + 1].sum())


def follow_cohorts(
    panel: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    settings: BacktestSettings,
    first: int,
    last: int,
    changing: ChangingColumns | None = None,
) -> pd.DataFrame:
    """A row for each cohort and loan. Cohorts are the loans at risk in regularly spaced months
    from `first` on, while their horizon ends by `last`. A short span shortens the horizon."""
    step = int(panel.months.to_numpy().max(initial=1))
    horizon = max(min(settings.horizon_months, last - first + 1) // step, 1) * step
    every = max(settings.cohort_every_months // step, 1) * step
    starts = np.arange(first, last - horizon + 2, every)
    rows = panel[np.isin(_period_starts(panel), starts)]
    return _follow(rows, described, economy, models, horizon, last, changing)


def follow_vintages(
    panel: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    first: int,
    last: int,
    changing: ChangingColumns | None = None,
) -> pd.DataFrame:
    """A row for each loan, followed from its first report in or after `first` until `last`."""
    rows = panel[_period_starts(panel).between(first, last)].drop_duplicates("loan_id")
    return _follow(rows, described, economy, models, last - first + 1, last, changing)


def count_exits(followed: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """All that a comparison needs of followed loans, by some columns and the months seen."""
    chance, defaulted = followed.default_probability, followed.defaulted
    # Horizons differ within a vintage. Reaching one's own is an exit like prepayment: as censoring
    # it would add later defaults that the prediction does not count.
    competing = ~defaulted & (followed.prepaid | (followed.months_seen == followed.horizon))
    rows = followed[[*keys, "months_seen", "horizon"]].assign(
        loans=1,
        defaults=defaulted.astype(int),
        competing=competing.astype(int),
        chance=chance,
        variance=chance * (1 - chance),
    )
    return add_counts([rows], keys)


def add_counts(counts: Iterable[pd.DataFrame], keys: list[str]) -> pd.DataFrame:
    groups = pd.concat(counts).groupby([*keys, "months_seen"], observed=True)
    return groups[_SUMS].sum().assign(horizon=groups.horizon.max()).reset_index()


def compare_counts(counts: pd.DataFrame, by: str) -> pd.DataFrame:
    """Predicted and realised shares by group. The bounds are where the realised share should lie
    95 times in 100 if the model is right and defaults are independent given the economy."""
    sums = counts[_SUMS].to_numpy(float).T
    months, horizon = counts.months_seen.to_numpy(int), counts.horizon.to_numpy(int)
    rows = []
    for group, own in counts.groupby(by).indices.items():
        loans, defaults, _, chance, variance = sums[:, own].sum(axis=1)
        realised = _default_shares(*(np.bincount(months[own], n) for n in sums[:3, own])).sum()
        predicted, margin = chance / loans, _Z_95 * np.sqrt(variance) / loans
        sizes = int(loans), horizon[own].max(), int(defaults)
        bounds = max(predicted - margin, 0), min(predicted + margin, 1)
        rows.append((group, *sizes, realised, predicted, *bounds, ratio(predicted, realised)))
    return pd.DataFrame(rows, columns=[by, *_COMPARED]).sort_values(by, ignore_index=True)


def default_probabilities(
    pool: pd.DataFrame, economy: Economy, models: LoanModels, horizon: IntArray
) -> FloatArray:
    """Each loan's chance of default within its number of months."""
    return expect(Loans.locate(pool, economy), economy, models, horizon).loans["pd_lifetime"]


def _period_starts(panel: pd.DataFrame) -> pd.Series:
    return period_ends(panel) - panel.months + 1


def _default_shares(last_seen: np.ndarray, defaults: np.ndarray, others: np.ndarray) -> FloatArray:
    """By month, the share of all loans that default in it, from the counts of each month."""
    at_risk = np.cumsum(last_seen[::-1])[::-1]
    survival = np.concatenate([[1], np.cumprod(1 - (defaults + others) / at_risk)[:-1]])
    return survival * defaults / at_risk


def _follow(
    rows: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    longest: int,
    last: int,
    changing: ChangingColumns | None,
) -> pd.DataFrame:
    """From each panel row's start, for `longest` months or until `last`."""
    pool = (changing or ChangingColumns()).added_to(entering_pool(rows, described))
    horizon = np.minimum(last - pool.month.to_numpy(), longest)
    step = int(rows.months.to_numpy().max(initial=1))
    seen = to_months(pool.last_period) + step - 1 - pool.month
    ended = seen <= horizon
    return pool[["loan_id"]].assign(
        default_probability=default_probabilities(pool, economy, models, horizon),
        cohort=to_dates(pool.month + 1),
        vintage=pool.origination.dt.year,
        horizon=horizon,
        months_seen=np.minimum(seen, horizon),
        defaulted=ended & (pool.outcome == "default"),
        prepaid=ended & (pool.outcome == "prepaid"),
    )
