"""The columns of a clean tape, and the record that describes one."""

from typing import Literal

from pydantic import Field

from mortgagelab.errors import InputError
from mortgagelab.months import format_month, parse_month
from mortgagelab.stored import Record, Stored

# A reader supplies those that its layout has; the others stay unknown. Dates are first days of
# months. A loan's age is 1 in the month of its first payment.
LOAN_COLUMNS = {
    "loan_id": "VARCHAR",
    "origination": "DATE",
    "first_payment": "DATE",
    "term_months": "INTEGER",
    "original_balance": "DOUBLE",
    "original_rate": "DOUBLE",
    "original_ltv": "DOUBLE",
    "original_cltv": "DOUBLE",
    "fico": "DOUBLE",
    "dti": "DOUBLE",
    "state": "VARCHAR",  # two letters, or outside the US a region's own name
    "metro": "VARCHAR",  # five-digit CBSA or division code, or an area's own name
    "occupancy": "VARCHAR",  # owner, investor, second_home
    "purpose": "VARCHAR",  # as in vocabulary.MEANINGS
    "property_type": "VARCHAR",  # single_family, condo, coop, pud, townhouse, manufactured, other
    "documentation": "VARCHAR",  # full, low
    "product": "VARCHAR",  # frm, arm
    "fixed_months": "INTEGER",  # of an ARM, before its first reset
    "reset_months": "INTEGER",
    "margin": "DOUBLE",
    "initial_cap": "DOUBLE",
    "periodic_cap": "DOUBLE",
    "lifetime_cap": "DOUBLE",  # above the original rate
    "interest_only_months": "INTEGER",
    "penalty_months": "INTEGER",
    "mi_coverage": "DOUBLE",
    "default_multiplier": "DOUBLE",
    "prepay_multiplier": "DOUBLE",
    "severity_multiplier": "DOUBLE",
    "worst_delinquency": "SMALLINT",  # most payments ever behind, where a file gives it undated
    "current_value": "DOUBLE",  # of the house in a snapshot's month, where the snapshot gives it
    "lien": "INTEGER",  # 1, or 2 for any junior lien, whose original_ltv is of its own balance
    "guarantor": "VARCHAR",  # fha, va, usda
    "balloon_months": "INTEGER",  # the payment at which all falls due; term_months amortises
    "unsupported_product": "VARCHAR",  # in plain words, such as "line of credit"
    "zip3": "VARCHAR",  # the first three digits of a US ZIP code
    "rate_index": "VARCHAR",  # of an ARM: libor, sofr, treasury
    "lender_paid_mi": "TINYINT",  # 1 where the borrower does not pay for it, and cannot cancel it
}

PANEL_COLUMNS = {
    "loan_id": "VARCHAR",
    "period": "DATE",  # the period's first month
    "months": "SMALLINT",
    "age": "SMALLINT",
    "balance": "DOUBLE",
    "closing_balance": "DOUBLE",
    "rate": "DOUBLE",
    "delinquency": "SMALLINT",
    "defaulted": "TINYINT",
    "prepaid": "TINYINT",
    "status": "VARCHAR",  # one of STATUSES
    "modified": "TINYINT",  # in this period or before
    "deferred_balance": "DOUBLE",  # the part of closing_balance that bears no interest
    "remaining_months": "SMALLINT",  # only where a modification has moved the maturity
    "mi_cancelled": "TINYINT",
}
AFTER_DEFAULT_FILE = "after_default.parquet"  # beside the panel, and with its columns

# What may be said of an outstanding loan besides its arrears. Where several hold, the last wins.
STATUSES = (None, "bankruptcy", "forbearance", "nonperforming", "default", "foreclosure", "reo")

# How a loan left, as the readers code it.
OUTCOMES = ("active", "default", "prepaid", "removed")
ACTIVE, DEFAULT, PREPAID, REMOVED = range(4)
# A tape's own word or flag for default. Unlike a sale or a charge-off, it need not end the loan.
DECLARED = 4

# What a table may hold besides the loan columns.
TABLE_COLUMNS = (
    "period",
    "current_balance",
    "rate",
    "delinquency",
    "days_delinquent",
    "status",
    "zero_balance_code",
    "defaulted",
    "prepaid",
    "censored",
    "entry",
    "end",
    "default_date",
    "payoff_date",
    "loss",
    "severity",
    "mi_recovery",
    "resolved",
    "age",
    "remaining_term",
    "maturity",
    "original_value",
    "current_ltv",
    "loan_type",
    "amortisation_months",
    "balloon",
    "balloon_date",
    "line_of_credit",
    "reverse_mortgage",
    "negative_amortisation",
    "modified",
    "modification_date",
    "deferred_balance",
    "mi_cancelled",
    "bankruptcy",
    "forbearance",
    "nonperforming",
    "foreclosure",
    "reo",
    "interest_only",
    "bullet",
    "first_amortising",
    "penalty",
    "paid_through",
    "co_borrower_fico",
    "granted",
)
# What no default may stand in for while a column that would suit lies unused, and the fields that
# each can be had from.
NEEDED = {
    "balance": ("original_balance", "current_balance", "original_value"),
    "current balance": ("current_balance",),
    "rate": ("rate", "original_rate"),
    "fico": ("fico",),
    "ltv": ("original_ltv", "original_cltv", "current_ltv", "original_value", "current_value"),
    "date": ("origination", "first_payment", "period", "maturity"),
}

# A panel follows loans through time. A snapshot has one row for each loan, in the tape's last
# month and with no exit. Originations have no rows, and span the months of origination.
TapeKind = Literal["panel", "snapshot", "originations"]


class FileRecord(Record):
    """What one file was taken for."""

    name: str
    holds: str
    rows: int
    columns: dict[str, str]  # each column that was used: its header or position, and how it read
    unused: list[str]


class TapeSummary(Stored):
    format: str
    kind: TapeKind = "panel"
    period_months: int
    first_month: str
    last_month: str
    loans: int
    rows: int
    defaults: int
    prepayments: int
    files: list[FileRecord] = Field(default_factory=list)
    complete: bool = True  # false if only the start of a file was read

    def as_of_month(self, as_of: str) -> int:
        """The end of the last period that was complete by `as_of`. Originations can be aged to
        any later month."""
        last = parse_month(self.last_month)
        if as_of in ("latest", "origination"):
            return last
        earliest, wanted = (
            parse_month(self.first_month) + self.period_months - 1,
            parse_month(as_of),
        )
        if wanted < earliest or (wanted > last and self.kind != "originations"):
            raise InputError(
                f"as_of is {as_of}, but the tape's periods end from {format_month(earliest)} to "
                f"{self.last_month}."
            )
        return wanted - (wanted - last) % self.period_months
