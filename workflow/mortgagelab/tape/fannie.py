"""Fannie Mae's single-family loan performance data: the old pair of files, and the single file."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.files.numbers import parse_number
from mortgagelab.tape.agencies import (
    LastReported,
    agency_delinquency,
    agency_exits,
    agency_loans,
    agency_status,
    forgone_interest,
)
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.layouts import FANNIE_COSTS
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.schema import ACTIVE, DEFAULT, LOAN_COLUMNS
from mortgagelab.tape.values import Values

_CO_TERMS = ["classic_fico", "co_borrower_fico", "mi_type"]


def read(intake: Intake, part: Part, file: int) -> None:
    if part.role == "loans":
        intake.loans += map(_loans, intake.batches(part, file, "loans"))
        return
    reported = LastReported()
    for values in intake.batches(part, file, "panel"):
        month, exits, rate = values.month("period"), agency_exits(values), values.number("rate")
        balance, deferred = values.number("current_balance"), _deferred(values)
        # The first months' balances are masked as zero, and the old files leave the last one in.
        masked = (balance == 0) & (exits == ACTIVE)
        values.page.record(
            "masked, which is no payoff", "closing_balance", masked, "set to unknown"
        )
        delinquency, owned = agency_delinquency(values)
        intake.add_reports(
            values,
            month,
            closing_balance=np.where(exits == ACTIVE, np.where(masked, np.nan, balance), 0),
            rate=rate,
            delinquency=delinquency,
            status=agency_status(values, owned),
            modified=values.flag("modified"),
            mi_cancelled=values.flag("mi_cancelled"),
            deferred_balance=deferred,
            remaining_term=values.number("remaining_term"),
            exit=exits,
        )
        terms = _loans if part.role == "both" else lambda rows: rows.frame(["metro"])
        intake.describe(values, month, [*LOAN_COLUMNS, *_CO_TERMS], terms)
        sold = np.flatnonzero(exits == DEFAULT)
        last = reported.at(values, sold, balance=balance, rate=rate, deferred=deferred)
        if len(sold):
            intake.losses.append(_losses(values.take(sold), last).assign(month=month[sold]))


def _deferred(values: Values) -> FloatArray:
    """What modifications and payment deferrals have set aside, which bears no interest."""
    modified = np.nan_to_num(values.number("deferred_balance"))
    deferred = np.nan_to_num(values.number("deferred_payments"))
    return np.where(modified == deferred, modified, modified + deferred)


def _loans(values: Values) -> pd.DataFrame:
    loans = agency_loans(values)
    # R is a refinance without cash out here, and one of unknown kind in Freddie Mac's files.
    loans["purpose"] = loans.purpose.mask(values.is_among("purpose", "R"), "rate_refinance")
    loans["fico"] = np.fmin(loans.fico, values.number("co_borrower_fico"))
    loans["fico"] = loans.fico.fillna(pd.Series(values.number("classic_fico")))
    loans["mi_coverage"] = loans.mi_coverage.fillna(0)  # blank where there is no insurance
    payer = values.decode("mi_type", parse_number)  # the borrower, the lender or an investor
    loans["lender_paid_mi"] = np.where(payer >= 1, payer > 1, np.nan)
    loans["interest_only_months"] = values.month("first_amortising") - loans.first_payment
    return loans


def _losses(values: Values, last: dict[str, FloatArray]) -> pd.DataFrame:
    """The balance, forgiven principal, forgone interest and costs, less the proceeds. Insurance
    is counted apart, and what the seller paid to make the loss whole only if the user asks."""

    def total(*names: str) -> FloatArray:
        return np.nansum([values.number(name) for name in names], axis=0)

    removed, sold = values.number("removal_balance"), values.month("resolved")
    owed = np.where(removed > 0, removed, last["balance"])
    rate = np.where(
        np.isnan(last["rate"]), values.uncounted().number("original_rate"), last["rate"]
    )
    interest = forgone_interest(last | {"rate": rate}, owed, sold - values.month("last_paid"))
    costs, proceeds = total(*FANNIE_COSTS), total("sale_proceeds", "other_recoveries")
    insurance, made_whole = total("mi_recovery"), total("make_whole")
    # Costs and proceeds are published some months after the sale.
    published = np.any([costs, proceeds, insurance, made_whole], axis=0) & ~np.isnan(sold)
    proceeds += made_whole * values.settings.deduct_make_whole
    loss = np.where(published, owed + total("forgiven") + interest + costs - proceeds, np.nan)
    final = ~np.isnan(loss)
    values.page.at("business").record("computed from its parts", "loss", final, "changed")
    return values.frame(
        loss=loss.round(2),
        mi_recovery=np.where(final, insurance, np.nan),
        resolved=np.where(final, sold, np.nan),
    )
