"""Cumulative default along the realised economy, predicted and observed (Stein et al. 2011, 4.2).

A prediction knows the economy, but nothing of a loan after its starting month.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.config.validation import BacktestSettings
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.macro.economy import Economy
from mortgagelab.months import to_dates, to_months, year_of
from mortgagelab.simulation.engine import expect
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import entering_state
from mortgagelab.tape.tables import groups_of, loan_codes, loan_places
from mortgagelab.validation.predictions import ratio

PANEL_COLUMNS = ["loan_id", "period", "months", "age", "balance", "rate"]
_Z_95 = 1.959964
_SUMS = ["loans", "defaults", "competing", "chance", "variance"]
_COMPARED = [
    *("loans", "horizon_months", "defaults", "realised", "predicted", "low", "high"),
    "predicted_over_realised",
]


@dataclass(frozen=True)
class Book:
    """The described loans, indexed once for all the batches of a panel."""

    ids: pd.Index
    loans: Loans

    @classmethod
    def of(cls, described: "pd.DataFrame | Self", economy: Economy) -> Self:
        if not isinstance(described, pd.DataFrame):
            return described
        exits = {
            f"ends_{way}": (described.outcome == way).to_numpy() for way in ("default", "prepaid")
        }
        return cls(pd.Index(described.loan_id), Loans.locate(described, economy).assign(**exits))


def cumulative_incidence(
    months: IntArray, defaulted: BoolArray, competing: BoolArray, horizon: int | None = None
) -> float:
    """The Aalen-Johansen share of loans that default, by the horizon if there is one, given the
    month in which each left or was last seen. With no default or competing exit, it is censored."""
    counts = (np.bincount(months, weights) for weights in (None, defaulted, competing))
    return float(_default_shares(*counts)[: None if horizon is None else horizon + 1].sum())


def follow_cohorts(
    panel: pd.DataFrame,
    described: pd.DataFrame | Book,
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
    rows = panel[np.isin(_period_starts(panel).to_numpy(), starts, kind="table")]
    return _follow(rows, described, economy, models, horizon, last, changing)


def follow_vintages(
    panel: pd.DataFrame,
    described: pd.DataFrame | Book,
    economy: Economy,
    models: LoanModels,
    first: int,
    last: int,
    changing: ChangingColumns | None = None,
) -> pd.DataFrame:
    """A row for each loan, followed from its first report in or after `first` until `last`."""
    within = np.flatnonzero(_period_starts(panel).between(first, last))
    loans = loan_codes(panel.loan_id)[0][within]
    rows = panel.iloc[within[np.diff(loans, prepend=-1) != 0]].drop_duplicates("loan_id")
    return _follow(rows, described, economy, models, last - first + 1, last, changing)


def count_exits(followed: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """All that a comparison needs of followed loans, by some columns and the months seen."""
    return exit_counter(followed, keys)({})


def exit_counter(
    followed: pd.DataFrame, keys: list[str]
) -> Callable[[dict[str, Any]], pd.DataFrame]:
    """Gives `count_exits` by the keys, and before them by any further categorical columns."""
    chance, defaulted, prepaid, seen, horizon = (
        followed[name].to_numpy()
        for name in ("default_probability", "defaulted", "prepaid", "months_seen", "horizon")
    )
    # Horizons differ within a vintage. Reaching one's own is an exit like prepayment: as censoring
    # it would add later defaults that the prediction does not count.
    competing = ~defaulted & (prepaid | (seen == horizon))
    amounts = None, 1.0 * defaulted, 1.0 * competing, chance, chance * (1 - chance)
    common, common_cells = groups_of(followed, [*keys, "months_seen"])

    def count(further: dict[str, Any]) -> pd.DataFrame:
        cells, size = common_cells, len(common)
        for column in further.values():  # the code of an unknown value is -1
            cells, size = (
                cells + size * (column.codes + np.int64(1)),
                size * (len(column.categories) + 1),
            )
        example, longest = np.full(size, -1), np.zeros(size, np.int64)
        example[cells] = np.arange(len(cells))
        np.maximum.at(longest, cells, horizon)
        kept = np.flatnonzero(example >= 0)
        columns = {name: column[example[kept]] for name, column in further.items()}
        columns |= {name: column.array[kept % len(common)] for name, column in common.items()}
        columns |= {n: np.bincount(cells, own)[kept] for n, own in zip(_SUMS, amounts, strict=True)}
        table = pd.DataFrame(columns | {"horizon": longest[kept]}).dropna(subset=[*further, *keys])
        return table.astype({"defaults": int, "competing": int})

    return count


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
    return pd.Series(to_months(panel.period), copy=False)


def _default_shares(last_seen: np.ndarray, defaults: np.ndarray, others: np.ndarray) -> FloatArray:
    """By month, the share of all loans that default in it, from the counts of each month."""
    at_risk = np.cumsum(last_seen[::-1])[::-1]
    survival = np.concatenate([[1], np.cumprod(1 - (defaults + others) / at_risk)[:-1]])
    return survival * defaults / at_risk


def _follow(
    rows: pd.DataFrame,
    described: pd.DataFrame | Book,
    economy: Economy,
    models: LoanModels,
    longest: int,
    last: int,
    changing: ChangingColumns | None,
) -> pd.DataFrame:
    """From each panel row's start, for `longest` months or until `last`."""
    book, state = Book.of(described, economy), entering_state(rows)
    places = loan_places(state.loan_id, book.ids)
    state, places = state[places >= 0], places[places >= 0]
    columns = {name: state[name].to_numpy() for name in state}
    month = columns["month"]
    columns |= (changing or ChangingColumns()).at(state.loan_id, month)
    pool, horizon = book.loans.take(places).assign(**columns), np.minimum(last - month, longest)
    step = int(rows.months.to_numpy().max(initial=1))
    seen = to_months(pool["last_period"]) + step - 1 - month
    ended = seen <= horizon
    return pd.DataFrame(
        {
            "loan_id": pool["loan_id"],
            "loan": places,
            "default_probability": expect(pool, economy, models, horizon).loans["pd_lifetime"],
            "cohort": to_dates(month + 1),
            "vintage": year_of(to_months(pool["origination"])),
            "horizon": horizon,
            "months_seen": np.minimum(seen, horizon),
            "defaulted": ended & pool["ends_default"],
            "prepaid": ended & pool["ends_prepaid"],
        }
    )
