"""A loan's contract and balance, a stretch at a time. Rates are reset with a path in each lane."""

from typing import Any

from mortgagelab.compiling import inner
from mortgagelab.contracts.adjustable import reset_rate, resets_after
from mortgagelab.contracts.amortisation import level_payment
from mortgagelab.hazards.arrears import (
    MOST_PAYMENTS,
)
from mortgagelab.lanes.access import load, store
from mortgagelab.lanes.vectors import (
    delayed,
    last_lane,
    running_product,
    running_sum,
    spread_like,
)
from mortgagelab.simulation.factor_steps import (
    add_at_reset,
)
from mortgagelab.simulation.readings import Series, column_of, look
from mortgagelab.simulation.sheets import (
    BALANCE,
    DEFAULT_LOG,
    INTEREST,
    PREPAY_LOG,
    PRINCIPAL,
    RATE,
    Room,
    copy_turned,
)

# What a loan carries from one stretch to the next, on each path. RATE to PREPAY_LOG are its
# contract, with the whole payment in PRINCIPAL.
_OWING, _UNTIL, CHANCES_PASSED, STATE_FIELDS = 0, 5, 6, 7


@inner
def begin(loan: Any, state: Any, room: Room) -> None:
    zero = spread_like(load(state, (0,)), 0)
    store(state, (_OWING,), zero + (loan.balance - loan.deferred_balance))
    store(state, (RATE,), zero + loan.rate)
    store(state, (CHANCES_PASSED,), zero + loan.chances_passed)
    state[_UNTIL, 0] = 0
    if loan.behind:
        for behind in range(MOST_PAYMENTS):
            store(room.arrears, (behind,), zero + (behind == loan.behind))


@inner
def follow_contract(
    loan: Any, first: int, state: Any, paths: int, terms: Any, series: Series, room: Room
) -> None:
    """Write the balances and the contract of the stretch from `first` on to so many paths of the
    sheet, and move the state on."""
    turned, month, length = room.turned, 0, len(room.rows)
    while month < length:
        if first + month == state[_UNTIL, 0]:
            state[_UNTIL, 0] = _set_contract(loan, first + month, state, terms, series)
        start, end = month, min(int(state[_UNTIL, 0]) - first, length)
        if paths == 1 and end - start == length:
            _amortise(loan, state, room.sheet[0])
            return
        for field in range(RATE, INTEREST):
            store(turned, (month, field), load(state, (field,)))
        owing, monthly = load(state, (_OWING,)), load(state, (RATE,)) * (1 / 12)
        payment = load(state, (PRINCIPAL,))
        while month < end:
            store(turned, (month, BALANCE), owing + loan.deferred_balance)
            owing -= payment - owing * monthly
            room.rows[month], month = start, month + 1
        store(state, (_OWING,), owing)
    copy_turned(turned[:, BALANCE], room.in_order, room.sheet[:paths], BALANCE)
    for field in range(RATE, INTEREST):
        copy_turned(turned[:, field], room.rows, room.sheet[:paths], field)


@inner
def _amortise(loan: Any, state: Any, schedule: Any) -> None:
    """The short way, for one contract in all months and on all paths."""
    owing = load(state, (_OWING,))
    for field in range(RATE, INTEREST):
        store(schedule, (field,), spread_like(owing, state[field, 0]))
    owing, monthly = spread_like(owing, state[_OWING, 0]), load(schedule, (RATE,)) * (1 / 12)
    growth = running_product(delayed(1 + monthly, 1))
    left = owing - (load(schedule, (PRINCIPAL,)) - owing * monthly) * running_sum(growth)
    store(schedule, (BALANCE,), delayed(left, owing) + loan.deferred_balance)
    store(state, (_OWING,), spread_like(owing, last_lane(left)))


@inner
def _set_contract(loan: Any, elapsed: int, state: Any, terms: Any, series: Series) -> int:
    """The rate, the payment and the two log hazards that change only with them. Returns the month
    at which these must be set again."""
    owing, rate = load(state, (_OWING,)), load(state, (RATE,))
    age, next_age = loan.age + elapsed, loan.fixed_months
    if age >= loan.fixed_months:
        next_age = age + loan.reset_months - (age - loan.fixed_months) % loan.reset_months
        if resets_after(age, loan.fixed_months, loan.reset_months):
            cap = loan.initial_cap if age == loan.fixed_months else loan.periodic_cap
            paths = series.short_rate[column_of(loan, elapsed, series)]
            index = load(paths, (0,)) if len(paths) > 1 else spread_like(rate, paths[0])
            rate = reset_rate(rate, index, loan.margin, cap, loan.ceiling)
    if age < loan.interest_only_months:
        payment, next_age = owing * (rate * (1 / 12)), min(next_age, loan.interest_only_months)
    else:
        payment = level_payment(owing, rate, max(loan.amortising - elapsed, 1))
    store(state, (RATE,), rate)
    store(state, (PRINCIPAL,), payment)
    logs = spread_like(rate, loan.default_constant), spread_like(rate, loan.prepay_constant)
    now = look(loan, spread_like(rate, elapsed), state, state, state)  # these read the rate alone
    logs = add_at_reset(logs, terms[0], terms[1], now)
    store(state, (DEFAULT_LOG,), logs[0])
    store(state, (PREPAY_LOG,), logs[1])
    until = max(next_age - loan.age, elapsed + 1)
    return until if until < loan.remaining else 10**6
