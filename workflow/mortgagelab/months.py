"""Calendar months as integers counted from January 1970, which is NumPy's datetime64[M]."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mortgagelab.arrays import IntArray, Numeric

_NO_DATE = np.iinfo(np.int64).min
_TICKS_IN_A_DAY = {
    np.dtype(f"datetime64[{unit}]"): 86_400 * 1000**power
    for power, unit in enumerate(("s", "ms", "us", "ns"))
}


def month_number(year: Numeric, month: Numeric) -> Numeric:
    return (year - 1970) * 12 + month - 1


def parse_month(text: str) -> int:
    """The number of a month written as 2007-12."""
    return int(np.datetime64(text, "M").astype(np.int64))


def format_month(month: int) -> str:
    return str(np.datetime64(int(month), "M"))


def to_months(dates: ArrayLike) -> IntArray:
    values = np.asarray(dates)
    if values.size > 1000 and (ticks := _TICKS_IN_A_DAY.get(values.dtype)):
        days = values.view(np.int64) // ticks
        first, last = int(days.min()), int(days.max())
        if last - first < values.size and first > _NO_DATE // ticks:  # convert each day once
            calendar = np.arange(first, last + 1).view("datetime64[D]").astype("datetime64[M]")
            return calendar.view(np.int64).take(np.subtract(days, first, out=days), mode="clip")
    return values.astype("datetime64[M]").astype(np.int64)


def to_dates(months: ArrayLike) -> NDArray[np.datetime64]:
    """The first day of each month."""
    return np.asarray(months, dtype=np.int64).astype("datetime64[M]").astype("datetime64[ms]")


def year_of(months: Numeric) -> Numeric:
    return 1970 + months // 12
