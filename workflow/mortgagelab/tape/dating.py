"""Date a pool by its bulk, so that a stray date does not move every loan."""

import numpy as np
import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.months import format_month

_STRAY_SHARE = 0.01
_FEWEST_LOANS = 20  # among fewer, no loan is a stray
_LONGEST_PAUSE = 3  # months
_NAMED = 5


def bulk_end(months: pd.Series) -> float:
    """The last month, but for a very few loans that follow an unusually long pause."""
    counts = months.value_counts().sort_index()
    if counts.sum() < _FEWEST_LOANS:
        return float(months.max())
    later = (counts.sum() - counts.cumsum()).to_numpy()
    pauses = np.diff(counts.index)
    for n in np.flatnonzero(later[:-1] <= max(1, _STRAY_SHARE * counts.sum())):
        if pauses[n] > max(_LONGEST_PAUSE, 2 * pauses[max(n - 12, 0) : n].max(initial=0)):
            return float(counts.index[n])
    return float(counts.index[-1])


def date_originations(loans: pd.DataFrame) -> int:
    end = int(bulk_end(loans.origination))
    if (stray := loans.origination > end).any():
        notice(
            f"The pool is dated {format_month(end)}, by the bulk of its loans. Those made much "
            f"later join it only with a later as_of: {name_loans(loans[stray], 'origination')}."
        )
    return end


def date_reports(loans: pd.DataFrame) -> int:
    """A snapshot's month: the last, unless most loans share another and very few are later."""
    usual = loans.month.mode().max()
    stray = loans.month > usual
    few = stray.sum() <= max(1, 5 * _STRAY_SHARE * len(loans))
    if not (few and (loans.month == usual).mean() > 0.5):
        return int(loans.month.max())
    if stray.any():
        notice(
            f"The snapshot is dated {format_month(usual)}, by the bulk of its loans. Those with a "
            f"later date are taken to be of that month too: {name_loans(loans[stray], 'month')}."
        )
    return int(usual)


def name_loans(loans: pd.DataFrame, date: str) -> str:
    """The latest few, each with one of its dates."""
    shown = loans.nlargest(_NAMED, date)
    names = ", ".join(
        f"{name} ({format_month(month)})"
        for name, month in zip(shown.loan_id, shown[date], strict=True)
    )
    return names + f" and {len(loans) - _NAMED:,} more" * (len(loans) > _NAMED)
