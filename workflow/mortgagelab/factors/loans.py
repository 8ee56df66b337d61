"""What the factors need to know of each loan, fixed at origination."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.errors import notice
from mortgagelab.factors.liens import describe_liens
from mortgagelab.factors.regions import finest_region
from mortgagelab.macro.economy import HIGHEST_STEP, LOOKBACK_MONTHS, RATE_STEP, Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import format_month, parse_month, to_months
from mortgagelab.states import NATION
from mortgagelab.stored import Stored

# Indicator: the tape's column, and the values that set it.
INDICATORS = {
    "investor": ("occupancy", ["investor"]),
    "second_home": ("occupancy", ["second_home"]),
    "rate_refinance": ("purpose", ["rate_refinance", "refinance"]),
    "cash_out": ("purpose", ["cash_out", "debt_consolidation", "home_improvement"]),
    "debt_consolidation": ("purpose", ["debt_consolidation"]),
    "home_improvement": ("purpose", ["home_improvement"]),
    "adjustable": ("product", ["arm"]),
    "condo": ("property_type", ["condo"]),
    "coop": ("property_type", ["coop"]),
    "pud": ("property_type", ["pud"]),
    "townhouse": ("property_type", ["townhouse"]),
    "low_documentation": ("documentation", ["low"]),
}
NEVER = 9999  # months to the first reset of a fixed rate
_SUBPRIME_FICO = 680
_FEWEST_FOR_A_MEDIAN = 30
_USUAL_TERM = 360


class FactorBasis(Stored):
    """The choices behind a model's factors, which must carry over to any tape that it scores."""

    format_version: int = 2  # 1 has one spread for all months
    specification: Literal["prime", "subprime"]
    # The market rate is the prime survey rate plus this (section 2.10.3).
    market_spread: float
    judicial_states: list[str]
    # If given, it replaces market_spread: a line through these months, level before and after them
    spread_by_month: dict[str, float] = Field(default_factory=dict)
    # An adjustable loan's first rate is judged against a market that is lower by this
    adjustable_discount: float = 0.0

    def spread_at(self, months: IntArray) -> FloatArray:
        known = self.spread_by_month or {"2000-01": self.market_spread}
        return np.interp(months, list(map(parse_month, known)), list(known.values()))


def choose_basis(
    loans: pd.DataFrame,
    history: MacroHistory,
    specification: str,
    judicial_states: Sequence[str],
    by_quarter: bool = False,
) -> FactorBasis:
    """A subprime tape's market rate is its fixed loans' median at origination (section 2.10.3).
    That is kept as a spread over the survey: one in all, or one for each well-filled quarter."""
    if specification == "auto":
        specification = "subprime" if loans.fico.mean() < _SUBPRIME_FICO else "prime"
    spread, by_month = 0.0, dict[str, float]()
    if specification == "subprime":
        fixed = loans.loc[loans["product"] != "arm", ["origination", "original_rate"]]
        months = to_months(fixed.origination)
        survey = history.monthly("mortgage_rate").reindex(months).to_numpy()
        premium = pd.Series(fixed.original_rate.to_numpy() - survey, months).dropna()
        spread = float(premium.median()) if len(premium) else 0.0
        quarters = premium.groupby(premium.index // 3 * 3 + 1)
        medians = quarters.median()[quarters.size() >= _FEWEST_FOR_A_MEDIAN]
        by_month = medians.rename(format_month).to_dict() if by_quarter else {}
    return FactorBasis.model_validate(
        {
            "specification": specification,
            "market_spread": spread,
            "judicial_states": judicial_states,
            "spread_by_month": by_month,
        }
    )


def describe_loans(loans: pd.DataFrame, history: MacroHistory, basis: FactorBasis) -> pd.DataFrame:
    """The loan table, with each loan's regions, its economy at origination and its indicators."""
    table = describe_liens(_complete_terms(loans))
    table["price_region"] = finest_region(table, history.regions("hpi"), "house prices")
    table["labour_region"] = finest_region(table, history.regions("unemployment"), "unemployment")
    if "rate_index" in table:  # one index is projected, so another's gap joins the margin
        gaps = {index: history.index_gap(index) for index in table.rate_index.dropna().unique()}
        table["margin"] += table.rate_index.map(gaps).astype(float).fillna(0)
    origination = to_months(table.origination)
    valued = table.current_value.notna() & table.last_period.notna()
    valued_in = np.where(valued, to_months(table.last_period), origination)
    economy = history_for(table, history, int(max(origination.max(), valued_in.max())))
    month = origination - economy.first_month
    located = Loans.locate(table, economy)
    table["origin_price"] = economy.prices[located["price_row"], month, 0]
    table["origin_unemployment"] = economy.unemployment[located["labour_row"], month, 0]
    # A snapshot's own valuation is newer than the original one.
    price = economy.prices[located["price_row"], valued_in - economy.first_month, 0]
    table["value_per_index_point"] = table.current_value.where(valued, table.original_value) / price
    table["market_spread"] = basis.spread_at(origination)
    market = economy.mortgage_rate[month, 0] + table.market_spread
    # The first rate in the survey's terms, from which chances to refinance are counted
    steps = (table.original_rate - table.market_spread).fillna(0) / RATE_STEP
    table["rate_step"] = steps.round().clip(0, HIGHEST_STEP).astype(np.int64)
    market -= basis.adjustable_discount * (table.fixed_months != NEVER)
    table["premium_at_origination"] = table.original_rate - market
    table["log_balance"] = np.log(table.original_balance)
    table["judicial"] = _indicator(table.state, basis.judicial_states)
    table["lending_standard"] = np.nan
    if history.regions("lending_standard"):
        table["lending_standard"] = history.monthly("lending_standard").reindex(origination).array
    for name, (column, values) in INDICATORS.items():
        table[name] = _indicator(table[column], values)
    return table


def history_for(
    loans: pd.DataFrame, history: MacroHistory, last: int, first: int | None = None
) -> Economy:
    """The described loans' regions up to a month, with room to look back from `first`, which is
    by default the earliest origination."""
    start = int(to_months(loans.origination).min()) - 2 if first is None else first
    regions = (
        sorted({NATION, *loans[name].unique()}) for name in ("price_region", "labour_region")
    )
    economy = history.economy(start - LOOKBACK_MONTHS, last, *regions)
    oldest = min(int(history.monthly("mortgage_rate").index[0]), economy.first_month)
    earlier = history.window("mortgage_rate", NATION, oldest - 1, economy.first_month - 1)
    return replace(economy, earlier_mortgage_rates=tuple(earlier))


class Loans:
    """Columns of described loans as arrays. Selecting rows copies a column only when it is used."""

    def __init__(self, columns: Mapping[str, np.ndarray], rows: IntArray | None = None) -> None:
        self._columns, self._rows = columns, rows
        self._selected: dict[str, np.ndarray] = {}

    @classmethod
    def locate(cls, table: pd.DataFrame, economy: Economy) -> Self:
        """Also note each loan's row in the economy's regional series."""
        columns = {name: table[name].to_numpy() for name in table}
        for kind, regions in (("price", economy.price_regions), ("labour", economy.labour_regions)):
            rows = pd.Index(regions).get_indexer(table[f"{kind}_region"])
            if (rows < 0).any():
                raise ValueError(f"The economy lacks some of the loans' {kind} regions.")
            columns[f"{kind}_row"] = rows
        senior = columns.setdefault("senior_balance", np.zeros(len(table)))
        columns["other_liens"] = senior + np.nan_to_num(columns.get("junior_balance", 0.0))
        return cls(columns)

    def assign(self, **columns: np.ndarray) -> "Loans":
        layers: Any = columns, self
        return Loans(ChainMap(*layers))

    def get(self, name: str, default: Any) -> np.ndarray:
        """`default` for every loan if there is no such column, as in an older table."""
        return self[name] if name in self else np.full(len(self), default)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def take(self, rows: IntArray) -> "Loans":
        return Loans(self._columns, rows if self._rows is None else self._rows[rows])

    def __getitem__(self, name: str) -> np.ndarray:
        if self._rows is None:
            return self._columns[name]
        if name not in self._selected:
            self._selected[name] = self._columns[name][self._rows]
        return self._selected[name]

    def __len__(self) -> int:
        return len(self["price_row"])


def _indicator(column: pd.Series, values: Sequence[str]) -> FloatArray:
    return np.where(column.isna(), np.nan, column.isin(values))


def _complete_terms(loans: pd.DataFrame) -> pd.DataFrame:
    """Fill in the contract terms without which a loan cannot be run forward, and say so."""
    table = loans.copy(deep=False)  # columns are replaced, never changed in place

    def assume(column: str, value: object, text: str, among: object = True) -> None:
        unknown = table[column].isna() & among
        table[column] = table[column].astype(float).mask(unknown, value)
        if text and (count := int((unknown & table[column].notna()).sum())):
            notice(f"Loans with {text}: {count:,}.")

    assume("original_rate", table.first_rate, "no original rate take the first one reported")
    assume("term_months", _USUAL_TERM, f"no term are given {_USUAL_TERM} months")
    table["penalty_known"] = table.penalty_months.notna()
    adjustable = (table["product"] == "arm") & table.fixed_months.notna() & table.margin.notna()
    if unknown := int(((table["product"] != "frm") & ~adjustable).sum()):
        notice(f"Loans with no product or reset terms are projected at a fixed rate: {unknown:,}.")
    assume("reset_months", 12, "no reset frequency reset yearly", adjustable)
    assume("periodic_cap", 1.0, "no periodic rate cap reset freely", adjustable)
    table["initial_cap"] = table.initial_cap.fillna(table.periodic_cap)
    table["fixed_months"] = table.fixed_months.where(adjustable)
    neutral = {
        "fixed_months": NEVER,
        "reset_months": 12,
        "margin": 0,
        "initial_cap": 1,
        "periodic_cap": 1,
        "lifetime_cap": 1,
        "interest_only_months": 0,
        "penalty_months": 0,
        "mi_coverage": 0,
        "default_multiplier": 1,
        "prepay_multiplier": 1,
        "severity_multiplier": 1,
    }
    for column, value in neutral.items():
        assume(column, value, "")
    for column in table.filter(regex="(?<!balloon)_months$").columns:
        table[column] = table[column].astype("int64")
    return table
