"""The engine's work space. A sheet holds a stretch of months, as [path, field, month]."""

from typing import Any, NamedTuple

import numpy as np

from mortgagelab.compiling import aligned_empty, apart
from mortgagelab.hazards.arrears import MOST_PAYMENTS
from mortgagelab.lanes.access import SQUARE, transpose_square

# The fields of the economy's sheet. The first two are the terms that a region's loans share.
REGION_DEFAULT, REGION_PREPAY, PRICE, UNEMPLOYMENT, SURVEY, LOW = range(6)
RECENT_LOW, SHORT, PRICE_A_YEAR_AGO, PRICE_AT_SALE, ECONOMY_FIELDS = range(6, 11)
# The fields of a loan's sheet. Those of its schedule come first.
BALANCE, RATE, PRINCIPAL, DEFAULT_LOG, PREPAY_LOG, INTEREST = range(6)
DEFAULT, PREPAY, LTV, CHANCES, LOAN_FIELDS = range(6, 11)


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


@apart
def copy_turned(source: Any, rows: Any, sheet: Any, field: int) -> None:
    """sheet[path, field, month] = source[rows[month], path], for one path or for all lanes."""
    target = sheet[:, field]
    if len(target) == 1:
        for month in range(len(rows)):
            target[0, month] = source[np.uint64(rows[month]), 0]
        return
    for month in range(0, len(rows), SQUARE):
        for path in range(0, len(target), SQUARE):
            transpose_square(source, rows, target, path, month)
