"""A synthetic tape as a lender's own tables, with the headers and words that lenders use."""

import numpy as np
import pandas as pd

from mortgagelab.months import to_dates
from mortgagelab.synthetic.agency_fields import per_report, sale_accounts
from mortgagelab.synthetic.loans import SyntheticTape

_ENDINGS = {"": "Current", "prepaid": "Paid off", "default": "Liquidated", "removed": "Sold"}


def terms_table(tape: SyntheticTape) -> pd.DataFrame:
    loans = tape.loans
    return pd.DataFrame(
        {
            "Loan Number": loans.loan_id,
            "Origination Date": to_dates(loans.origination),
            "First Payment Date": to_dates(loans.first_payment),
            "Original Term": loans.term_months,
            "Original Balance": loans.original_balance,
            "Original Rate (%)": (100 * loans.original_rate).round(3),
            "LTV": loans.original_ltv,
            "CLTV": loans.original_cltv,
            "Credit Score": loans.fico.astype(int),
            "DTI": loans.dti,
            "MI %": (100 * loans.mi_coverage).round(),
            "State": loans.state,
            "MSA": loans.metro,
            "Occupancy": loans.occupancy.str.replace("_", " ").str.title(),
            "Purpose": loans.purpose.str.replace("_", "-"),
            "Property Type": loans.property_type,
            "Doc Type": "Full",
            "Product": "Fixed",
            "Lien": "First",
        }
    )


def reports_table(tape: SyntheticTape) -> pd.DataFrame:
    """A row for each loan and month, to go with the table of terms or be joined to it."""
    reports, loans = tape.reports, tape.loans
    running = np.where(reports.owned, "REO", np.where(reports.delinquency, "Delinquent", "Current"))
    return pd.DataFrame(
        {
            "Loan Number": per_report(tape, loans.loan_id),
            "As Of Date": to_dates(reports.month + 1) - np.timedelta64(1, "D"),
            "Current UPB": reports.balance,
            "Current Rate": per_report(tape, loans.original_rate),
            "Days Past Due": 30 * reports.delinquency,
            "Status": per_report(tape, loans.exit.map(_ENDINGS)).where(reports.final, running),
            "Loss": per_report(tape, loans.loss).where(reports.final),
            "MI Recovery": per_report(tape, sale_accounts(loans).insurance).where(reports.final),
        }
    )


def spells_table(tape: SyntheticTape) -> pd.DataFrame:
    """A row for each loan, with when it was first seen and how it ended."""
    loans = tape.loans
    return terms_table(tape).assign(
        **{
            "Entry Date": to_dates(loans.first_payment + loans.first_age - 1),
            "End Date": to_dates(loans.exit_month),
            "Status": loans.exit.map(_ENDINGS),
            "Loss": loans.loss,
        }
    )


def snapshot_table(tape: SyntheticTape, month: int) -> pd.DataFrame:
    """The loans that were outstanding at the end of a month."""
    rows = reports_table(tape)[(tape.reports.month == month) & ~tape.reports.final]
    return terms_table(tape).merge(rows.drop(columns=["Loss", "MI Recovery"]))
