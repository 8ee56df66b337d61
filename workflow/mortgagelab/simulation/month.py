"""The one definition of a loan's months: its schedule, factors, hazards and arrears.

A loan is followed a stretch of months at a time, with a month in each lane (see lanes/). What
must be worked out one month after another, the contract and the arrears, has a path in each lane
instead. The code is compiled twice: for the Monte Carlo in single precision, which draws exits from
the hazards, and for expectations in double precision, which weigh by them.
"""

from typing import Any, NamedTuple

import numpy as np

from mortgagelab.compiling import aligned_empty, inner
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
from mortgagelab.lanes.vectors import (
    SINGLE_LANES,
    choose,
    delayed,
    last_lane,
    load,
    places,
    rarely,
    running_product,
    running_sum,
    spread_like,
    store,
)
from mortgagelab.macro.economy import RATE_STEP, refinancing_chance
from mortgagelab.simulation.factor_steps import (
    add_at_reset,
    add_by_calendar,
    add_monthly,
    add_products,
    add_regional,
)
from mortgagelab.simulation.readings import (
    BALANCE,
    CHANCES,
    DEFAULT,
    DEFAULT_LOG,
    INTEREST,
    LOAN_FIELDS,
    LTV,
    PREPAY,
    PREPAY_LOG,
    PRICE,
    PRINCIPAL,
    RATE,
    REGION_DEFAULT,
    REGION_PREPAY,
    SURVEY,
    Series,
    column_of,
    copy_turned,
    look,
)

CERTAIN = 1e9  # a hazard that no loan survives
NEVER_LOG = -1e4  # stands for the log of a hazard of zero
BASELINE_MARGIN = SINGLE_LANES  # ages before the first and after the last, so that a load fits
# What a loan carries from one stretch to the next, on each path. RATE to PREPAY_LOG are its
# contract, with the whole payment in PRINCIPAL.
_OWING, _UNTIL, _CHANCES, STATE_FIELDS = 0, 5, 6, 7


class Tables(NamedTuple):
    """The parts of the models that are looked up, and not summed from segments."""

    log_baselines: Any  # [hazard, stratum, BASELINE_MARGIN + age]
    products: Any  # records: see add_products
    weights: Any  # [loan, product, hazard]
    transitions: Any  # ArrearsModel.transitions
    ltv_slope: float
    balloon: tuple[float, float, float]  # the fields of Balloon


class Room(NamedTuple):
    """Work space for one loan and stretch."""

    sheet: Any  # [path, field, month]
    turned: Any  # [month, field, path]
    arrears: Any  # [2 * MOST_PAYMENTS, path]: the chance of being so many payments behind
    rows: Any  # [month]
    in_order: Any  # 0, 1, 2 and so on


def make_room(lanes: int, precision: Any) -> Room:
    square = (lanes, LOAN_FIELDS, lanes)
    sheet, turned = aligned_empty(square, precision), aligned_empty(square, precision)
    sheet[:] = 1  # a lane that holds no path must still hold a number
    arrears = aligned_empty((2 * MOST_PAYMENTS, lanes), precision)
    return Room(sheet, turned, arrears, np.arange(lanes), np.arange(lanes))


@inner
def add_region(loan: Any, first: int, sheet: Any, terms: Any) -> None:
    """To the economy's sheet, the terms that are the same for all loans of a region."""
    zero = spread_like(load(sheet, (0, PRICE)), 0)
    for path in range(len(sheet)):
        now = look(loan, places(zero) + first, sheet[path], sheet[path], sheet[path])
        logs = add_regional((zero, zero), terms[0], terms[1], now)
        store(sheet, (path, REGION_DEFAULT), logs[0])
        store(sheet, (path, REGION_PREPAY), logs[1])


@inner
def begin(loan: Any, state: Any, room: Room) -> None:
    zero = spread_like(load(state, (0,)), 0)
    store(state, (_OWING,), zero + (loan.balance - loan.deferred_balance))
    store(state, (RATE,), zero + loan.rate)
    store(state, (_CHANCES,), zero + loan.chances_passed)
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


@inner
def finish_schedule(
    loan: Any,
    first: int,
    months: int,
    paths: Any,
    varies: bool,
    terms: Any,
    tables: Tables,
    sheet: Any,
) -> None:
    """For the schedule of some paths: split the payments, and add the baselines and the terms that
    depend on the calendar. After so many `months`, nothing is paid and nothing happens.

    A late loan's payments count as made, as a servicer advances them. Its loss takes them back.
    """
    elapsed = places(load(sheet, (0, RATE))) + first
    oldest = tables.log_baselines.shape[2] - BASELINE_MARGIN
    place = min(max(BASELINE_MARGIN + loan.age + first, 0), oldest)
    default = load(tables.log_baselines, (0, loan.default_stratum, place))
    prepay = load(tables.log_baselines, (1, loan.prepay_stratum, place))
    default += (elapsed < STATUS_MONTHS) * loan.default_by_status
    prepay += (elapsed < STATUS_MONTHS) * loan.prepay_by_status
    default += (elapsed < ARREARS_MONTHS) * loan.default_by_past
    now = look(loan, elapsed, sheet[0], sheet[0], sheet[0])  # these read the dates alone
    default, prepay = add_by_calendar((default, prepay), terms[0], terms[1], now)
    followed = elapsed < months
    default, prepay = choose(followed, default, NEVER_LOG), choose(followed, prepay, NEVER_LOG)
    for place in range(len(paths) if varies else 1):
        own = sheet[paths[place] if varies else 0]
        balance = choose(followed, load(own, (BALANCE,)), loan.balance)
        interest = (balance - loan.deferred_balance) * load(own, (RATE,)) * (1 / 12)
        principal = choose(
            elapsed < loan.remaining - 1, load(own, (PRINCIPAL,)) - interest, balance
        )
        store(own, (BALANCE,), balance)
        store(own, (INTEREST,), choose(followed, interest, 0))
        store(own, (PRINCIPAL,), choose(followed, principal, 0))
        store(own, (DEFAULT_LOG,), load(own, (DEFAULT_LOG,)) + default)
        store(own, (PREPAY_LOG,), load(own, (PREPAY_LOG,)) + prepay)


@inner
def set_hazards(
    loan: Any,
    first: int,
    months: int,
    paths: Any,
    varies: bool,  # whether each path has its own schedule, and not the first one's
    state: Any,
    economy: Any,  # its sheet
    terms: Any,  # segments and spans
    tables: Tables,
    room: Room,
) -> None:
    """Write some paths' hazards, for a loan that has neither defaulted nor prepaid. Several short
    loops are quicker than one long one, as the processor then overlaps more paths."""
    sheet, step = room.sheet, np.uint64(varies)
    elapsed = places(load(sheet, (0, RATE))) + first
    if loan.rate_step >= 0:
        for path in paths:
            chance = refinancing_chance(loan.rate_step * RATE_STEP, load(economy, (path, SURVEY)))
            chances = state[_CHANCES, path] + running_sum(choose(elapsed, chance, 0))
            store(sheet, (path, CHANCES), chances)
            state[_CHANCES, path] = last_lane(chances)
    for path in paths:
        now = look(loan, elapsed, economy[path], sheet[np.uint64(path) * step], sheet[path])
        default = load(now.schedule, (DEFAULT_LOG,)) + load(now.economy, (REGION_DEFAULT,))
        prepay = load(now.schedule, (PREPAY_LOG,)) + load(now.economy, (REGION_PREPAY,))
        _put(now.own, add_monthly((default, prepay), terms[0], terms[1], now))
    if len(tables.products):
        for path in paths:
            now = look(loan, elapsed, economy[path], sheet[np.uint64(path) * step], sheet[path])
            logs = load(now.own, (DEFAULT,)), load(now.own, (PREPAY,))
            _put(now.own, add_products(logs, tables.products, tables.weights[loan.number], now))
    for path in paths:
        own = sheet[path]
        _put(own, (np.exp(load(own, (DEFAULT,))), np.exp(load(own, (PREPAY,)))))

    if rarely(loan.behind | loan.balloon | loan.in_default):
        due = (elapsed >= loan.remaining - 1) * (loan.balloon * loan.default_multiplier)
        for path in paths:
            now = look(loan, elapsed, economy[path], sheet[np.uint64(path) * step], sheet[path])
            ltv = (now.balance + loan.other_liens) * now.ltv_per_unit
            added = due * _balloon_hazard(ltv, tables.balloon) + loan.in_default * CERTAIN
            store(now.own, (DEFAULT,), load(now.own, (DEFAULT,)) + (elapsed < months) * added)
            store(now.own, (LTV,), ltv)
        if loan.behind and first < ARREARS_MONTHS:
            _add_arrears(loan, first, months, tables, room)


@inner
def _put(own: Any, pair: Any) -> None:
    store(own, (DEFAULT,), pair[0])
    store(own, (PREPAY,), pair[1])


@inner
def _add_arrears(loan: Any, first: int, months: int, tables: Tables, room: Room) -> None:
    """Change the sheet's hazards to those of a loan that starts late."""
    sheet, turned = room.sheet, room.turned
    for field in range(DEFAULT, LTV + 1):
        copy_turned(sheet[:, field], room.in_order, turned, field)
    for month in range(min(min(months, ARREARS_MONTHS) - first, len(turned))):
        table = tables.transitions[1 if first + month == loan.remaining - 1 else 0]
        ltv, prepay = load(turned, (month, LTV)), load(turned, (month, PREPAY))
        rolled, prepay = _roll(loan, ltv, prepay, table, tables.ltv_slope, room.arrears)
        store(turned, (month, DEFAULT), load(turned, (month, DEFAULT)) + rolled)
        store(turned, (month, PREPAY), prepay)
    for field in range(DEFAULT, LTV):
        copy_turned(turned[:, field], room.in_order, sheet, field)


@inner
def _roll(loan: Any, ltv: Any, prepay: Any, table: Any, ltv_slope: float, arrears: Any) -> Any:
    """Move the chances of being 0 to 5 payments behind on by a month, given that the loan has not
    left. Returns the hazard of rolling into default, and that of prepaying in any state."""
    ltv = np.minimum(np.maximum(ltv, LTV_RANGE[0]), LTV_RANGE[1])
    relief = np.exp(ltv_slope * (TYPICAL_LTV - ltv))
    current, defaults = load(arrears, (0,)), spread_like(relief, 0)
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
    left = spread_like(relief, 1e-20)
    for to in range(MOST_PAYMENTS):
        left += load(arrears, (MOST_PAYMENTS + to,))
    for to in range(MOST_PAYMENTS):
        # The tiny share keeps single precision clear of its slow, subnormal numbers.
        store(arrears, (to,), load(arrears, (MOST_PAYMENTS + to,)) / left + 1e-20)
    return np.log1p(defaults / (left + prepays)), np.log1p(prepays / left)


@inner
def _balloon_hazard(ltv: Any, balloon: Any) -> Any:
    least, even_at_ltv, width = balloon
    return np.log1p(np.exp(np.minimum((ltv - even_at_ltv) / width, 20))) - np.log1p(-least)
