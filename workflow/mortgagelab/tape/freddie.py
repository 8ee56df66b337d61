"""Freddie Mac's single-family loan-level files, of every generation."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import notice
from mortgagelab.files.numbers import parse_number, tidy
from mortgagelab.months import month_number
from mortgagelab.tape.agencies import (
    LastReported,
    agency_delinquency,
    agency_exits,
    agency_loans,
    agency_status,
    forgone_interest,
)
from mortgagelab.tape.dating import name_loans
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.ledger import Page
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.schema import DEFAULT, REMOVED
from mortgagelab.tape.values import Values

_SENTINELS = {"fico": 9999} | dict.fromkeys(
    ("original_cltv", "dti", "original_ltv", "mi_coverage"), 9.99
)
_INTEREST_ONLY_MONTHS = 120  # the files have only a flag
_CREDITS = ["sale_proceeds", "mi_recovery", "other_recoveries", "expenses"]
_TOLERANCE = 1.0  # dollars
_WIDTH_OF_JULY_2026 = 35
_CONVERTED_MONTHS = 3  # a first payment is often a month or two later than usual


def read(intake: Intake, part: Part, file: int) -> None:
    if part.role == "loans":
        if batches := [_loans(values) for values in intake.batches(part, file, "loans")]:
            loans = pd.concat(batches, ignore_index=True)
            page = intake.ledger.page("loans", "business")
            _date_by_id(loans, page)
            _doubt_documentation(loans, page, Path(part.sheet.name).name)
            intake.loans.append(loans)
        return
    sales, reported = [], LastReported()
    for values in intake.batches(part, file, "panel"):
        month, exits = values.month("period"), agency_exits(values)
        delinquency, owned = agency_delinquency(values)
        _remove_reperforming(values, exits, delinquency)
        balance, rate = values.number("current_balance"), values.number("rate")
        deferred = values.number("deferred_balance")
        intake.add_reports(
            values,
            month,
            closing_balance=balance,
            rate=rate,
            delinquency=delinquency,
            status=agency_status(values, owned),
            modified=values.flag("modified"),
            mi_cancelled=values.flag("mi_cancelled"),
            deferred_balance=deferred,
            remaining_term=values.number("remaining_term"),
            exit=exits,
        )
        sold = np.flatnonzero(exits == DEFAULT)
        last = reported.at(values, sold, balance=balance, rate=rate, deferred=deferred)
        if len(sold):
            sales.append(_sales(values.take(sold), month[sold], last))
    if sales:
        page = intake.ledger.page("panel", "business")
        newest = part.body.width >= _WIDTH_OF_JULY_2026
        sold_loans = pd.concat(sales, ignore_index=True)
        intake.losses.append(_losses(sold_loans, page, newest, intake.settings.deduct_make_whole))


def _remove_reperforming(values: Values, exits: np.ndarray, delinquency: FloatArray) -> None:
    """Until there was a code 16, sales of loans that were paying again shared the code 15."""
    rows = np.flatnonzero((exits == DEFAULT) & (delinquency == 0))
    rows = rows[values.take(rows).decode("zero_balance_code", parse_number) == 15]
    values.page.at("business").record("sold while up to date", "exit", len(rows), "changed")
    exits[rows] = REMOVED


def _loans(values: Values) -> pd.DataFrame:
    loans = agency_loans(values)
    for field, sentinel in _SENTINELS.items():
        values.page.erase(loans, "the vendor's code for unknown", field, loans[field] == sentinel)
    # There is no origination date; the first payment is usually due in the second month after it.
    loans["origination"] = loans.first_payment - 2
    loans["mi_ended"] = values.flag("mi_cancelled").astype(float)
    loans["interest_only_months"] = np.nan
    values.page.change(
        loans,
        "interest only, taken to be for ten years",
        "interest_only_months",
        values.word("interest_only") == "yes",
        _INTEREST_ONLY_MONTHS,
    )
    return loans


def _date_by_id(loans: pd.DataFrame, page: Page) -> None:
    """A loan that was converted, or modified by its seller, shows its new first payment. Its id
    still holds the quarter in which it was made."""
    # The year and quarter are among the first six characters, which few ids tell apart.
    starts = loans.loan_id.str[:6]
    end = starts.map({start: _quarter_end(start) for start in starts.unique()}).astype(float)
    late = loans.origination - end
    if (late.abs() > 12).mean() > 0.5:  # these ids were made up
        return
    if (late > _CONVERTED_MONTHS).any():
        notice(
            "Loans whose first payment is long after the quarter in their id are dated by the "
            f"id: {name_loans(loans[late > _CONVERTED_MONTHS], 'first_payment')}."
        )
    made = end.mask(late > _CONVERTED_MONTHS, end - 1)
    page.change(loans, "from the quarter in the id", "origination", late > 0, made)


def _quarter_end(start: str) -> float:
    if found := re.match(r"[FA]\d?(\d\d)Q([1-4])", start):
        year = int(found[1])
        return month_number(year + (1900 if year > 80 else 2000), 3 * int(found[2]))
    return np.nan


def _doubt_documentation(loans: pd.DataFrame, page: Page, name: str) -> None:
    """The Standard set has only fully documented, amortising loans at fixed rates."""
    other = (loans["product"] == "arm") | loans.interest_only_months.notna()
    if other.any() or "_excl" in name.lower():
        page.erase(loans, "unstated in the Non-Standard set", "documentation", loans.index >= 0)
        notice(
            f"{name} is of Freddie Mac's Non-Standard set, which does not say how a loan was "
            "documented. tape.assume.documentation can."
        )


def _sales(values: Values, month: FloatArray, last: dict[str, FloatArray]) -> pd.DataFrame:
    amounts = [*_CREDITS[1:], "actual_loss", "removal_balance", "accrued_interest"]
    sales = values.frame(
        **{name: values.number(name) for name in amounts},
        month=month,
        sale_proceeds=values.number("sale_proceeds", counted=False),  # U is unknown
        covered=values.is_among("sale_proceeds", "C"),  # they met the whole debt and the expenses
        repurchased=values.decode("defect", lambda text: tidy(text) != "n") == 1,
    )
    interest = forgone_interest(last, last["balance"], month - values.month("last_paid"))
    sales["claim"] = (sales.removal_balance + sales.accrued_interest.abs().fillna(0)).fillna(
        pd.Series(last["balance"] + interest)
    )
    return sales.assign(unstated=not values.has("actual_loss"))


def _losses(sales: pd.DataFrame, page: Page, newest: bool, deduct_make_whole: bool) -> pd.DataFrame:
    """Losses as positive amounts before mortgage insurance, whatever signs the file uses.

    The guides show proceeds and losses as positive. Files until July 2026 show losses as
    negative, and later ones show proceeds as negative.
    """
    credit_sign = np.sign(np.sign(sales.sale_proceeds).sum()) or (-1 if newest else 1)
    credits = credit_sign * sales[_CREDITS].fillna(0)
    computed = (sales.claim - credits.sum(axis=1)).where(sales.sale_proceeds.notna())
    parts, reported = computed.where(sales.removal_balance.notna()), sales.actual_loss
    agreeing = {sign: (sign * reported - parts).abs() <= _TOLERANCE for sign in (1, -1)}
    # Old files lack some parts. There, most sales are taken to have made a loss.
    votes = int(agreeing[1].sum() - agreeing[-1].sum()) or np.sign(reported).sum()
    loss_sign = int(np.sign(votes)) or (1 if newest else -1)
    reconciled = agreeing[loss_sign]
    # A zero stands in for the loss where proceeds are unknown or the seller bought the loan back.
    placeholder = (reported == 0) & ~reconciled & (sales.repurchased | parts.notna())
    stated = reported.notna() & sales.sale_proceeds.notna() & ~placeholder
    page.record("equals the sum of its parts", "loss", stated & reconciled, "checked")
    page.flag("differs from the sum of its parts", "loss", stated & parts.notna() & ~reconciled)
    loss = (loss_sign * reported).where(stated, computed.where(sales.unstated))
    page.record("computed from its parts", "loss", sales.unstated & loss.notna(), "changed")
    # What the seller paid to make a loss whole is among the other recoveries.
    unaided = computed + credits.other_recoveries
    made_whole = loss.fillna(0) if deduct_make_whole else unaided
    loss = (loss.mask(sales.repurchased, made_whole) + credits.mi_recovery).mask(sales.covered, 0)
    unknown = reported.notna() & loss.isna()
    page.record("a stand-in for an unknown loss", "loss", unknown, "set to unknown")
    return sales[["loan_id", "month"]].assign(
        loss=loss.round(2),
        mi_recovery=credit_sign * sales.mi_recovery + 0.0,
        resolved=sales.month.where(loss.notna()),
    )
