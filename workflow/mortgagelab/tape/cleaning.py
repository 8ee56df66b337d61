"""From vendor files to loans.parquet and panel.parquet."""

import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import notice
from mortgagelab.files.finding import common_folder
from mortgagelab.months import format_month
from mortgagelab.tape import checks, dcr, single_rows
from mortgagelab.tape.anomalies import flag_anomalies
from mortgagelab.tape.dating import date_originations, date_snapshot
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.ledger import Ledger
from mortgagelab.tape.loan_table import gather_loans, sort_by_id, write_loans
from mortgagelab.tape.panel import Calendar, write_panel
from mortgagelab.tape.reading import read_parts, recognise_tape
from mortgagelab.tape.recognition import Shape, data_files, kind_of
from mortgagelab.tape.rules import apply_business_rules, correct_typing
from mortgagelab.tape.schema import AFTER_DEFAULT_FILE, TapeSummary
from mortgagelab.tape.shards import take_up_shards
from mortgagelab.tape.spool import Spool
from mortgagelab.tape.terms import complete_terms

_LOG = logging.getLogger(__name__)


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
    after_default: Path | None = None,
) -> tuple[TapeSummary, pd.DataFrame]:
    """Write the two tables, sorted by loan and period. Return a summary and the quality table.

    A panel row is one period at risk, over the ages (age - months, age]. Its `balance` is owed at
    the period's start, so it cannot give away the period's outcome. A loan has rows only for
    periods that were reported: late entry and gaps are time not at risk.

    Dropped rows are listed in `rejected`. A snapshot that nothing dates is put in `latest_month`.
    `most_rows` reads only the start of each file of reports, for a quick look. The rows from a
    default to the loan's final exit go to `after_default`, which is by default beside the panel.
    """
    named = [str(path) for path in paths]
    paths = data_files(named)
    if papers := [Path(path).name for path in named if path not in paths]:
        notice(f"These files hold no table, and were not read: {', '.join(papers)}.")
    parts, shape = recognise_tape(paths, settings)
    with tempfile.TemporaryDirectory(dir=Path(panel).parent) as scratch:
        intake = Intake(settings, Ledger(rejected), Spool(Path(scratch)), threads, most_rows)
        read_parts(intake, parts, shape, common_folder(paths))
        return _write_tape(
            intake, parts[0].layout, shape, (loans, panel, after_default), latest_month
        )


def clean_shards(
    shards: Sequence[Path],
    settings: TapeSettings,
    loans: Path,
    panel: Path,
    *,
    rejected: Path | None = None,
    after_default: Path | None = None,
    threads: int = 1,
) -> tuple[TapeSummary, pd.DataFrame]:
    """What `clean_tape` gives, for a panel whose files `shards.read_shard` has read in order."""
    with tempfile.TemporaryDirectory(dir=Path(panel).parent) as scratch:
        intake = Intake(settings, Ledger(rejected), Spool(Path(scratch)), threads)
        layout = take_up_shards(intake, shards)
        return _write_tape(intake, layout, "panel", (loans, panel, after_default), None)


def _write_tape(
    intake: Intake,
    layout: str,
    shape: Shape,
    outputs: tuple[Path, Path, Path | None],
    latest_month: str | None,
) -> tuple[TapeSummary, pd.DataFrame]:
    loans, panel, later = outputs
    ledger, calendar = intake.ledger, _calendar(layout, shape, intake)
    _LOG.info("Cleaning the loans' terms")
    table = _clean_loans(intake, shape, calendar, latest_month)
    zero_is_payoff = layout == "table" and shape == "panel"
    totals = write_panel(
        intake,
        table,
        calendar,
        zero_is_payoff,
        Path(panel),
        later_path=Path(later or Path(panel).with_name(AFTER_DEFAULT_FILE)),
        snapshot=shape == "snapshot",
    )
    if shape != "originations" and not totals.rows:
        raise checks.nothing_left(ledger, "row of reports")
    _account(table, ledger, shape, calendar.step)
    write_loans(table, Path(loans))
    checks.give_notices(ledger, table, totals, intake.settings)
    first, last = table.first_period.min(), table.last_period.max() + calendar.step - 1
    if shape == "originations":
        first, last = table.origination.min(), date_originations(table)
    summary = TapeSummary(
        format=layout,
        kind=kind_of(shape),
        period_months=calendar.step,
        first_month=format_month(first),
        last_month=format_month(last),
        loans=len(table),
        rows=totals.rows,
        defaults=totals.defaults,
        prepayments=totals.prepayments,
        files=intake.records,
        complete=not intake.cut_short,
    )
    return summary, ledger.quality_table()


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
        date_snapshot(loans, page, settings.snapshot_month, latest_month)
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
    loans = sort_by_id(loans)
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
