"""The compiled twin of factors/situation.py: what a factor may read of one loan in one month.

A reading is worked out where a formula asks for it, so one that no factor uses costs nothing.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from numba import types
from numba.extending import overload_attribute

from mortgagelab.compiling import inner
from mortgagelab.factors.formulas import loan_to_value
from mortgagelab.macro.economy import LOOKBACK_MONTHS
from mortgagelab.simulation.lanes import load


class Series(NamedTuple):
    """An economy's arrays, with or without the last axis of paths."""

    prices: Any
    unemployment: Any
    mortgage_rate: Any
    second_lowest_rate: Any
    short_rate: Any  # the index of adjustable loans


class Now(NamedTuple):
    loans: Any  # one loan's record
    series: Series
    column: int  # the month's place in the series
    month: int
    age: int
    rate: Any
    balance: Any
    chances_passed: Any
    ltv_per_unit: Any  # shared, since a division is dear


@inner
def column_of(loan: Any, elapsed: int, series: Series) -> int:
    return min(max(loan.column + elapsed * loan.pace, 0), len(series.mortgage_rate) - 1)


@partial(inner, inline="always")  # as Numba cannot return a record inside a tuple
def look(loan: Any, elapsed: int, balance: Any, rate: Any, chances: Any, series: Series) -> Now:
    column, month = column_of(loan, elapsed, series), loan.month + elapsed * loan.pace
    per_unit = loan_to_value(
        1, loan.value_per_index_point, load(series.prices, (loan.price_row, column))
    )
    return Now(loan, series, column, month, loan.age + elapsed, rate, balance, chances, per_unit)


@inner
def _price(now: Any, ahead: int) -> Any:
    column = min(max(now.column + ahead, 0), len(now.series.mortgage_rate) - 1)
    return load(now.series.prices, (now.loans.price_row, column))


@inner
def _low(now: Any, window: int) -> Any:
    return load(now.series.second_lowest_rate, (now.column, min(max(window, 0), LOOKBACK_MONTHS)))


_ON_DEMAND: dict[str, Callable[[Any], Any]] = {
    "observed": lambda now: now.month < now.loans.observed_until,
    "last_known_month": lambda now: min(now.month, now.loans.observed_until or now.month),
    "interest_only": lambda now: now.age < now.loans.interest_only_months,
    "price_index": lambda now: load(now.series.prices, (now.loans.price_row, now.column)),
    "price_index_a_year_ago": lambda now: _price(now, -12),
    "unemployment_rate": lambda now: load(
        now.series.unemployment, (now.loans.labour_row, now.column)
    ),
    "ltv_per_unit_at_sale": lambda now: loan_to_value(
        1, now.loans.value_per_index_point, _price(now, now.loans.sale_months)
    ),
    "survey_rate": lambda now: load(now.series.mortgage_rate, (now.column,)),
    "recent_low_survey_rate": lambda now: _low(now, LOOKBACK_MONTHS),
    "index_rate": lambda now: load(now.series.short_rate, (now.column,)),
    "market_rate": lambda now: now.survey_rate + now.loans.market_spread,
    "second_lowest_market_rate": lambda now: (
        _low(now, now.age - now.loans.penalty_months) + now.loans.market_spread
    ),
}


def _offer(name: str, reading: Callable[[Any], Any]) -> None:
    options: dict[str, Any] = {"jit_options": {"forceinline": True, "_nrt": False}}

    @overload_attribute(types.NamedTuple, name, **options)
    def _(now):  # type: ignore[no-untyped-def]
        return reading if now.instance_class is Now else None


for _name, _reading in _ON_DEMAND.items():
    _offer(_name, _reading)
