"""What a factor may read of a loan in a month, and what each of those readings varies by."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray, IntArray, Numeric
from mortgagelab.factors import formulas
from mortgagelab.factors.loans import Loans
from mortgagelab.macro.economy import LOOKBACK_MONTHS, Economy

# Months from default to the sale of the house (Stein et al. 2011, section 2.7.3).
LIQUIDATION_MONTHS, JUDICIAL_LIQUIDATION_MONTHS = 12, 18


class By(Flag):
    """What a value varies by."""

    LOAN = auto()
    RESET = auto()  # with age, but only when the payment is set anew
    AGE = auto()
    MONTH = auto()
    REGION = auto()
    PATH = auto()
    SALE = auto()  # with the economy of the month in which the house would be sold


# The readings that the engine supplies month by month, under the names that Situation gives them.
READINGS = {
    "month": By.MONTH,
    "observed": By.MONTH,
    "last_known_month": By.MONTH,
    "age": By.AGE,
    "interest_only": By.LOAN | By.RESET,
    "rate": By.LOAN | By.RESET | By.PATH,
    "balance": By.LOAN | By.AGE | By.PATH,
    "price_index": By.MONTH | By.REGION | By.PATH,
    "price_index_a_year_ago": By.MONTH | By.REGION | By.PATH,
    "unemployment_rate": By.MONTH | By.REGION | By.PATH,
    "ltv_per_unit": By.LOAN | By.MONTH | By.REGION | By.PATH,
    "ltv_per_unit_at_sale": By.LOAN | By.SALE | By.REGION | By.PATH,
    "survey_rate": By.MONTH | By.PATH,
    "recent_low_survey_rate": By.MONTH | By.PATH,
    "index_rate": By.MONTH | By.PATH,
    "chances_passed": By.LOAN | By.AGE | By.MONTH | By.PATH,
    "market_rate": By.LOAN | By.MONTH | By.PATH,
    "second_lowest_market_rate": By.LOAN | By.AGE | By.MONTH | By.PATH,
}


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

    @classmethod
    def at_start(cls, pool: Loans, economy: Economy) -> "Situation":
        return cls(pool, economy, pool["month"], pool["age"], pool["balance"], pool["rate"])

    def column(self, ahead: Numeric = 0) -> IntArray:
        return np.clip(self.month + ahead - self.economy.first_month, 0, self.economy.months - 1)

    def price(self, ahead: Numeric = 0) -> FloatArray:
        return self.economy.prices[self.loans["price_row"], self.column(ahead), self.path]

    def ltv(self, debt: Numeric, ahead: Numeric = 0) -> FloatArray:
        return formulas.loan_to_value(debt, self.loans["value_per_index_point"], self.price(ahead))

    def unemployment(self) -> FloatArray:
        return self.economy.unemployment[self.loans["labour_row"], self.column(), self.path]

    price_index = property(price)
    unemployment_rate = property(unemployment)

    @property
    def observed(self) -> BoolArray:
        """Whether the coming month is history, not a forecast."""
        return self.month < self.economy.observed_until

    @property
    def last_known_month(self) -> IntArray:
        """The month itself, but in a forecast the last one of history."""
        return np.minimum(self.month, self.economy.observed_until or self.month)

    @property
    def interest_only(self) -> BoolArray:
        return self.age < self.loans["interest_only_months"]

    @property
    def price_index_a_year_ago(self) -> FloatArray:
        return self.price(-12)

    @property
    def ltv_per_unit(self) -> FloatArray:
        return self.ltv(1)

    @property
    def ltv_per_unit_at_sale(self) -> FloatArray:
        return self.ltv(1, liquidation_months(self.loans))

    @property
    def survey_rate(self) -> FloatArray:
        return self.economy.mortgage_rate[self.column(), self.path]

    @property
    def recent_low_survey_rate(self) -> FloatArray:
        """The second lowest of the last two years."""
        return self.economy.second_lowest_mortgage_rate[self.column(), LOOKBACK_MONTHS, self.path]

    @property
    def index_rate(self) -> FloatArray:
        return self.economy.index_rate[self.column(), self.path]

    @property
    def chances_passed(self) -> FloatArray:
        """The years of chances to refinance the first rate, since the first payment."""
        until, step, now = self.economy.chances_until, self.loans["rate_step"], self.column()
        return until(step, now, self.path) - until(step, now - self.age, self.path)

    @property
    def market_rate(self) -> FloatArray:
        return self.survey_rate + self.loans["market_spread"]

    @property
    def second_lowest_market_rate(self) -> FloatArray:
        """Of the last two years, leaving out the penalty period."""
        window = np.clip(self.age - self.loans["penalty_months"], 0, LOOKBACK_MONTHS)
        survey = self.economy.second_lowest_mortgage_rate[self.column(), window, self.path]
        return survey + self.loans["market_spread"]


def liquidation_months(loans: Loans) -> IntArray:
    """Stein's, unless the engine has given the loans those of its own severity model."""
    if "sale_months" in loans:
        return loans["sale_months"]
    return np.where(loans["judicial"] == 1, JUDICIAL_LIQUIDATION_MONTHS, LIQUIDATION_MONTHS)


class _Spy:
    """Stands in for a Situation, and notes what a formula reads of it."""

    def __init__(self) -> None:
        self.readings: set[str] = set()
        self.columns: set[str] = set()
        self.loans = self

    def __getitem__(self, column: str) -> FloatArray:
        self.columns.add(column)
        return np.ones(1)

    def __getattr__(self, reading: str) -> FloatArray:
        self.readings.add(reading)
        return np.ones(1)


def reads(formula: Callable[[Any], Numeric]) -> tuple[set[str], set[str]]:
    """The readings and the loan columns that a formula uses."""
    spy = _Spy()
    # A call of one of Situation's methods fails here, but has been noted by then.
    with np.errstate(all="ignore"), suppress(TypeError, AttributeError, IndexError, ValueError):
        formula(spy)
    return spy.readings, spy.columns
