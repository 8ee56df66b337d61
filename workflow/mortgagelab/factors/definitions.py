"""Every factor: its label, its formula and the range beyond which a model holds it constant."""

import difflib
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray, Numeric
from mortgagelab.contracts.amortisation import payment_per_unit
from mortgagelab.errors import InputError
from mortgagelab.factors import formulas
from mortgagelab.factors.loans import INDICATORS, Loans
from mortgagelab.macro.economy import LOOKBACK_MONTHS, Economy
from mortgagelab.months import parse_month

# Months from default to the sale of the house (Stein et al. 2011, section 2.7.3).
LIQUIDATION_MONTHS, JUDICIAL_LIQUIDATION_MONTHS = 12, 18
# The year in which loans under the pandemic's payment holidays came to be 180 days late.
_FORBEARANCE = parse_month("2020-08"), parse_month("2021-08")


@dataclass(frozen=True)
class Situation:
    """Loans at the end of a calendar month, about to face the next. All arrays have one length."""

    loans: Loans
    economy: Economy
    month: IntArray
    age: IntArray  # payments due so far
    balance: FloatArray
    rate: FloatArray
    path: IntArray | int = 0

    def column(self, ahead: Numeric = 0) -> IntArray:
        return np.clip(self.month + ahead - self.economy.first_month, 0, self.economy.months - 1)

    def price(self, ahead: Numeric = 0) -> FloatArray:
        return self.economy.prices[self.loans["price_row"], self.column(ahead), self.path]

    def ltv(self, debt: FloatArray, ahead: Numeric = 0) -> FloatArray:
        return formulas.loan_to_value(debt, self.loans["value_per_index_point"], self.price(ahead))

    def unemployment(self) -> FloatArray:
        return self.economy.unemployment[self.loans["labour_row"], self.column(), self.path]


@dataclass(frozen=True)
class Factor:
    label: str
    compute: Callable[[Situation], Numeric]
    low: float = 0.0
    high: float = 1.0
    indicator: bool = False


def liquidation_months(loans: Loans) -> IntArray:
    return np.where(loans["judicial"] == 1, JUDICIAL_LIQUIDATION_MONTHS, LIQUIDATION_MONTHS)


def _premium_change(now: Situation) -> FloatArray:
    market = now.economy.mortgage_rate[now.column(), now.path] + now.loans["market_spread"]
    return formulas.premium_change(now.rate, market, now.loans["premium_at_origination"])


def _burnout(now: Situation) -> FloatArray:
    window = np.clip(now.age - now.loans["penalty_months"], 0, LOOKBACK_MONTHS)
    survey = now.economy.second_lowest_mortgage_rate[now.column(), window, now.path]
    market = survey + now.loans["market_spread"]
    burnt_out = formulas.burnt_out(now.rate, market, formulas.REFINANCING_GAP)
    return np.where(np.isnan(now.rate), np.nan, burnt_out)


def _payment_shock(now: Situation) -> FloatArray:
    interest_only = now.loans["interest_only_months"]
    amortising = np.maximum(now.loans["term_months"] - interest_only, 1)
    first = payment_per_unit(now.loans["original_rate"], amortising, interest_only > 0)
    current = payment_per_unit(now.rate, amortising, now.age < interest_only)
    return formulas.relative_change(current, first)


def _fixed(label: str, column: str, low: float, high: float) -> Factor:
    return Factor(label, lambda now: now.loans[column], low, high)


def _indicator(label: str, column: str) -> Factor:
    return Factor(label, lambda now: now.loans[column], indicator=True)


FACTORS = {
    "updated_ltv": Factor("Updated LTV", lambda now: now.ltv(now.balance), 0, 2),
    "junior_ltv": Factor("Junior LTV", lambda now: now.ltv(now.loans["junior_balance"]), 0, 0.5),
    "combined_ltv": Factor(
        "Combined LTV",
        lambda now: now.ltv(now.balance + np.nan_to_num(now.loans["junior_balance"])),
        0,
        2,
    ),
    "forward_ltv": Factor(
        "LTV at liquidation",
        lambda now: now.ltv(now.balance, liquidation_months(now.loans)),
        0,
        2.5,
    ),
    "price_change": Factor(
        "Price change since origination",
        lambda now: formulas.relative_change(now.price(), now.loans["origin_price"]),
        -0.6,
        1,
    ),
    "price_trend": Factor(
        "Price change over a year",
        lambda now: formulas.relative_change(now.price(), now.price(-12)),
        -0.3,
        0.3,
    ),
    "unemployment": Factor("Unemployment rate", Situation.unemployment, 0, 0.2),
    "unemployment_change": Factor(
        "Unemployment change",
        lambda now: now.unemployment() - now.loans["origin_unemployment"],
        -0.08,
        0.12,
    ),
    "premium_change": Factor("Premium change", _premium_change, -0.05, 0.06),
    "current_rate": Factor("Current rate", lambda now: now.rate, 0, 0.2),
    "payment_shock": Factor("Payment shock", _payment_shock, -0.5, 1),
    "burnout": Factor("Burnout", _burnout, indicator=True),
    "in_penalty": Factor(
        "In the penalty period",
        lambda now: np.where(
            now.loans["penalty_known"], now.age < now.loans["penalty_months"], np.nan
        ),
        indicator=True,
    ),
    "after_reset": Factor(
        "Past the first reset", lambda now: now.age >= now.loans["fixed_months"], indicator=True
    ),
    "forbearance": Factor(
        "Pandemic forbearance",
        lambda now: (now.month >= _FORBEARANCE[0]) & (now.month < _FORBEARANCE[1]),
        indicator=True,
    ),
    "term": _fixed("Term in months", "term_months", 120, 360),
    "fico": _fixed("FICO score", "fico", 300, 850),
    "original_ltv": _fixed("Original LTV", "original_ltv", 0, 1.5),
    "dti": _fixed("Debt to income", "dti", 0, 0.7),
    "premium_at_origination": _fixed(
        "Premium at origination", "premium_at_origination", -0.05, 0.08
    ),
    "log_balance": _fixed("Log original balance", "log_balance", 9, 15),
    "lending_standard": _fixed("Lending standard at origination", "lending_standard", -1e3, 1e3),
    "judicial": _indicator("Judicial state", "judicial"),
    **{name: _indicator(name.replace("_", " ").capitalize(), name) for name in INDICATORS},
    "pud": _indicator("Planned unit", "pud"),
}
# Forward LTV looks ahead, so only severity may use it.
HAZARD_FACTORS = tuple(name for name in FACTORS if name != "forward_ltv")


def compute_factor(name: str, now: Situation) -> FloatArray:
    """NaN where the tape lacks what the factor needs."""
    return np.asarray(FACTORS[name].compute(now), dtype=np.float64)


def require_factors(
    names: Iterable[str], setting: str, known: Iterable[str] = HAZARD_FACTORS
) -> None:
    known = list(known)
    for name in names:
        if name not in known:
            similar = difflib.get_close_matches(name, known, n=1)
            remedy = f"Did you mean {similar[0]}?" if similar else f"Use {', '.join(known)}."
            raise InputError(f"{setting}: {name} is not a factor here. {remedy}")
