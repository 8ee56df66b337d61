"""The one definition of a loan's months: its payments, factors and hazards.

A loan is followed a stretch of months at a time, with a month in each lane. What must be worked out
one month after another is in schedule.py and rolling.py. The code is compiled twice: in single
precision for the Monte Carlo (kernel.py), and in double precision for expectations (weighing.py).
"""

from typing import Any, NamedTuple

import numpy as np

from mortgagelab.compiling import inner
from mortgagelab.hazards.arrears import (
    ARREARS_MONTHS,
)
from mortgagelab.hazards.model import STATUS_MONTHS
from mortgagelab.lanes.access import load, rarely, store
from mortgagelab.lanes.vectors import (
    SINGLE_LANES,
    choose,
    last_lane,
    places,
    running_sum,
    spread_like,
)
from mortgagelab.macro.economy import RATE_STEP, refinancing_chance
from mortgagelab.simulation.factor_steps import (
    add_by_calendar,
    add_monthly,
    add_products,
    add_regional,
)
from mortgagelab.simulation.readings import look
from mortgagelab.simulation.rolling import add_arrears
from mortgagelab.simulation.schedule import CHANCES_PASSED
from mortgagelab.simulation.sheets import (
    BALANCE,
    CHANCES,
    DEFAULT,
    DEFAULT_LOG,
    INTEREST,
    LTV,
    PREPAY,
    PREPAY_LOG,
    PRICE,
    PRINCIPAL,
    RATE,
    REGION_DEFAULT,
    REGION_PREPAY,
    SURVEY,
    Room,
)

CERTAIN = 1e9  # a hazard that no loan survives
NEVER_LOG = -1e4  # stands for the log of a hazard of zero
BASELINE_MARGIN = SINGLE_LANES  # ages before the first and after the last, so that a load fits


class Tables(NamedTuple):
    """The parts of the models that are looked up, and not summed from segments."""

    log_baselines: Any  # [hazard, stratum, BASELINE_MARGIN + age]
    products: Any  # records: see add_products
    weights: Any  # [loan, product, hazard]
    transitions: Any  # ArrearsModel.transitions
    ltv_slope: float
    balloon: tuple[float, float, float]  # the fields of Balloon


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
            chances = state[CHANCES_PASSED, path] + running_sum(choose(elapsed, chance, 0))
            store(sheet, (path, CHANCES), chances)
            state[CHANCES_PASSED, path] = last_lane(chances)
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
            add_arrears(loan, first, months, tables, room)


@inner
def _put(own: Any, pair: Any) -> None:
    store(own, (DEFAULT,), pair[0])
    store(own, (PREPAY,), pair[1])


@inner
def _balloon_hazard(ltv: Any, balloon: Any) -> Any:
    least, even_at_ltv, width = balloon
    return np.log1p(np.exp(np.minimum((ltv - even_at_ltv) / width, 20))) - np.log1p(-least)
