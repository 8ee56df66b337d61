"""The compiled inner loop: each loan, month by month, on a block of paths at once.

Whatever differs by path is a vector of lanes, one for each path (see lanes.py). A loan's terms
are plain numbers and its region's series contiguous rows, so no branch depends on the path.

Box 1 draws a uniform number every month. Here each loan and path has two exponential clocks, and
exits when its default or prepayment hazard has run one down. The exits have the same
distribution, for two draws in all.
"""

from typing import Any

import numpy as np

from mortgagelab.compiling import compiled, inlined
from mortgagelab.contracts import adjustable, amortisation
from mortgagelab.factors import formulas
from mortgagelab.macro.economy import LOOKBACK_MONTHS
from mortgagelab.simulation import lanes
from mortgagelab.simulation.lanes import any_positive, exp, load, spread, store

# The factors that depend on the path. All others are folded into a loan's monthly offsets.
PATH_FACTORS = (
    "updated_ltv",
    "junior_ltv",
    "combined_ltv",
    "price_change",
    "price_trend",
    "unemployment",
    "unemployment_change",
    "premium_change",
    "burnout",
    "current_rate",
    "payment_shock",
)
_LTV, _JUNIOR, _COMBINED, _PRICE, _TREND, _JOBLESS, _JOB_CHANGE = range(7)
_PREMIUM, _BURNOUT, _RATE, _SHOCK = range(7, len(PATH_FACTORS))
FLOWS = ("interest", "principal", "prepayment")
RUNNING, DEFAULTED, PREPAID = 0, 1, 2

_loan_to_value = inlined(formulas.loan_to_value)
_relative_change = inlined(formulas.relative_change)
_premium_change = inlined(formulas.premium_change)
_burnt_out = inlined(formulas.burnt_out)
_resets_after = inlined(adjustable.resets_after)
_reset_rate = inlined(adjustable.reset_rate)
_level_payment = inlined(amortisation.level_payment)


@inlined
def _add_terms(logs: Any, terms: Any, factor: int, value: Any) -> Any:
    """The logs of the default and prepayment hazards, with a factor's terms added."""
    (default, prepay), (segments, spans) = logs, terms
    for number in range(spans[factor, 0], spans[factor, 1]):
        segment = segments[number]
        held = np.minimum(np.maximum(value, segment.low), segment.high)
        default += segment.default * held
        prepay += segment.prepay * held
    return default, prepay


@inlined
def _fill_region(by_region: Any, terms: Any, prices: Any, unemployment: Any, start: int) -> None:
    """The terms that all loans of a region share."""
    for elapsed in range(len(by_region)):
        now = start + elapsed
        trend = _relative_change(load(prices, (now,)), load(prices, (max(now - 12, 0),)))
        logs = _add_terms((spread(0), spread(0)), terms, _TREND, trend)
        logs = _add_terms(logs, terms, _JOBLESS, load(unemployment, (now,)))
        store(by_region, (elapsed, 0), logs[0])
        store(by_region, (elapsed, 1), logs[1])


@inlined
def _payment_and_shock(loan: Any, elapsed: int, rate: Any, balance: Any) -> Any:
    due = unit = rate / 12
    if loan.age + elapsed >= loan.interest_only_months:
        due = _level_payment(1, rate, loan.remaining - elapsed)
        unit = _level_payment(1, rate, max(loan.term_months - loan.interest_only_months, 1))
    return due * balance, _relative_change(unit, loan.first_payment_per_unit)


@compiled(formulas.__file__, adjustable.__file__, amortisation.__file__, lanes.__file__)
def run_loans(
    loans: Any,  # records: see KernelPool for these four
    schedules: Any,
    segments: Any,
    spans: Any,
    clocks: Any,  # [loan, hazard, path]
    prices: Any,
    unemployment: Any,
    mortgage_rate: Any,
    second_lowest_rate: Any,
    index_rate: Any,
    start: int,  # the as-of month's place in the economy
    exits: Any,  # out, [(kind, month, balance, rate), loan, path]; the last three for defaults
    flows: Any,  # added to, [month, flow, path]
    by_region: Any,  # room for [month, hazard, path]
) -> None:
    region = -1, -1
    for number in range(len(loans)):
        loan = loans[number]
        terms = segments, spans[loan.moving_factors]
        if region != (loan.price_row, loan.labour_row):
            region = loan.price_row, loan.labour_row
            _fill_region(by_region, terms, prices[region[0]], unemployment[region[1]], start)
        balance, rate, running = spread(loan.balance), spread(loan.rate), spread(1)
        default_clock, prepay_clock = load(clocks, (number, 0)), load(clocks, (number, 1))
        payment = months_paid = spread(0)
        by_contract = spread(0), spread(0)

        for elapsed in range(min(len(flows), loan.remaining)):
            now, age = start + elapsed, loan.age + elapsed
            resets = age >= loan.fixed_months and _resets_after(
                age, loan.fixed_months, loan.reset_months
            )
            if resets:
                cap = loan.initial_cap if age == loan.fixed_months else loan.periodic_cap
                reset = _reset_rate(rate, load(index_rate, (now,)), loan.margin, cap, loan.ceiling)
                rate = running * reset + (1 - running) * rate
            if resets or elapsed == 0 or age == loan.interest_only_months:
                payment, shock = _payment_and_shock(loan, elapsed, rate, balance)
                by_contract = spread(loan.default_constant), spread(loan.prepay_constant)
                by_contract = _add_terms(by_contract, terms, _RATE, rate)
                by_contract = _add_terms(by_contract, terms, _SHOCK, shock)
            logs = (
                by_contract[0]
                + load(by_region, (elapsed, 0))
                + schedules[loan.schedule, elapsed, 0],
                by_contract[1]
                + load(by_region, (elapsed, 1))
                + schedules[loan.schedule, elapsed, 1],
            )

            price = load(prices, (loan.price_row, now))
            per_unit = _loan_to_value(1, loan.value_per_index_point, price)
            logs = _add_terms(logs, terms, _LTV, balance * per_unit)
            logs = _add_terms(logs, terms, _JUNIOR, loan.junior_balance * per_unit)
            logs = _add_terms(logs, terms, _COMBINED, (balance + loan.junior_balance) * per_unit)
            logs = _add_terms(logs, terms, _PRICE, _relative_change(price, loan.origin_price))
            jobless = load(unemployment, (loan.labour_row, now))
            logs = _add_terms(logs, terms, _JOB_CHANGE, jobless - loan.origin_unemployment)
            market = load(mortgage_rate, (now,)) + loan.market_spread
            premium = _premium_change(rate, market, loan.premium_at_origination)
            logs = _add_terms(logs, terms, _PREMIUM, premium)
            window = min(max(age - loan.penalty_months, 0), LOOKBACK_MONTHS)
            lowest = load(second_lowest_rate, (now, window)) + loan.market_spread
            burnt_out = _burnt_out(rate, lowest, formulas.REFINANCING_GAP)
            logs = _add_terms(logs, terms, _BURNOUT, burnt_out)

            # After an exit the clocks, the balance and the rate stand still, and so record it.
            default_clock -= running * exp(logs[0])
            prepay_clock -= running * exp(logs[1])
            paying = running * (default_clock >= 0)
            running = paying * (prepay_clock >= 0)
            interest = balance * rate * (1 / 12)
            principal = balance if elapsed == loan.remaining - 1 else payment - interest
            balance -= paying * principal
            months_paid += paying
            store(flows, (elapsed, 0), load(flows, (elapsed, 0)) + paying * interest)
            store(flows, (elapsed, 1), load(flows, (elapsed, 1)) + paying * principal)
            store(flows, (elapsed, 2), load(flows, (elapsed, 2)) + (paying - running) * balance)
            if not any_positive(running):
                break

        defaulted = 1 - (default_clock >= 0)
        store(exits, (0, number), DEFAULTED * defaulted + PREPAID * (1 - running - defaulted))
        store(exits, (1, number), months_paid)
        store(exits, (2, number), balance)
        store(exits, (3, number), rate)
