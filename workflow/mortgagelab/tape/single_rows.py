"""Make reports for tables with one row for each loan: a snapshot, or loans with their ends."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.errors import InputError, notice
from mortgagelab.months import format_month, month_number, parse_month
from mortgagelab.tape.dating import bulk_end
from mortgagelab.tape.dating import date_snapshot as date_snapshot
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.ledger import Page
from mortgagelab.tape.schema import ACTIVE, DECLARED, DEFAULT, PREPAID, REMOVED, STATUSES
from mortgagelab.tape.terms import share_owed

_FORECLOSURE_ARREARS = 4
_LOANS_AT_A_TIME = 2000
_CONDITION = ["status", "modified", "mi_cancelled", "deferred_balance"]


def report_snapshot(intake: Intake, loans: pd.DataFrame, page: Page) -> pd.DataFrame:
    """One report for each loan that is outstanding. Returns those loans."""
    loans = page.drop(loans, "a total", "all", _is_total(loans.closing_balance))
    if (unborn := loans.origination > loans.month).mean() > 0.2 and unborn.sum() > 1:
        raise InputError(
            f"tape.files: the snapshot is dated {format_month(loans.month.max())}, but "
            f"{unborn.sum():,} of its {len(loans):,} loans were made later. Correct the period or "
            "the origination in tape.columns, or tape.snapshot_month or as_of."
        )
    loans = page.drop(loans, "made after the snapshot", "origination", unborn)
    gone = loans.exit.isin([DEFAULT, PREPAID, REMOVED]) | (loans.closing_balance == 0)
    gone |= (loans.exit == DECLARED) & loans.closing_balance.isna()
    in_default = loans.status >= STATUSES.index("default")
    mild = in_default & ~gone & ~(loans.delinquency > 0)
    page.change(loans, "in default, so 120 days late", "delinquency", mild, _FORECLOSURE_ARREARS)
    loans = page.drop(loans, "no longer outstanding", "closing_balance", gone)
    scheduled = loans.original_balance * share_owed(loans, loans.month - loans.first_payment + 1)
    if count := page.fill(loans, "from the schedule", "closing_balance", scheduled.round(2)):
        notice(f"Loans with no current balance are given the scheduled one: {count:,}.")
    loans = page.drop(loans, "no balance", "closing_balance", ~(loans.closing_balance > 0))
    rate = loans.rate.fillna(loans.original_rate)
    columns = {
        name: loans[name] for name in ("month", "closing_balance", "delinquency", *_CONDITION)
    }
    left = loans.remaining_term.fillna(loans.maturity - loans.month)
    _spool(intake, loans, np.arange(len(loans)), rate=rate, remaining_term=left, **columns)
    return loans


def _is_total(balances: pd.Series) -> pd.Series:
    """A total that has no label shows only by being the sum of the rest."""
    return ((2 * balances - balances.sum()).abs() < 0.02) & (balances.count() > 3)


def report_spells(intake: Intake, loans: pd.DataFrame, page: Page) -> pd.DataFrame:
    """A report for every month of each loan's life, on its schedule. Returns the loans."""
    settings = intake.settings
    _find_ends(loans, page, settings.snapshot_month)
    loans = page.drop(loans, "left, but has no end date", "end", loans.end.isna())
    loans = page.drop(loans, "ends before it starts", "end", loans.end < loans.origination)
    start = np.minimum(loans.first_payment, loans.end)
    if "entry" in loans:
        start = np.fmax(start, loans.entry)
    if settings.observed_from:
        start = np.maximum(start, parse_month(settings.observed_from))
    loans = page.drop(
        loans.assign(start=start), "ended before it was observed", "end", start > loans.end
    )
    # The row of a default shows what was owed. In the last month it must not pass for a live loan.
    loans["repaid"] = loans.exit.isin([PREPAID, REMOVED]).astype(float)
    loans.loc[(loans.exit == DEFAULT) & (loans.end == loans.end.max()), "repaid"] = 1.0
    for first in range(0, len(loans), _LOANS_AT_A_TIME):
        _report_months(intake, loans.iloc[first : first + _LOANS_AT_A_TIME])
    losses = loans.reindex(columns=["loan_id", "loss", "severity", "mi_recovery", "resolved"])
    intake.losses.append(losses.assign(month=loans.end)[loans.exit.isin([DEFAULT, DECLARED])])
    return loans


def _find_ends(loans: pd.DataFrame, page: Page, given: str | None) -> None:
    dates = loans.reindex(columns=["end", "default_date", "payoff_date"])
    exits = loans.exit.mask(loans.status >= STATUSES.index("default"), DEFAULT)
    exits = exits.mask(dates.payoff_date.notna() & (exits == ACTIVE), PREPAID)
    exits = exits.mask(
        dates.default_date.notna() & ~(dates.payoff_date < dates.default_date), DEFAULT
    )
    dated = dates.default_date.where(exits == DEFAULT, dates.payoff_date)
    end = dated.fillna(dates.end)
    if loans.month.nunique() > 1:  # each row is its loan's last report
        end = end.fillna(loans.month)
    today = datetime.date.today()
    if (end > month_number(today.year, today.month)).mean() > 0.1:
        raise InputError(
            f"tape.files: end dates run to {format_month(end.max())}, as maturities do. If that is "
            "what they are, name their column as maturity in tape.columns."
        )
    last = np.nanmax([end.max(), loans.origination.max(), loans.month.max()])
    if given:
        last = parse_month(given)
    elif loans.month.notna().any():
        last = bulk_end(loans.month)
    later = end > last
    page.record("after the tape's last month, so still running", "end", later, "changed")
    exits, end = exits.mask(later, ACTIVE), end.mask(later, last)
    left = (exits == ACTIVE) & (end < last) & ~loans.exit_stated & dates.payoff_date.isna().all()
    if (lost := left & (loans.reindex(columns=["loss", "severity"]) > 0).any(axis=1)).any():
        raise InputError(
            f"tape.files: loan {loans.loan_id[lost].iloc[0]} ends without a default, as if "
            "prepaid, but has a loss. Name the column that says how loans ended in tape.columns."
        )
    if count := page.record("ended early without a default, so prepaid", "exit", left, "changed"):
        notice(
            f"Loans that end before {format_month(last)} without a default count as prepaid: "
            f"{count:,}."
        )
    declared = (exits == DEFAULT) & (loans.exit != DEFAULT)
    loans["exit"] = exits.mask(left, PREPAID).mask(declared, DECLARED)
    loans[_CONDITION] = loans[_CONDITION].astype(float).mask(later, 0)
    loans["end"] = end.mask(end.isna() & (exits == ACTIVE), last)


def _report_months(intake: Intake, loans: pd.DataFrame) -> None:
    counts = (loans.end - loans.start + 1).to_numpy(np.int64)
    row = np.repeat(np.arange(len(loans)), counts)
    own = loans.select_dtypes("number").iloc[row].reset_index(drop=True)
    month = own.start + np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    final = month == own.end
    balance = (own.original_balance * share_owed(own, month - own.first_payment + 1)).round(2)
    balance = balance.mask(final & (own.closing_balance > 0), own.closing_balance)
    _spool(
        intake,
        loans,
        row,
        month=month,
        closing_balance=balance.mask(final & (own.repaid == 1), 0),
        rate=own.rate.where(final).fillna(own.original_rate).fillna(own.rate),
        delinquency=own.delinquency.where(final),
        exit=own.exit.where(final, ACTIVE),
        remaining_term=own.remaining_term.where(final & (own.month == own.end)),
        **{name: own[name].where(final, 0) for name in _CONDITION},
    )


def _spool(intake: Intake, loans: pd.DataFrame, row: np.ndarray, **columns: Any) -> None:
    place = {name: loans[name].to_numpy()[row] for name in ("file", "line")}
    numbers = intake.spool.number(loans.loan_id.to_numpy())[row]
    intake.spool.add(columns | place | {"loan": numbers})
    page = intake.ledger.page("panel", "reading")
    page.record("rows made from the loans", "all", len(row), "read")
