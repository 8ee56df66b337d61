"""From vendor files to loans.parquet and panel.parquet."""

import logging
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import quietly
from mortgagelab.months import format_month
from mortgagelab.tape import checks, dcr, fannie, freddie, own_tables, single_rows
from mortgagelab.tape.anomalies import flag_anomalies
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.ledger import Ledger
from mortgagelab.tape.loan_table import gather_loans, write_loans
from mortgagelab.tape.panel import Calendar, write_panel
from mortgagelab.tape.recognition import (
    CURRENT_FIELDS,
    Part,
    Shape,
    find_parts,
    find_shape,
    kind_of,
)
from mortgagelab.tape.rules import apply_business_rules, correct_typing
from mortgagelab.tape.schema import FileRecord, TapeSummary
from mortgagelab.tape.spool import Spool
from mortgagelab.tape.terms import complete_terms

_LOG = logging.getLogger(__name__)
_READERS = {"freddie": freddie.read, "fannie": fannie.read, "dcr": dcr.read}
_TABLE_TITLES = {
    "panel": "a row for each loan and period",
    "spells": "a row for each loan, with its end",
    "snapshot": "a snapshot of current loans",
    "originations": "loans as they were made",
}


def clean_tape(
    paths: Sequence[str],
    settings: TapeSettings,
    loans: Path,
    panel: Path,
    threads: int = 1,
    *,
    rejected: Path | None = None,
    latest_month: str | None = None,
    most_rows: int | None = None,
) -> tuple[TapeSummary, pd.DataFrame]:
    """Write the two tables, sorted by loan and period. Return a summary and the quality table.

    A panel row is one period at risk, over the ages (age - months, age]. Its `balance` is owed at
    the period's start, so it cannot give away the period's outcome. A loan has rows only for
    periods that were reported: late entry and gaps are time not at risk.

    Dropped rows are listed in `rejected`. A snapshot that nothing dates is put in `latest_month`.
    `most_rows` reads only the start of each file of reports, for a quick look.
    """
    checks.check_settings(settings)
    parts = list(find_parts([str(path) for path in paths], settings))
    with quietly():
        shape = find_shape(parts)
    checks.check_parts(parts, shape, settings)
    names = _short_names(parts)
    ledger = Ledger(names, rejected)
    with tempfile.TemporaryDirectory(dir=Path(panel).parent) as folder:
        intake = Intake(settings, ledger, Spool(Path(folder)), threads, most_rows)
        for file in range(len(parts)):
            _LOG.info("Reading %s (%d of %d)", names[file], file + 1, len(parts))
            _read(intake, parts, shape, file)
        calendar = _calendar(parts[0].layout, shape, intake)
        table = _clean_loans(intake, shape, calendar, latest_month)
        _LOG.info("Writing the panel of %d loans", len(table))
        zero_is_payoff = parts[0].layout == "table" and shape == "panel"
        totals = write_panel(intake, table, calendar, zero_is_payoff, Path(panel))
    if shape != "originations" and not totals.rows:
        raise checks.nothing_left(ledger, "row of reports")
    _account(table, ledger, shape, calendar.step)
    write_loans(table, Path(loans))
    checks.give_notices(ledger, table, totals, settings)
    first, last = table.first_period.min(), table.last_period.max() + calendar.step - 1
    if shape == "originations":
        first, last = table.origination.min(), table.origination.max()
    summary = TapeSummary(
        format=parts[0].layout,
        kind=kind_of(shape),
        period_months=calendar.step,
        first_month=format_month(first),
        last_month=format_month(last),
        loans=len(table),
        rows=totals.rows,
        defaults=totals.defaults,
        prepayments=totals.prepayments,
        files=[_record(intake, part, shape, n, names[n]) for n, part in enumerate(parts)],
        complete=not intake.cut_short,
    )
    return summary, ledger.quality_table()


def _read(intake: Intake, parts: Sequence[Part], shape: Shape, file: int) -> None:
    def is_current(part: Part) -> bool:
        return bool(CURRENT_FIELDS & set(part.columns))

    part = parts[file]
    if part.layout != "table":
        reader = _READERS[part.layout]
    elif shape == "panel":
        reader = own_tables.read_panel
    elif shape == "snapshot" and not is_current(part) and any(map(is_current, parts)):
        reader = own_tables.read_terms
    else:
        reader = own_tables.read_single_rows
    reader(intake, part, file)


def _clean_loans(
    intake: Intake, shape: Shape, calendar: Calendar, latest_month: str | None
) -> pd.DataFrame:
    settings, page = intake.settings, intake.ledger.page("loans", "business")
    loans = gather_loans(intake)
    if loans.empty:
        raise checks.nothing_left(intake.ledger, "loan")
    loans["month"] += calendar.step - 1 - calendar.shift  # a row describes its period's end
    correct_typing(loans, page.at("typing"))
    if shape == "snapshot":
        single_rows.date_snapshot(loans, page, settings.snapshot_month, latest_month)
    complete_terms(loans, page, settings.assume)
    apply_business_rules(loans, page)
    loans = page.drop(loans, "no origination date", "origination", loans.first_payment.isna())
    if shape == "snapshot":
        loans = single_rows.report_snapshot(intake, loans, page)
    else:
        loans["current_value"] = np.nan
    if shape == "spells" and len(loans):
        loans = single_rows.report_spells(intake, loans, page)
    if loans.empty:
        raise checks.nothing_left(intake.ledger, "loan")
    loans = loans.sort_values("loan_id", ignore_index=True)
    loans["anomalies"] = flag_anomalies(loans, page.at("anomaly"), settings.anomaly_threshold)
    return loans


def _calendar(layout: str, shape: Shape, intake: Intake) -> Calendar:
    """Dates in January, April, July and October open their quarters. Any others close them."""
    if layout != "table" or shape != "panel":
        return Calendar(dcr.PERIOD_MONTHS if layout == "dcr" else 1)
    months = np.array(sorted(intake.spool.months), np.int64)
    step = intake.settings.period_months
    if step == "auto":
        common = np.gcd.reduce(np.diff(months)) or 1
        return _aligned(months, next(n for n in (12, 6, 3, 1) if common % n == 0))
    return _aligned(months, step)


def _aligned(months: np.ndarray, step: int) -> Calendar:
    return Calendar(step, step - 1 if (months % step).any() else 0)


def _account(loans: pd.DataFrame, ledger: Ledger, shape: Shape, step: int) -> None:
    page = ledger.page("loans", "business")
    if kind_of(shape) == "panel":
        page.flag("never reported", "loan_id", loans.first_period.isna())
        late = loans.first_period - loans.first_payment > step
        page.flag("first reported late (left truncation)", "first_period", late)
        stopped = (loans.outcome == "active") & (loans.last_period < loans.last_period.max())
        page.flag("reports stop early", "last_period", stopped)
        unresolved = (loans.outcome == "default") & loans.loss.isna()
        page.flag("default without a final loss", "loss", unresolved)
    page.at("reading").record("rows in the clean table", "all", len(loans), "kept")


def _short_names(parts: Sequence[Part]) -> list[str]:
    """Names from the files' common folder, so that results do not depend on where it is."""
    paths = [Path(part.sheet.source.path).absolute() for part in parts]
    folder = os.path.commonpath([path.parent for path in paths])
    return [
        str(path.relative_to(folder)) + part.sheet.name.removeprefix(part.sheet.source.path)
        for path, part in zip(paths, parts, strict=True)
    ]


def _record(intake: Intake, part: Part, shape: Shape, file: int, name: str) -> FileRecord:
    holds = part.title
    if part.layout == "table":
        holds = "loans' terms" if (shape, part.role) == ("panel", "loans") else _TABLE_TITLES[shape]
    describe = intake.spellings[file].describe
    columns = {n: ", ".join([f"column {part.label(n)}", *describe(n)]) for n in part.columns}
    return FileRecord(
        name=name, holds=holds, rows=intake.rows[file], columns=columns, unused=part.unused()
    )
