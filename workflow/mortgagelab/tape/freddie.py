"""Freddie Mac's single-family loan-level files, in the layout with 32 columns each."""

import glob
from collections.abc import Sequence

from mortgagelab.errors import InputError
from mortgagelab.tape.delimited import load_text, parse_numbers
from mortgagelab.tape.ledger import Ledger
from mortgagelab.tape.recognition import freddie_part

PERIOD_MONTHS = 1
WIDTH = 32

# By position, counted from 1 as in the user guide.
ORIGINATION_FIELDS = {
    1: "fico",
    2: "first_payment",
    4: "maturity",
    5: "metro",
    6: "mi_coverage",
    8: "occupancy",
    9: "original_cltv",
    10: "dti",
    11: "original_balance",
    12: "original_ltv",
    13: "original_rate",
    16: "product",
    17: "state",
    18: "property_type",
    20: "loan_id",
    21: "purpose",
    22: "term_months",
}
PERFORMANCE_FIELDS = {
    1: "loan_id",
    2: "period",
    3: "closing_balance",
    4: "delinquency",
    5: "age",
    9: "zero_balance_code",
    11: "rate",
    14: "mi_recovery",
    15: "sale_proceeds",
    16: "other_recoveries",
    17: "expenses",
    22: "actual_loss",
    27: "removal_balance",
    28: "accrued_interest",
}
_SENTINELS = {
    "fico": 9999,
    "mi_coverage": 999,
    "original_cltv": 999,
    "dti": 999,
    "original_ltv": 999,
}


def _month(column: str) -> str:
    return f"try_strptime({column}, '%Y%m')::DATE"


def _decode(column: str, **meanings: str) -> str:
    cases = " ".join(f"WHEN '{code}' THEN '{meaning}'" for code, meaning in meanings.items())
    return f"CASE upper(trim({column})) {cases} END"


_LOAN = {
    "loan_id": "trim(loan_id)",
    # There is no origination date; the first payment is usually due in the second month after it.
    "origination": f"{_month('first_payment')} - INTERVAL 2 MONTH",
    "first_payment": _month("first_payment"),
    "term_months": "term_months",
    "original_balance": "original_balance",
    "fico": "fico",
    "state": "state",
    "metro": "nullif(trim(metro), '')",
    "documentation": "'full'",
    "occupancy": _decode("occupancy", P="owner", I="investor", S="second_home"),
    "purpose": _decode("purpose", P="purchase", C="cash_out", N="rate_refinance", R="refinance"),
    "product": _decode("product", FRM="frm", ARM="arm"),
    "property_type": _decode(
        "property_type", SF="single_family", CO="condo", PU="pud", CP="coop", MH="manufactured"
    ),
} | {
    name: f"{name} / 100"
    for name in ("original_rate", "original_ltv", "original_cltv", "dti", "mi_coverage")
}
# Where the proceeds are unknown (U) or covered (C), the file's loss of zero is not a real one.
_LOSS_IS_FINAL = """zero_balance_code IN (2, 3, 9, 15) AND actual_loss IS NOT NULL
    AND try_cast(sale_proceeds AS DOUBLE) IS NOT NULL"""
_REPORT = {
    "loan_id": "trim(loan_id)",
    "period": _month("period"),
    "closing_balance": "closing_balance",
    "rate": "rate / 100",
    "delinquency": "try_cast(delinquency AS SMALLINT)",
    "foreclosed": "trim(delinquency) IN ('R', 'RA')",
    "exit": """CASE WHEN zero_balance_code = 1 THEN 'prepaid'
        WHEN zero_balance_code IN (2, 3, 9, 15) THEN 'default'
        WHEN zero_balance_code IS NOT NULL THEN 'removed' END""",
    # The files show a loss as a negative number, net of mortgage insurance.
    "loss": f"CASE WHEN {_LOSS_IS_FINAL} THEN coalesce(mi_recovery, 0) - actual_loss END",
    "mi_recovery": "mi_recovery",
    "resolved": f"CASE WHEN {_LOSS_IS_FINAL} THEN {_month('period')} END",
}


def recognises(path: str) -> bool:
    return freddie_part(path) is not None


def read(ledger: Ledger, paths: Sequence[str]) -> None:
    kinds = {path: freddie_part(path) for path in paths}
    if "origination" not in kinds.values():
        raise InputError("tape.files: there is no Freddie Mac origination file among them.")
    for path, kind in kinds.items():
        (_read_origination if kind == "origination" else _read_performance)(ledger, path)


def _read_origination(ledger: Ledger, path: str) -> None:
    extra = {}
    if path.endswith(".parquet"):
        source = ledger.database.read_parquet(glob.escape(path))
        fields = [f"#{n}::VARCHAR AS {name}" for n, name in ORIGINATION_FIELDS.items()]
        for n, name in enumerate(source.columns, 1):
            if name == "CurrentLoanDelinquincyStatus_fix":
                fields.append(f"#{n} AS worst")
                extra["worst_delinquency"] = "worst"
        ledger.database.execute("DROP TABLE IF EXISTS raw")
        source.project(", ".join(fields)).create("raw")
        ledger.database.execute("UPDATE raw SET metro = split_part(metro, '.', 1)")
        rows = ledger.count("SELECT count(*) FROM raw")
        ledger.record("loans", "rows in the files", "all", rows, "read")
    else:
        load_text(ledger, path, "loans", _names(ORIGINATION_FIELDS), "|", header=False)
    numbers = [*_SENTINELS, "original_balance", "original_rate", "term_months"]
    parse_numbers(ledger, "loans", numbers)
    for field, sentinel in _SENTINELS.items():
        rows = ledger.count(f"UPDATE raw SET {field} = NULL WHERE {field} = {sentinel}")
        ledger.record("loans", "the vendor's code for unknown", field, rows, "set to unknown")
    ledger.load("loans", _LOAN | extra, "raw")


def _read_performance(ledger: Ledger, path: str) -> None:
    load_text(ledger, path, "panel", _names(PERFORMANCE_FIELDS), "|", header=False)
    numbers = ["closing_balance", "rate", "zero_balance_code", "mi_recovery", "actual_loss"]
    parse_numbers(ledger, "panel", numbers)
    ledger.load("panel", _REPORT, "raw")


def _names(fields: dict[int, str]) -> list[str]:
    return [fields.get(position, f"unused_{position}") for position in range(1, WIDTH + 1)]
