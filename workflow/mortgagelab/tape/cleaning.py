"""From vendor files to loans.parquet and panel.parquet."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

import duckdb
import pandas as pd

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import InputError
from mortgagelab.tape import dcr, freddie
from mortgagelab.tape.ledger import Ledger
from mortgagelab.tape.outcomes import find_outcomes
from mortgagelab.tape.recognition import tape_kind
from mortgagelab.tape.rules import clean_loans, clean_reports
from mortgagelab.tape.schema import LOAN_COLUMNS, REPORT_COLUMNS, TapeKind, TapeSummary

READERS: dict[str, ModuleType] = {"freddie": freddie, "dcr": dcr}


def clean_tape(
    paths: Sequence[str], settings: TapeSettings, loans: Path, panel: Path, threads: int = 1
) -> tuple[TapeSummary, pd.DataFrame]:
    """Write the two tables, sorted by loan and period. Return a summary and the quality table.

    A panel row is one period at risk, over the ages (age - months, age]. Its `balance` is owed at
    the period's start, so it cannot give away the period's outcome. A loan has rows only for
    periods that were reported: late entry and gaps are time not at risk.
    """
    layout = _layout(paths, settings.format)
    months = READERS[layout].PERIOD_MONTHS
    with (
        tempfile.TemporaryDirectory(dir=panel.parent) as spill,
        duckdb.connect(config={"threads": threads, "temp_directory": spill}) as database,
    ):
        database.execute("SET enable_progress_bar = false")
        for table, columns in (("loans", LOAN_COLUMNS), ("panel", REPORT_COLUMNS)):
            fields = ", ".join(f"{name} {kind}" for name, kind in columns.items())
            database.execute(f"CREATE TABLE {table} ({fields})")
        ledger = Ledger(database)
        READERS[layout].read(ledger, paths)
        clean_loans(ledger)
        clean_reports(ledger)
        kind = tape_kind(paths, settings)
        if kind == "panel" and not ledger.count("SELECT count(*) FROM panel"):
            raise InputError("tape.files: no row is left that has a date and a known loan.")
        find_outcomes(ledger, settings.default_definition)
        _assemble(ledger, months)
        _account(ledger, months)
        database.sql("FROM clean_loans ORDER BY loan_id").write_parquet(str(loans))
        database.sql(
            "SELECT * EXCLUDE (previous_period, repaired, matured) FROM clean_panel "
            "ORDER BY loan_id, period"
        ).write_parquet(str(panel))
        return _summarise(ledger, layout, kind, months), ledger.quality_table()


def _layout(paths: Sequence[str], wanted: str) -> str:
    candidates = list(READERS) if wanted == "auto" else [wanted]
    layouts: dict[str, str] = {}
    for path in paths:
        layout = next((name for name in candidates if READERS[name].recognises(path)), None)
        if layout is None:
            raise InputError(f"{path}: not a loan file in the layout of {' or '.join(candidates)}.")
        layouts.setdefault(layout, path)
    if len(layouts) > 1:
        found = ", ".join(f"{path} is {layout}" for layout, path in layouts.items())
        raise InputError(f"tape.files: a tape has one layout, but {found}.")
    return next(iter(layouts))


def _assemble(ledger: Ledger, months: int) -> None:
    ledger.database.execute(
        f"""CREATE TABLE clean_panel AS
        SELECT loan_id, period, {months}::SMALLINT AS months,
            (date_diff('month', first_payment, period) + {months})::SMALLINT AS age,
            coalesce(last_value(nullif(closing_balance, 0) IGNORE NULLS) OVER earlier,
                nullif(closing_balance, 0), original_balance) AS balance,
            closing_balance,
            coalesce(rate, last_value(rate IGNORE NULLS) OVER earlier, original_rate) AS rate,
            delinquency,
            (period = last_period AND outcome = 'default')::TINYINT AS defaulted,
            coalesce(period = last_period AND outcome = 'prepaid' AND age >= term_months, false)
                AS matured,
            (period = last_period AND outcome = 'prepaid' AND NOT matured)::TINYINT AS prepaid,
            max(period) OVER earlier AS previous_period,
            panel.rate IS NULL AS repaired
        FROM panel JOIN loans USING (loan_id) JOIN outcomes USING (loan_id)
        WINDOW earlier AS (PARTITION BY loan_id ORDER BY period
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING);

        CREATE TABLE clean_loans AS
        SELECT loans.*, coalesce(outcome, 'active') AS outcome, first_period, last_period,
            first_rate, default_balance, loss, mi_recovery, resolved
        FROM loans LEFT JOIN outcomes USING (loan_id) LEFT JOIN (
            SELECT loan_id, arg_min(rate, period) AS first_rate,
                max(coalesce(nullif(closing_balance, 0), balance)) FILTER (defaulted = 1)
                    AS default_balance
            FROM clean_panel GROUP BY loan_id) USING (loan_id)"""
    )


def _account(ledger: Ledger, months: int) -> None:
    repaired = ledger.count("SELECT count(*) FROM clean_panel WHERE repaired AND rate IS NOT NULL")
    ledger.record("panel", "unknown, so the previous one stands", "rate", repaired, "changed")
    last_period = "(SELECT max(period) FROM clean_panel)"
    for rule, field, where in (
        ("follows a gap", "period", f"date_diff('month', previous_period, period) > {months}"),
        ("repaid at maturity, which is no prepayment", "prepaid", "matured"),
    ):
        ledger.flag("panel", rule, field, where, "clean_panel")
    for rule, field, where in (
        ("never reported", "loan_id", "first_period IS NULL"),
        (
            "first reported late (left truncation)",
            "first_period",
            f"date_diff('month', first_payment, first_period) > {months}",
        ),
        (
            "reports stop early",
            "last_period",
            f"outcome = 'active' AND last_period < {last_period}",
        ),
        ("default without a final loss", "loss", "outcome = 'default' AND loss IS NULL"),
    ):
        ledger.flag("loans", rule, field, where, "clean_loans")
    for table in ("loans", "panel"):
        rows = ledger.count(f"SELECT count(*) FROM clean_{table}")
        ledger.record(table, "rows in the clean table", "all", rows, "kept")


def _summarise(ledger: Ledger, layout: str, kind: TapeKind, months: int) -> TapeSummary:
    first, last, rows, defaults, prepayments = ledger.database.execute(
        f"""SELECT min(period), max(period) + INTERVAL {months - 1} MONTH, count(*),
        sum(defaulted), sum(prepaid) FROM clean_panel"""
    ).fetchall()[0]
    if kind == "originations":
        span = "SELECT min(origination), max(origination) FROM clean_loans"
        (first, last), defaults, prepayments = ledger.database.execute(span).fetchall()[0], 0, 0
    return TapeSummary(
        format=layout,
        kind=kind,
        period_months=months,
        first_month=f"{first:%Y-%m}",
        last_month=f"{last:%Y-%m}",
        loans=ledger.count("SELECT count(*) FROM clean_loans"),
        rows=rows,
        defaults=defaults,
        prepayments=prepayments,
    )
