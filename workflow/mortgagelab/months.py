"""Calendar months as integers counted from January 1970, which is NumPy's datetime64[M]."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mortgagelab.arrays import IntArray, Numeric


def month_number(year: Numeric, month: Numeric) -> Numeric:
    return (year - 1970) * 12 + month - 1


def parse_month(text: str) -> int:
    """The number of a month written as 2007-12."""
    return int(np.datetime64(text, "M").astype(np.int64))


def format_month(month: int) -> str:
    return str(np.datetime64(int(month), "M"))


def to_months(dates: ArrayLike) -> IntArray:
    return np.asarray(dates).astype("datetime64[M]").astype(np.int64)


def to_dates(months: ArrayLike) -> NDArray[np.datetime64]:
    """The first day of each month."""
    return np.asarray(months, dtype=np.int64).astype("datetime64[M]").astype("datetime64[ms]")


def year_of(months: Numeric) -> Numeric:
    return 1970 + months // 12
