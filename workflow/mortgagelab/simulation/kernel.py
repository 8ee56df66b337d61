"""The compiled inner loop: each loan, month by month, on a block of paths at once.

The innermost loops run over the block's paths. A loan's terms are then plain numbers and its
region's series contiguous rows, so the loops have no branches and compile to vector instructions.

Box 1 draws a uniform number every month. Here each loan and path has two exponential clocks, and
exits when its default or prepayment hazard has run one down. The exits have the same
distribution, for two draws in all.
"""

from typing import Any

import numpy as np

from mortgagelab.compiling import compiled, exp32, inlined
from mortgagelab.contracts import adjustable, amortisation
from mortgagelab.factors import formulas
from mortgagelab.macro.economy import LOOKBACK_MONTHS
from mortgagelab.macro.paths import BLOCK_PATHS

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
_RATE, _SHOCK = PATH_FACTORS.index("current_rate"), PATH_FACTORS.index("payment_shock")
FLOWS = ("interest", "principal", "prepayment")
RUNNING, DEFAULTED, PREPAID = 0, 1, 2

_LANES = BLOCK_PATHS
_f = np.float32
_loan_to_value = inlined(formulas.loan_to_value)
_relative_change = inlined(formulas.relative_change)
_premium_change = inlined(formulas.premium_change)
_burnt_out = inlined(formulas.burnt_out)
_resets_after = inlined(adjustable.resets_after)
_reset_rate = inlined(adjustable.reset_rate)
_level_payment = inlined(amortisation.level_payment)


@inlined
def _reprice(loan: Any, elapsed: int, x: Any, balance: Any, payment: Any) -> None:
    """Set the payment and its shock, after a reset or the end of an interest-only period."""
    interest_only = loan.age + elapsed < loan.interest_only_months
    amortising = max(loan.term_months - loan.interest_only_months, 1)
    for lane in range(_LANES):
        rate = np.float64(x[_RATE, lane])
        if lane and rate == x[_RATE, lane - 1] and balance[lane] == balance[lane - 1]:
            payment[lane], x[_SHOCK, lane] = payment[lane - 1], x[_SHOCK, lane - 1]
            continue
        due = unit = rate / 12
        if not interest_only:
            due = _level_payment(1.0, rate, loan.remaining - elapsed)
            unit = _level_payment(1.0, rate, amortising)
        payment[lane] = due * balance[lane]
        x[_SHOCK, lane] = _relative_change(unit, loan.first_payment_per_unit)


@compiled(formulas.__file__, adjustable.__file__, amortisation.__file__)
def run_loans(
    loans: Any,  # records: see KernelPool
    offsets: Any,  # [loan, month, hazard]
    known: Any,  # [loan, path factor]
    segments: Any,  # records: factor, low, high, and the slope of each log hazard between them
    clocks: Any,  # [loan, hazard, path]
    prices: Any,
    unemployment: Any,
    mortgage_rate: Any,
    second_lowest_rate: Any,
    index_rate: Any,
    start: int,  # the as-of month's place in the economy
    exits: Any,  # out, [loan, (kind, month, balance, rate), path]
    flows: Any,  # out, [month, flow, path]
) -> None:
    x = np.empty((len(PATH_FACTORS), _LANES), _f)
    balance, payment, running = np.empty(_LANES, _f), np.empty(_LANES, _f), np.empty(_LANES, _f)
    default, prepay = np.empty(_LANES, _f), np.empty(_LANES, _f)
    clock, outcome = np.empty((2, _LANES), _f), np.empty((4, _LANES), _f)
    totals = np.zeros((offsets.shape[1], len(FLOWS), _LANES), _f)
    for number in range(len(loans)):
        loan = loans[number]
        for lane in range(_LANES):
            balance[lane], x[_RATE, lane], running[lane] = loan.balance, loan.rate, 1
            clock[0, lane], clock[1, lane] = clocks[number, 0, lane], clocks[number, 1, lane]
        outcome[:] = 0
        price_row, labour_row = loan.price_row, loan.labour_row
        value, junior, spread = loan.value_per_index_point, loan.junior_balance, loan.market_spread
        origin_price, origin_jobless = loan.origin_price, loan.origin_unemployment
        premium, gap = loan.premium_at_origination, _f(formulas.REFINANCING_GAP)

        for elapsed in range(min(offsets.shape[1], loan.remaining)):
            now, age = start + elapsed, loan.age + elapsed
            resets = age >= loan.fixed_months and _resets_after(
                age, loan.fixed_months, loan.reset_months
            )
            if resets:
                cap = loan.initial_cap if age == loan.fixed_months else loan.periodic_cap
                for lane in range(_LANES):
                    x[_RATE, lane] = _reset_rate(
                        x[_RATE, lane], index_rate[now, lane], loan.margin, cap, loan.ceiling
                    )
            if resets or elapsed == 0 or age == loan.interest_only_months:
                _reprice(loan, elapsed, x, balance, payment)

            window = min(max(age - loan.penalty_months, 0), LOOKBACK_MONTHS)
            base_default, base_prepay = offsets[number, elapsed, 0], offsets[number, elapsed, 1]
            for lane in range(_LANES):
                price, rate = prices[price_row, now, lane], x[_RATE, lane]
                jobless = unemployment[labour_row, now, lane]
                per_unit = _loan_to_value(_f(1), value, price)
                x[0, lane] = balance[lane] * per_unit
                x[1, lane] = junior * per_unit
                x[2, lane] = (balance[lane] + junior) * per_unit
                x[3, lane] = _relative_change(price, origin_price)
                x[4, lane] = _relative_change(price, prices[price_row, max(now - 12, 0), lane])
                x[5, lane] = jobless
                x[6, lane] = jobless - origin_jobless
                x[7, lane] = _premium_change(rate, mortgage_rate[now, lane] + spread, premium)
                x[8, lane] = _burnt_out(rate, second_lowest_rate[now, window, lane] + spread, gap)
                default[lane], prepay[lane] = base_default, base_prepay

            for segment in segments:
                if known[number, segment.factor]:
                    factor, low, high = segment.factor, segment.low, segment.high
                    default_slope, prepay_slope = segment.default, segment.prepay
                    for lane in range(_LANES):
                        held = min(max(x[factor, lane], low), high)
                        default[lane] += default_slope * held
                        prepay[lane] += prepay_slope * held

            last, month = elapsed == loan.remaining - 1, _f(elapsed)
            left = np.int32(0)
            for lane in range(_LANES):
                clock[0, lane] -= exp32(default[lane])
                clock[1, lane] -= exp32(prepay[lane])
                defaults = running[lane] * _f(clock[0, lane] < 0)
                paying = running[lane] - defaults
                prepays = paying * _f(clock[1, lane] < 0)
                owed, rate = balance[lane], x[_RATE, lane]
                interest = owed * rate * _f(1 / 12)
                principal = owed if last else payment[lane] - interest
                totals[elapsed, 0, lane] += paying * interest
                totals[elapsed, 1, lane] += paying * principal
                totals[elapsed, 2, lane] += prepays * (owed - principal)
                outcome[0, lane] += _f(DEFAULTED) * defaults + _f(PREPAID) * prepays
                outcome[1, lane] += (defaults + prepays) * month
                outcome[2, lane] += defaults * owed
                outcome[3, lane] += defaults * rate
                balance[lane], running[lane] = owed - principal, paying - prepays
                left = np.int32(left + np.int32(running[lane] > 0))
            if left == 0:
                break
        for field in range(4):
            for lane in range(_LANES):
                exits[number, field, lane] = outcome[field, lane]
    for month_number, flow, lane in np.ndindex(totals.shape):
        flows[month_number, flow, lane] += totals[month_number, flow, lane]
