"""A pool: described loans with the month, age, balance and rate that they start from."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.arrays import IntArray
from mortgagelab.contracts.amortisation import scheduled_balance
from mortgagelab.errors import InputError, notice
from mortgagelab.hazards.arrears import DEFAULT_STATUSES
from mortgagelab.months import format_month, to_months
from mortgagelab.tape.tables import period_ends, read_batches

# What a pool may know of a loan that was not known at its origination
LATER_COLUMNS = (
    *("status", "modified", "deferred_balance", "remaining_months", "mi_cancelled"),
    *("was_late", "payment_state", "default_status_scale", "prepay_status_scale"),
)
_REPORTED = list(LATER_COLUMNS[:5])
# Months past maturity at which a loan is late, and in default. One month may be a date's rounding.
_LATE_AFTER, _DEFAULT_AFTER = 2, 3
# A modification that shows no new maturity is taken to have stretched the loan to this term.
_MODIFIED_TERM, _LEAST_MODIFIED_MONTHS = 480, 60


def reports_of(files: Iterable[str | Path], month: int) -> pd.DataFrame:
    """A month's rows of a clean panel and of its rows after default."""
    return pd.concat(b[period_ends(b) == month] for file in files for b in read_batches(file))


def outstanding_pool(panel: pd.DataFrame, described: pd.DataFrame, month: int) -> pd.DataFrame:
    """The loans that were reported as outstanding at the end of a month, in default or not."""
    rows = panel[period_ends(panel) == month]
    state = pd.DataFrame(
        {
            "loan_id": rows.loan_id,
            "month": month,
            "age": rows.age.astype(np.int64),
            # Vendors mask some balances as zero or blank; the last known one stands.
            "balance": rows.closing_balance.where(rows.closing_balance > 0, rows.balance),
            "rate": rows.rate,
            "delinquency": rows.delinquency.astype(float),
            "by_status": True,
            **rows.filter(_REPORTED),
        }
    )
    pool = state.merge(described.drop(columns=_REPORTED, errors="ignore"), on="loan_id")
    pool["was_late"] = pool.loan_id.isin(defaulted_but_held(rows, described, month))
    running = (pool.outcome == "active") | (to_months(pool.last_period) > month)
    pool = _mark_overdue(pool[running | pool.was_late])
    unreported = (to_months(described.first_period) <= month) & (
        to_months(described.last_period) > month
    )
    if in_gap := int(
        (unreported & described.first_period.notna() & ~described.loan_id.isin(pool.loan_id)).sum()
    ):
        notice(f"Loans with no report for {format_month(month)} are not in the pool: {in_gap:,}.")
    return _runnable(pool, f"at {format_month(month)}")


def defaulted_but_held(rows: pd.DataFrame, described: pd.DataFrame, month: int) -> pd.Series:
    """The ids of loans that have defaulted by a month, and that its rows still show on the books.
    A tape that ends every loan's rows at its default holds none."""
    defaulted = described[described.outcome == "default"]
    defaulted = defaulted[to_months(defaulted.last_period) <= month]
    rows = rows[rows.loan_id.isin(defaulted.loan_id) & (rows.closing_balance != 0)]
    followed = (rows.defaulted == 0) | rows.delinquency.notna()
    return rows.loan_id[followed & (rows.prepaid == 0)]


def _mark_overdue(pool: pd.DataFrame) -> pd.DataFrame:
    """A balance that is still owed after its last due date is late, whatever the tape calls it."""
    blank = {name: np.nan for name in (*_REPORTED, "balloon_months") if name not in pool}
    pool = pool.assign(**blank).astype({"status": object, "remaining_months": float})
    overdue = pool.age - np.fmin(pool.term_months, pool.balloon_months)
    overdue = overdue.where(pool.remaining_months.isna(), 0)
    if (stretched := (overdue >= 0) & (pool.modified == 1)).any():
        notice(
            f"Modified loans that have outlived their term, and show no new one, are given "
            f"{_MODIFIED_TERM} months in all: {stretched.sum():,}."
        )
        left = (_MODIFIED_TERM - pool.age).clip(lower=_LEAST_MODIFIED_MONTHS)
        pool["remaining_months"] = pool.remaining_months.mask(stretched, left)
    if (late := (overdue >= _LATE_AFTER) & ~stretched).any():
        failed = late & (overdue >= _DEFAULT_AFTER)
        notice(
            f"Loans that are still owed after their maturity count as late, and after "
            f"{_DEFAULT_AFTER} months as in default: {late.sum():,}, with a balance of "
            f"{pool.balance[late].sum():,.0f}, such as {pool.loan_id[late].iloc[0]}. If they were "
            "extended, give their new maturity."
        )
        pool["delinquency"] = pool.delinquency.mask(late, np.fmax(pool.delinquency, overdue))
        pool["status"] = pool.status.mask(failed & ~pool.status.isin(DEFAULT_STATUSES), "default")
    return pool


def entering_pool(rows: pd.DataFrame, described: pd.DataFrame) -> pd.DataFrame:
    """Loans as they stood at the start of the given panel rows, one row for each."""
    return entering_state(rows).merge(described, on="loan_id")


def entering_state(rows: pd.DataFrame) -> pd.DataFrame:
    """The columns of `entering_pool` that come from the panel."""
    state = pd.DataFrame(
        {
            "loan_id": rows.loan_id,
            "month": to_months(rows.period) - 1,
            "age": (rows.age - rows.months).astype(np.int64),
            "balance": rows.balance,
            "rate": rows.rate,
            "delinquency": np.nan,
            "by_status": False,
        }
    )
    return state.dropna(subset=["balance", "rate"])


def origination_pool(described: pd.DataFrame) -> pd.DataFrame:
    """Every loan as it stood before its first payment, each in a month of its own."""
    return _runnable(
        _on_schedule(described, to_months(described.first_payment) - 1), "at origination"
    )


def scheduled_pool(described: pd.DataFrame, month: int) -> pd.DataFrame:
    """For a tape of originations alone: the loans made by a month, had all paid as agreed."""
    notice(
        f"The tape has no balances or exits, so every loan made by {format_month(month)} is taken "
        "as outstanding then, at its scheduled balance."
    )
    made = to_months(described.origination) <= month
    if not made.all():
        notice(
            f"Loans made after {format_month(month)} are not in the pool: {(~made).sum():,}, such "
            f"as {described.loan_id[~made].iloc[0]}. A later as_of takes them in."
        )
    pool = _on_schedule(described[made], month)
    due = np.fmin(pool.term_months, pool.get("balloon_months", np.nan))
    return _runnable(pool[pool.age < due], f"at {format_month(month)}")


def balance_on_schedule(loans: pd.DataFrame, age: IntArray) -> pd.Series:
    """What is owed after `age` payments at the original rate."""
    waiting = np.minimum(loans.interest_only_months, loans.term_months - 1)
    return scheduled_balance(
        loans.original_balance, loans.original_rate, loans.term_months - waiting, age - waiting
    )


def _on_schedule(loans: pd.DataFrame, month: IntArray | int) -> pd.DataFrame:
    age = np.maximum(month - to_months(loans.first_payment) + 1, 0)
    return loans.assign(
        month=month,
        age=age,
        balance=balance_on_schedule(loans, age),
        rate=loans.original_rate,
        delinquency=np.nan,
        by_status=False,
    )


def _runnable(pool: pd.DataFrame, when: str) -> pd.DataFrame:
    known = (pool.balance > 0) & pool.rate.notna()
    if not known.any():
        raise InputError(
            f"No loan with a balance and a rate is outstanding {when}. Set an earlier as_of."
        )
    if lacking := int((~known).sum()):
        notice(f"Loans with no balance or no rate {when} are not in the pool: {lacking:,}.")
    return pool[known].reset_index(drop=True)
