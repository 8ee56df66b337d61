"""Date a pool by its bulk, so that a stray date does not move every loan."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.errors import InputError, notice
from mortgagelab.months import format_month, month_number, parse_month
from mortgagelab.tape.ledger import Page
from mortgagelab.tape.schema import ACTIVE
from mortgagelab.tape.terms import payments_made

_STRAY_SHARE = 0.01
_FEWEST_LOANS = 20  # among fewer, no loan is a stray
_LONGEST_PAUSE = 3  # months
_NAMED = 5
_DISAGREEMENT = 6  # months between two signs of a snapshot's date
_REMEDY = "Set tape.snapshot_month, as in 2024-06."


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


def date_snapshot(
    loans: pd.DataFrame, page: Page, given: str | None, last_resort: str | None
) -> None:
    """Put every loan in the snapshot's month."""
    if loans.month.notna().any():
        month = _date_reports(loans)
    else:
        month = parse_month(given) if given else _infer_month(loans, last_resort)
    running = (loans.exit == ACTIVE) & (loans.closing_balance != 0)
    stale = running & (loans.month < month - 12)
    if stale.sum() > max(1, 5 * _STRAY_SHARE * len(loans)) and not given:
        raise InputError(
            f"tape.files: the rows are dated from {format_month(loans.month.min())} to "
            f"{format_month(month)}, so they are not of one pool at one time. In tape.columns, "
            "name those dates as the origination, or name the column that says which loans ended. "
            f"If all are outstanding, set tape.snapshot_month to {format_month(month)}."
        )
    if count := page.flag("reported before the snapshot's month", "period", loans.month < month):
        notice(
            f"Loans dated before {format_month(month)} are taken as they stood then: {count:,}. "
            "If those dates are originations, name their column in tape.columns."
        )
    behind = (month - loans.month).fillna(0).clip(lower=0)
    loans["age"] += behind
    loans["remaining_term"] -= behind
    loans["month"] = float(month)


def _infer_month(loans: pd.DataFrame, last_resort: str | None) -> int:
    latest = bulk_end(loans.origination.fillna(loans.first_payment - 2))
    # A modification may have reset the age and the term.
    start = (loans.first_payment - 1).fillna(loans.origination).mask(loans.modified)
    left = loans.remaining_term
    # Each sign of the month, with how much later it may be: extra payments shorten what remains.
    signs = {
        "the loans' dates and ages": (start + loans.age, _DISAGREEMENT),
        "the maturities and remaining terms": (loans.maturity - left, 60),
        "the loans' dates and remaining terms": (start + loans.term_months - left, 60),
        "the dates to which interest is paid": (loans.paid_through, _DISAGREEMENT),
    }
    stated = {sign: m.quantile(0.5, "lower") for sign, (m, _) in signs.items() if m.notna().any()}
    guesses = {f"from {sign}": month for sign, month in stated.items()} | {
        "when the schedules reach the balances": (start + payments_made(loans)).quantile(
            0.5, "lower"
        ),
        "the month of the last origination": latest,
        "the latest month known": parse_month(last_resort) if last_resort else np.nan,
    }
    reason = next((reason for reason, month in guesses.items() if not np.isnan(month)), None)
    if reason is None:
        raise InputError(f"tape.files: nothing dates the snapshot. {_REMEDY}")
    month, today = int(guesses[reason]), datetime.date.today()
    against: dict[str, Any] = {
        s: m for s, m in stated.items() if not -_DISAGREEMENT <= m - month <= signs[s][1]
    }
    if stated and latest > month + _DISAGREEMENT:
        against["the last originations"] = latest
    if month > (now := month_number(today.year, today.month)) + _DISAGREEMENT:
        against["the calendar"] = now
    for sign, other in against.items():
        raise InputError(
            f"tape.files: the snapshot has no date. It would be {format_month(month)}, {reason}, "
            f"but by {sign} it is {format_month(other)}. {_REMEDY}"
        )
    month = int(np.fmax(month, latest))
    notice(
        f"The snapshot has no date, and is taken to be of {format_month(month)}, {reason}. "
        "tape.snapshot_month sets another."
    )
    return month


def _date_reports(loans: pd.DataFrame) -> int:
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
