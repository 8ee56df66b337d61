"""Describe a tape in plain text: what was recognised, what was wrong, and what it supports."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import quietly
from mortgagelab.files.terminal import as_text, hearing_notices
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.recognition import Part, data_files, find_parts
from mortgagelab.tape.schema import AFTER_DEFAULT_FILE, FileRecord, TapeSummary
from mortgagelab.tape.tables import read_table
from mortgagelab.tape.tie_out import tie_out

_FACTORS = [
    "fico",
    "original_ltv",
    "original_rate",
    "dti",
    "state",
    "metro",
    "occupancy",
    "purpose",
]
_KINDS = {
    "panel": "A history of {loans:,} loans from {first_month} to {last_month}: {rows:,} rows.",
    "snapshot": "A snapshot of {loans:,} loans in {last_month}.",
    "originations": "The terms of {loans:,} loans made from {first_month} to {last_month}.",
}
_FEW_EVENTS = 100
_SHOWN = 5


def inspect_tape(
    paths: Sequence[str],
    settings: TapeSettings,
    most_rows: int | None,
    latest_month: str,
    as_of: str = "latest",
) -> str:
    """Clean the tape in a scratch folder, just as a run would, and say what happened."""
    if as_of[0].isdigit() and not settings.snapshot_month:
        settings = settings.model_copy(update={"snapshot_month": as_of})
    with hearing_notices() as notices, tempfile.TemporaryDirectory() as scratch:
        names = ("loans", "panel", AFTER_DEFAULT_FILE, "out")
        loans, panel, later, rejected = (Path(scratch, name) for name in names)
        summary, quality = clean_tape(
            paths,
            settings,
            loans,
            panel,
            rejected=rejected,
            latest_month=latest_month,
            most_rows=most_rows,
        )
        table = read_table(loans)
        dropped = pd.read_csv(rejected, dtype=str, keep_default_na=False)
        month = summary.as_of_month(as_of if summary.complete else "latest")
        totals = tie_out(summary, loans, [panel, later], month)
    with quietly():
        parts = list(find_parts(data_files(list(map(str, paths))), settings))
    sections = {
        "Files": _files(summary.files, parts),
        "Tape": _tape(summary, table),
        "Tie-out": _totals(*totals),
        "Cleaning": _cleaning(quality, dropped),
        "Notices": notices,
        "Analyses": _analyses(summary, table),
    }
    return as_text(sections)


def _files(files: Sequence[FileRecord], parts: Sequence[Part]) -> Iterator[str]:
    shown: list[dict[str, str]] = []
    for file, part in zip(files, parts, strict=True):
        yield f"{file.name}: {file.holds}; {file.rows:,} rows"
        if file.columns not in shown:
            shown.append(file.columns)
            width = max(map(len, file.columns.values()))
            for field, source in file.columns.items():
                yield f"  {field:<22}{source:<{width}}  {_samples(part, part.columns[field])}"
            for position, header in enumerate(part.header):
                if (name := " ".join(header.split())) in file.unused:
                    source = f'column "{name}"'
                    yield f"  {'(not used)':<22}{source:<{width}}  {_samples(part, position)}"


def _samples(part: Part, position: int) -> str:
    rows = (row for line, row in part.sheet.head if line >= part.body.first_line)
    texts = dict.fromkeys(row[position].strip()[:20] for row in rows if position < len(row))
    return " | ".join([text for text in texts if text][:3]) or "(blank in the first rows)"


def _totals(caption: str, measures: pd.DataFrame) -> Iterator[str]:
    yield caption
    for name, value, known in measures.itertuples(index=False):
        partly = f"  known for {known:.1%} of the balance" if 0 < known < 0.9995 else ""
        yield f"{name:<26}{value:>20}{partly}"


def _tape(summary: TapeSummary, loans: pd.DataFrame) -> Iterator[str]:
    yield _KINDS[summary.kind].format(**summary.model_dump())
    if summary.kind == "panel":
        reported = loans.outcome[loans.first_period.notna()]
        exits = ", ".join(f"{count:,} {name}" for name, count in reported.value_counts().items())
        yield f"Of the {len(reported):,} loans with reports: {exits}."
    if summary.period_months > 1:
        yield f"A period is {summary.period_months} months."
    if not summary.complete:
        yield "Only the start of each large file was read. --all reads everything."


def _cleaning(quality: pd.DataFrame, dropped: pd.DataFrame) -> Iterator[str]:
    for row in quality.itertuples():
        field = "" if row.field == "all" else f" ({row.field})"
        yield f"{row.table:<6}{row.rows:>11,}  {row.action:<16}{row.rule}{field}"
        if row.action == "dropped":
            own = dropped[(dropped.reason == row.rule) & (dropped.table == row.table)]
            first = own[own.file == own.file.iloc[0]].head(_SHOWN)
            more = ", ..." if len(own) > len(first) else ""
            yield f"{'':<37}{first.file.iloc[0]}, line {', '.join(first.line)}{more}"


def _analyses(tape: TapeSummary, loans: pd.DataFrame) -> Iterator[str]:
    def counted(events: int, what: str) -> str:
        if tape.kind != "panel":
            return "no: the tape has no history; a reference or saved model stands in"
        if not events:
            return f"no: there are no {what}"
        return f"{'yes' if events >= _FEW_EVENTS else 'barely'}: {events:,} {what}"

    rated = loans.original_rate.notna() | loans.first_rate.notna()
    followed = loans.first_period.notna() | (tape.kind == "originations")
    runnable = int((rated & followed & loans.original_balance.notna()).sum())
    verdicts = {
        "default model, LTV bands, backtest": counted(tape.defaults, "defaults"),
        "prepayment model": counted(tape.prepayments, "prepayments"),
        "severity model": counted(int(loans.loss.count()), "final losses"),
        "simulation, scenarios": f"yes: {runnable:,} loans have a balance and a rate"
        if runnable
        else "no: no loan has a balance and a rate; see tape.assume",
    }
    yield from (f"{analysis:<36}{verdict}" for analysis, verdict in verdicts.items())
    known = loans[_FACTORS].notna().mean()
    if lacking := [f"{field} ({1 - share:.0%})" for field, share in known[known < 0.75].items()]:
        yield f"Unknown for many loans: {', '.join(lacking)}."
