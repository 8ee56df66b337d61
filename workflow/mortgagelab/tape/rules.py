"""Cleaning rules that hold for every layout (Stein et al. 2011, section 3.1)."""

from mortgagelab.tape.ledger import Ledger
from mortgagelab.tape.schema import LOAN_COLUMNS, REPORT_COLUMNS

# Zero is outside each range, since tapes write it for unknown.
_LOAN_RANGES = {
    "fico": (300, 850),
    "original_ltv": (0.01, 3),
    "original_cltv": (0.01, 3),
    "original_rate": (0.001, 0.4),
    "original_balance": (1, 1e10),
    "term_months": (1, 720),
    "dti": (0.001, 1),
}


def clean_loans(ledger: Ledger) -> None:
    ledger.drop("loans", "no loan id", "loan_id", "coalesce(loan_id, '') = ''")
    _drop_repeats(ledger, "loans", "loan_id", ", ".join(LOAN_COLUMNS))
    ledger.drop("loans", "no origination date", "origination", "first_payment IS NULL")
    for field, (low, high) in _LOAN_RANGES.items():
        ledger.change("loans", "impossible value", field, f"{field} NOT BETWEEN {low} AND {high}")
    below = "original_cltv < original_ltv"
    ledger.change("loans", "combined LTV below LTV", "original_cltv", below, "original_ltv")
    tidy = "nullif(upper(trim(state)), '')"
    ledger.change("loans", "spelling", "state", f"state IS DISTINCT FROM {tidy}", tidy)


def clean_reports(ledger: Ledger) -> None:
    ledger.drop("panel", "no readable date", "period", "period IS NULL")
    orphan = "loan_id IS NULL OR loan_id NOT IN (SELECT loan_id FROM loans)"
    ledger.drop("panel", "loan not in the loan table", "loan_id", orphan)
    _drop_repeats(ledger, "panel", "loan_id, period", ", ".join(REPORT_COLUMNS))
    early = """period < (SELECT origination - INTERVAL 1 MONTH FROM loans
        WHERE loans.loan_id = panel.loan_id)"""
    ledger.drop("panel", "dated before origination", "period", early)
    ledger.change("panel", "impossible value", "rate", "rate NOT BETWEEN 0.001 AND 0.4")
    ledger.change("panel", "impossible value", "closing_balance", "closing_balance < 0")


def _drop_repeats(ledger: Ledger, table: str, key: str, all_columns: str) -> None:
    """Of rows that share a key, the last stands: a later report corrects an earlier one."""
    ledger.database.execute(
        f"""CREATE OR REPLACE TABLE repeats AS
        SELECT rowid AS position,
            position < max(position) OVER (PARTITION BY {all_columns}) AS exact,
            position < max(position) OVER (PARTITION BY {key}) AS superseded
        FROM {table} SEMI JOIN (SELECT {key} FROM {table} GROUP BY ALL HAVING count(*) > 1)
        USING ({key})"""
    )
    for rule, kind in (("exact duplicate", "exact"), ("superseded by a later row", "superseded")):
        ledger.drop(table, rule, "all", f"rowid IN (SELECT position FROM repeats WHERE {kind})")
