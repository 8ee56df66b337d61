"""The quarterly panel of Rösch and Scheule's *Deep Credit Risk*."""

import csv
from collections.abc import Sequence

from mortgagelab.errors import InputError
from mortgagelab.files.text import first_lines
from mortgagelab.tape.delimited import load_text, parse_numbers
from mortgagelab.tape.ledger import Ledger

PERIOD_MONTHS = 3

_NUMBERS = (
    "time",
    "orig_time",
    "mat_time",
    "res_time",
    "balance_time",
    "interest_rate_time",
    "retype_co_orig_time",
    "retype_pu_orig_time",
    "retype_sf_orig_time",
    "investor_orig_time",
    "balance_orig_time",
    "fico_orig_time",
    "ltv_orig_time",
    "interest_rate_orig_time",
    "default_time",
    "payoff_time",
    "lgd_time",
)


def _quarter(column: str) -> str:
    # The file gives no dates. With period 1 as 2000Q2, its unemployment column is the US rate.
    return f"(DATE '2000-01-01' + to_months(3 * {column}::INTEGER))::DATE"


_LOAN = {
    "loan_id": "trim(id)",
    "origination": _quarter("orig_time"),
    "first_payment": _quarter("orig_time"),
    "term_months": "3 * (mat_time - orig_time)",
    "original_balance": "balance_orig_time",
    "original_rate": "interest_rate_orig_time / 100",
    "original_ltv": "ltv_orig_time / 100",
    "fico": "fico_orig_time",
    "state": "state_orig_time",
    "occupancy": "CASE investor_orig_time WHEN 1 THEN 'investor' WHEN 0 THEN 'owner' END",
    "property_type": """CASE WHEN retype_co_orig_time = 1 THEN 'condo'
        WHEN retype_pu_orig_time = 1 THEN 'pud'
        WHEN retype_sf_orig_time = 1 THEN 'single_family' ELSE 'other' END""",
}
_REPORT = {
    "loan_id": "trim(id)",
    "period": _quarter("time"),
    "closing_balance": "balance_time",
    "rate": "interest_rate_time / 100",
    "exit": "CASE WHEN default_time = 1 THEN 'default' WHEN payoff_time = 1 THEN 'prepaid' END",
    # The loss of an unresolved default is only what had been booked so far.
    "loss": "CASE WHEN res_time IS NOT NULL THEN lgd_time * balance_time END",
    "resolved": _quarter("res_time"),
}


def recognises(path: str) -> bool:
    return {"id", "time", "orig_time", "default_time"} <= set(_header(path))


def read(ledger: Ledger, paths: Sequence[str]) -> None:
    for number, path in enumerate(paths):
        header = _header(path)
        missing = [name for name in ("id", "state_orig_time", *_NUMBERS) if name not in header]
        if missing:
            raise InputError(f"{path}: the dcr layout needs the columns {', '.join(missing)}.")
        # Columns that are not used go by position, whatever their headers say.
        known = {"id", "state_orig_time", *_NUMBERS}
        names = [name if name in known else f"unused_{n}" for n, name in enumerate(header)]
        load_text(ledger, path, "panel", names, ",", header=True)
        parse_numbers(ledger, "panel", _NUMBERS)
        ledger.load("panel", _REPORT, "raw")
        selection = ", ".join(f"{sql} AS {name}" for name, sql in _LOAN.items())
        verb = "INSERT INTO described" if number else "CREATE TABLE described AS"
        ledger.database.execute(f"{verb} SELECT time, {selection} FROM raw WHERE trim(id) <> ''")
    _describe_loans(ledger)


def _describe_loans(ledger: Ledger) -> None:
    """Every row repeats the loan's terms. The first row's stand, as they were known throughout."""
    loans = ledger.count(
        """INSERT INTO loans BY NAME SELECT * EXCLUDE (time) FROM described
        QUALIFY row_number() OVER (PARTITION BY loan_id ORDER BY time, rowid) = 1"""
    )
    ledger.record("loans", "rows in the files", "all", loans, "read")
    for field in list(_LOAN)[1:]:
        rows = ledger.count(
            f"""SELECT count(*) FROM described JOIN loans USING (loan_id)
            WHERE described.{field} IS DISTINCT FROM loans.{field}"""
        )
        ledger.record("panel", "differs from the loan's first row", field, rows, "changed")


def _header(path: str) -> list[str]:
    return [name.strip().lower() for name in next(csv.reader(first_lines(path, 1)), [])]
