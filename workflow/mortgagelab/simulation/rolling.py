"""How a late loan rolls through the states of arrears, with a path in each lane."""

from typing import Any

import numpy as np

from mortgagelab.compiling import inner
from mortgagelab.hazards.arrears import (
    ARREARS_MONTHS,
    DEFAULTS,
    LTV_RANGE,
    MOST_PAYMENTS,
    PREPAYS,
    TYPICAL_LTV,
)
from mortgagelab.lanes.access import load, store
from mortgagelab.lanes.vectors import spread_like
from mortgagelab.simulation.sheets import (
    DEFAULT,
    LTV,
    PREPAY,
    Room,
    copy_turned,
)


@inner
def add_arrears(loan: Any, first: int, months: int, tables: Any, room: Room) -> None:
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
