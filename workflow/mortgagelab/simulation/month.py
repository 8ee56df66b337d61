"""The one definition of a loan's month: its schedule, factors, hazards, arrears and cash.

The code is compiled twice (see lanes.py). The Monte Carlo runs it on a block of paths at once and
draws exits from its hazards. Expectations run it on one path and weigh by them.
"""

from typing import Any, NamedTuple

import numpy as np

from mortgagelab.compiling import inner
from mortgagelab.contracts.adjustable import reset_rate, resets_after
from mortgagelab.contracts.amortisation import level_payment
from mortgagelab.hazards.arrears import (
    ARREARS_MONTHS,
    DEFAULTS,
    LTV_RANGE,
    MOST_PAYMENTS,
    PREPAYS,
    TYPICAL_LTV,
)
from mortgagelab.hazards.model import STATUS_MONTHS
from mortgagelab.macro.economy import RATE_STEP, refinancing_chance
from mortgagelab.simulation.factor_steps import (
    CALENDAR_COLUMNS,
    add_at_reset,
    add_by_calendar,
    add_monthly,
    add_products,
    add_regional,
)
from mortgagelab.simulation.lanes import like, load, rarely, store
from mortgagelab.simulation.readings import Series, column_of, look

CERTAIN = 1e9  # a hazard that no loan survives

# Loans that agree in these have the same `calendar_logs`.
CALENDAR_FIELDS = (
    *("month", "pace", "observed_until", "age", "interest_only_months", "known_factors"),
    *("default_stratum", "prepay_stratum", "default_by_past"),
    *("default_by_status", "prepay_by_status", *CALENDAR_COLUMNS),
)


class Tables(NamedTuple):
    """The parts of the models that are looked up, and not summed from segments."""

    log_baselines: Any  # [hazard, stratum, age]
    products: Any  # records: see add_products
    weights: Any  # [loan, product, hazard]
    transitions: Any  # ArrearsModel.transitions
    ltv_slope: float
    balloon: tuple[float, float, float]  # the fields of Balloon


@inner
def regional_logs(loan: Any, elapsed: int, segments: Any, spans: Any, series: Series) -> Any:
    zero = like(load(series.mortgage_rate, (0,)), 0.0)
    now = look(loan, elapsed, zero, zero, zero, series)
    return add_regional((zero, zero), segments, spans, now)


@inner
def calendar_logs(
    loan: Any, elapsed: int, segments: Any, spans: Any, tables: Tables, series: Series
) -> Any:
    """The baselines, and the terms that are the same on every path."""
    now = look(loan, elapsed, 0.0, 0.0, 0.0, series)
    return add_by_calendar(_timed_logs(loan, elapsed, tables), segments, spans, now)


@inner
def begin(loan: Any, series: Series, arrears: Any) -> Any:
    """The balance, the rate and the chances to refinance that have passed."""
    zero = like(load(series.mortgage_rate, (0,)), 0.0)
    if loan.behind:
        for behind in range(MOST_PAYMENTS):
            store(arrears, (behind,), zero + (behind == loan.behind))
    return zero + loan.balance, zero + loan.rate, zero + loan.chances_passed


@inner
def set_contract(
    loan: Any, elapsed: int, balance: Any, rate: Any, segments: Any, spans: Any, series: Series
) -> Any:
    """The rate, the payment and the log hazards that change only with them; and the month at which
    these must be set again. Holding them still between those months keeps the loop short."""
    age, owing = loan.age + elapsed, balance - loan.deferred_balance
    next_age = loan.fixed_months
    if age >= loan.fixed_months:
        next_age = age + loan.reset_months - (age - loan.fixed_months) % loan.reset_months
        if resets_after(age, loan.fixed_months, loan.reset_months):
            cap = loan.initial_cap if age == loan.fixed_months else loan.periodic_cap
            index = load(series.short_rate, (column_of(loan, elapsed, series),))
            rate = reset_rate(rate, index, loan.margin, cap, loan.ceiling)
    if age < loan.interest_only_months:
        payment, next_age = owing * rate * (1 / 12), min(next_age, loan.interest_only_months)
    else:
        payment = level_payment(owing, rate, loan.amortising - elapsed)
    constants = like(rate, loan.default_constant), like(rate, loan.prepay_constant)
    logs = add_at_reset(constants, segments, spans, look(loan, elapsed, balance, rate, 0.0, series))
    return (rate, payment, logs), max(next_age - loan.age, elapsed + 1)


@inner
def step(
    loan: Any,
    elapsed: int,
    balance: Any,
    contract: Any,  # of set_contract
    chances: Any,
    shared: Any,  # the sums of regional_logs and calendar_logs
    segments: Any,
    spans: Any,
    tables: Tables,
    series: Series,
    arrears: Any,  # room for 2 * MOST_PAYMENTS values, which `begin` has filled
) -> Any:
    """For a loan that has neither defaulted nor prepaid: the chances, the hazards of default and
    of prepayment, and the interest and principal that it pays unless it defaults.

    A late loan's payments count as made, as a servicer advances them. Its loss takes them back.
    """
    rate, payment, by_contract = contract
    if elapsed and loan.rate_step:
        survey = load(series.mortgage_rate, (column_of(loan, elapsed, series),))
        chances += refinancing_chance(loan.rate_step * RATE_STEP, survey)
    is_last = elapsed == loan.remaining - 1
    now = look(loan, elapsed, balance, rate, chances, series)
    logs = by_contract[0] + shared[0], by_contract[1] + shared[1]
    logs = add_monthly(logs, segments, spans, now)
    logs = add_products(logs, tables.products, tables.weights[loan.number], now)
    default, prepay = np.exp(logs[0]), np.exp(logs[1])
    if rarely(loan.behind != 0 and elapsed < ARREARS_MONTHS):
        rolled, prepay = _roll(loan, now, prepay, tables, is_last, arrears)
        default += rolled
    if rarely(is_last and loan.balloon != 0):
        default += loan.default_multiplier * _balloon_hazard(loan, now, tables.balloon)
    if rarely(loan.in_default):
        default += CERTAIN

    interest = (balance - loan.deferred_balance) * rate * (1 / 12)
    principal = balance if is_last else payment - interest
    return chances, default, prepay, interest, principal


@inner
def _timed_logs(loan: Any, elapsed: int, tables: Tables) -> Any:
    place = min(max(loan.age + elapsed, 0), tables.log_baselines.shape[2] - 1)
    default = tables.log_baselines[0, loan.default_stratum, place]
    prepay = tables.log_baselines[1, loan.prepay_stratum, place]
    if elapsed < STATUS_MONTHS:
        default, prepay = default + loan.default_by_status, prepay + loan.prepay_by_status
    return default + loan.default_by_past * (elapsed < ARREARS_MONTHS), prepay


@inner
def _roll(loan: Any, now: Any, prepay: Any, tables: Tables, is_last: bool, arrears: Any) -> Any:
    """Move the chances of being 0 to 5 payments behind on by a month, given that the loan has not
    left. Returns the hazard of rolling into default, and that of prepaying in any state."""
    table = tables.transitions[1 if is_last else 0]
    ltv = (now.balance + loan.other_liens) * now.ltv_per_unit
    ltv = np.minimum(np.maximum(ltv, LTV_RANGE[0]), LTV_RANGE[1])
    relief = np.exp(tables.ltv_slope * (TYPICAL_LTV - ltv))
    current, defaults = load(arrears, (0,)), like(relief, 0.0)
    prepays = current * -np.expm1(-prepay)
    for to in range(MOST_PAYMENTS):
        store(arrears, (MOST_PAYMENTS + to,), current * np.exp(-prepay) * (to == 0))
    for behind in range(1, MOST_PAYMENTS):
        to_prepay = table[behind, PREPAYS] * loan.prepay_multiplier
        to_default = table[behind, DEFAULTS] * loan.default_multiplier
        better, others = to_prepay, to_default
        for to in range(MOST_PAYMENTS):
            better += table[behind, to] * (to < behind)
            others += table[behind, to] * (to >= behind)
        share = load(arrears, (behind,)) / (relief * better + others)
        relieved = share * relief
        defaults, prepays = defaults + share * to_default, prepays + relieved * to_prepay
        for to in range(MOST_PAYMENTS):
            moved = (relieved if to < behind else share) * table[behind, to]
            store(arrears, (MOST_PAYMENTS + to,), load(arrears, (MOST_PAYMENTS + to,)) + moved)
    left = like(relief, 1e-20)
    for to in range(MOST_PAYMENTS):
        left += load(arrears, (MOST_PAYMENTS + to,))
    for to in range(MOST_PAYMENTS):
        # The tiny share keeps single precision clear of its slow, subnormal numbers.
        store(arrears, (to,), load(arrears, (MOST_PAYMENTS + to,)) / left + 1e-20)
    return np.log1p(defaults / (left + prepays)), np.log1p(prepays / left)


@inner
def _balloon_hazard(loan: Any, now: Any, balloon: Any) -> Any:
    least, even_at_ltv, width = balloon
    ltv = (now.balance + loan.other_liens) * now.ltv_per_unit
    return np.log1p(np.exp(np.minimum((ltv - even_at_ltv) / width, 20))) - np.log1p(-least)
