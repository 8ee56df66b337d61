"""Freddie Mac's single-family loan-level files, of every generation."""

import numpy as np
import pandas as pd

from mortgagelab.files.numbers import tidy
from mortgagelab.tape.agencies import agency_delinquency, agency_exits, agency_loans, agency_status
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.ledger import Page
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.schema import DEFAULT
from mortgagelab.tape.values import Values

_SENTINELS = {"fico": 9999} | dict.fromkeys(
    ("original_cltv", "dti", "original_ltv", "mi_coverage"), 9.99
)
_INTEREST_ONLY_MONTHS = 120  # the files have only a flag
_CREDITS = ["sale_proceeds", "mi_recovery", "other_recoveries", "expenses"]
_TOLERANCE = 1.0  # dollars
_WIDTH_OF_JULY_2026 = 35


def read(intake: Intake, part: Part, file: int) -> None:
    if part.role == "loans":
        intake.loans += map(_loans, intake.batches(part, file, "loans"))
        return
    sales = []
    for values in intake.batches(part, file, "panel"):
        month, exits = values.month("period"), agency_exits(values)
        delinquency, owned = agency_delinquency(values)
        intake.add_reports(
            values,
            month,
            closing_balance=values.number("current_balance"),
            rate=values.number("rate"),
            delinquency=delinquency,
            status=agency_status(values, owned),
            modified=values.flag("modified"),
            mi_cancelled=values.flag("mi_cancelled"),
            deferred_balance=values.number("deferred_balance"),
            remaining_term=values.number("remaining_term"),
            exit=exits,
        )
        if len(sold := np.flatnonzero(exits == DEFAULT)):
            sales.append(_sales(values.take(sold)).assign(month=month[sold]))
    if sales:
        page = intake.ledger.page("panel", "business")
        newest = part.body.width >= _WIDTH_OF_JULY_2026
        intake.losses.append(_losses(pd.concat(sales, ignore_index=True), page, newest))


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


def _sales(values: Values) -> pd.DataFrame:
    amounts = [*_CREDITS[1:], "actual_loss", "removal_balance", "accrued_interest"]
    return values.frame(
        **{name: values.number(name) for name in amounts},
        sale_proceeds=values.number("sale_proceeds", counted=False),  # U is unknown, C covered
        repurchased=values.decode("defect", lambda text: tidy(text) != "n") == 1,
    )


def _losses(sales: pd.DataFrame, page: Page, newest: bool) -> pd.DataFrame:
    """Losses as positive amounts before mortgage insurance, whatever signs the file uses.

    The guides show proceeds and losses as positive. Files until July 2026 show losses as
    negative, and later ones show proceeds as negative.
    """
    credit_sign = np.sign(np.sign(sales.sale_proceeds).sum()) or (-1 if newest else 1)
    parts = sales.removal_balance + sales.accrued_interest.abs().fillna(0)
    parts -= credit_sign * sales[_CREDITS].sum(axis=1)
    reported = sales.actual_loss
    agreeing = {sign: (sign * reported - parts).abs() <= _TOLERANCE for sign in (1, -1)}
    # Old files lack some parts. There, most sales are taken to have made a loss.
    votes = int(agreeing[1].sum() - agreeing[-1].sum()) or np.sign(reported).sum()
    loss_sign = int(np.sign(votes)) or (1 if newest else -1)
    reconciled = agreeing[loss_sign]
    # A zero stands in for the loss where proceeds are unknown or the seller bought the loan back.
    placeholder = (reported == 0) & ~reconciled & (sales.repurchased | parts.notna())
    final = reported.notna() & sales.sale_proceeds.notna() & ~placeholder
    page.record(
        "a stand-in for an unknown loss", "loss", reported.notna() & ~final, "set to unknown"
    )
    page.record("equals the sum of its parts", "loss", final & reconciled, "checked")
    page.flag("differs from the sum of its parts", "loss", final & parts.notna() & ~reconciled)
    insurance = credit_sign * sales.mi_recovery + 0.0
    return sales[["loan_id", "month"]].assign(
        loss=(loss_sign * reported + insurance.fillna(0)).where(final),
        mi_recovery=insurance,
        resolved=sales.month.where(final),
    )
