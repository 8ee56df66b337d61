"""The compiled twin of factors/situation.py: what a factor may read of one loan on one path.

The lanes are a stretch of consecutive months. The economy is first copied to a sheet, so that each
reading is one load.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload_attribute

from mortgagelab.compiling import INNER, apart, as_aligned, inner
from mortgagelab.factors.formulas import loan_to_value
from mortgagelab.lanes.access import load, store
from mortgagelab.macro.economy import LOOKBACK_MONTHS
from mortgagelab.simulation.sheets import (
    BALANCE,
    CHANCES,
    LOW,
    PRICE,
    PRICE_A_YEAR_AGO,
    PRICE_AT_SALE,
    RATE,
    RECENT_LOW,
    SHORT,
    SURVEY,
    UNEMPLOYMENT,
    copy_turned,
)


class Series(NamedTuple):
    """An economy's arrays, each with a last axis of paths."""

    prices: Any
    unemployment: Any
    mortgage_rate: Any
    second_lowest_rate: Any  # with months and windows on one axis
    recent_low_rate: Any  # that of the longest window
    short_rate: Any  # the index of adjustable loans


def series_of(*arrays: np.ndarray) -> Series:
    """From those of an economy: a block of paths in single precision, or one path in double."""
    *others, lows, short = arrays
    paths = short.shape[1]
    ordered = *others, lows.reshape(-1, paths), lows[:, LOOKBACK_MONTHS], short
    return Series(*(as_aligned(a) if paths > 1 else np.array(a, float, order="C") for a in ordered))


class Now(NamedTuple):
    loans: Any  # one loan's record
    elapsed: Any
    # One path's parts of the sheets. A schedule that is the same on all paths is kept once.
    economy: Any
    schedule: Any
    own: Any
    ltv_per_unit: Any  # shared, since a division is dear


@partial(inner, inline="always")  # as Numba cannot return a record inside a tuple
def look(loan: Any, elapsed: Any, economy: Any, schedule: Any, own: Any) -> Now:
    per_unit = loan_to_value(1, loan.value_per_index_point, load(economy, (PRICE,)))
    return Now(loan, elapsed, economy, schedule, own, per_unit)


@inner
def column_of(loan: Any, elapsed: int, series: Series) -> int:
    return min(max(loan.column + elapsed * loan.pace, 0), len(series.mortgage_rate) - 1)


@inner
def _read(source: Any, start: int, pace: int, rows: Any, sheet: Any, field: int) -> None:
    """A series from one column on. It stands still before its first month and after its last."""
    if len(sheet) == 1 and pace and 0 <= start <= len(source) - len(rows):
        store(sheet, (0, field), load(source, (start, 0)))
    else:
        _read_held(source, start, pace, rows, sheet, field)


@apart
def _read_held(source: Any, start: int, pace: int, rows: Any, sheet: Any, field: int) -> None:
    for month in range(len(rows)):
        rows[month] = min(max(start + month * pace, 0), len(source) - 1)
    copy_turned(source, rows, sheet, field)


@inner
def read_region(loan: Any, first: int, series: Series, rows: Any, sheet: Any) -> None:
    """For the stretch that begins `first` months after the loan's start. `rows` is for work."""
    prices, start = series.prices[loan.price_row], loan.column + first * loan.pace
    _read(prices, start, loan.pace, rows, sheet, PRICE)
    _read(prices, start - 12, loan.pace, rows, sheet, PRICE_A_YEAR_AGO)
    _read(series.unemployment[loan.labour_row], start, loan.pace, rows, sheet, UNEMPLOYMENT)


@inner
def read_sale(loan: Any, first: int, series: Series, rows: Any, sheet: Any) -> None:
    start = loan.column + first * loan.pace + loan.sale_months
    _read(series.prices[loan.price_row], start, loan.pace, rows, sheet, PRICE_AT_SALE)


@inner
def read_market(loan: Any, first: int, series: Series, rows: Any, sheet: Any) -> None:
    start = loan.column + first * loan.pace
    _read(series.mortgage_rate, start, loan.pace, rows, sheet, SURVEY)
    _read(series.short_rate, start, loan.pace, rows, sheet, SHORT)
    _read(series.recent_low_rate, start, loan.pace, rows, sheet, RECENT_LOW)


@inner
def read_lows(loan: Any, first: int, series: Series, rows: Any, sheet: Any) -> None:
    """The second lowest rates of the last two years, leaving out the penalty period."""
    window = loan.age - loan.penalty_months + first
    if window >= LOOKBACK_MONTHS:
        _read(series.recent_low_rate, loan.column + first * loan.pace, loan.pace, rows, sheet, LOW)
        return
    for month in range(len(rows)):
        length = min(max(window + month, 0), LOOKBACK_MONTHS)
        rows[month] = column_of(loan, first + month, series) * (LOOKBACK_MONTHS + 1) + length
    copy_turned(series.second_lowest_rate, rows, sheet, LOW)


def _field(field: int) -> Callable[[Any], Any]:
    return lambda now: load(now.economy, (field,))


_ON_DEMAND: dict[str, Callable[[Any], Any]] = {
    "month": lambda now: now.loans.month + now.elapsed * now.loans.pace,
    "age": lambda now: now.loans.age + now.elapsed,
    "rate": lambda now: load(now.schedule, (RATE,)),
    "balance": lambda now: load(now.schedule, (BALANCE,)),
    "chances_passed": lambda now: load(now.own, (CHANCES,)),
    "observed": lambda now: now.month < now.loans.observed_until,
    "last_known_month": lambda now: np.minimum(now.month, now.loans.observed_until or 10**6),
    "interest_only": lambda now: now.age < now.loans.interest_only_months,
    "price_index": _field(PRICE),
    "price_index_a_year_ago": _field(PRICE_A_YEAR_AGO),
    "unemployment_rate": _field(UNEMPLOYMENT),
    "ltv_per_unit_at_sale": lambda now: loan_to_value(
        1, now.loans.value_per_index_point, load(now.economy, (PRICE_AT_SALE,))
    ),
    "survey_rate": _field(SURVEY),
    "recent_low_survey_rate": _field(RECENT_LOW),
    "index_rate": _field(SHORT),
    "market_rate": lambda now: load(now.economy, (SURVEY,)) + now.loans.market_spread,
    "second_lowest_market_rate": lambda now: load(now.economy, (LOW,)) + now.loans.market_spread,
}


def _offer(name: str, reading: Callable[[Any], Any]) -> None:
    options: dict[str, Any] = {"jit_options": INNER}

    @overload_attribute(types.NamedTuple, name, **options)
    def _(now):  # type: ignore[no-untyped-def]
        return reading if now.instance_class is Now else None


for _name, _reading in _ON_DEMAND.items():
    _offer(_name, _reading)
