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
    "purpose": "VARCHAR",  # purchase, rate_refinance, cash_out, refinance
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
}

# How a loan left, as the readers code it.
OUTCOMES = ("active", "default", "prepaid", "removed")
ACTIVE, DEFAULT, PREPAID, REMOVED = range(4)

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
)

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
        """The end of the last period that was complete by `as_of`."""
        last = parse_month(self.last_month)
        if as_of in ("latest", "origination"):
            return last
        earliest, wanted = (
            parse_month(self.first_month) + self.period_months - 1,
            parse_month(as_of),
        )
        if not earliest <= wanted <= last:
            raise InputError(
                f"as_of is {as_of}, but the tape's periods end from {format_month(earliest)} to "
                f"{self.last_month}."
            )
        return wanted - (wanted - last) % self.period_months
