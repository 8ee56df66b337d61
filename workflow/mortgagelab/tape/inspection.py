"""Describe a tape in plain text: what was recognised, what was wrong, and what it supports."""

import logging
import tempfile
import textwrap
from collections.abc import Iterator, Sequence
from logging.handlers import BufferingHandler
from pathlib import Path

import pandas as pd

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import NOTICES
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.schema import FileRecord, TapeSummary
from mortgagelab.tape.tables import read_table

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
    paths: Sequence[str], settings: TapeSettings, most_rows: int | None, latest_month: str
) -> str:
    """Clean the tape in a scratch folder, just as a run would, and say what happened."""
    heard = BufferingHandler(10_000)
    NOTICES.addHandler(heard)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            loans, panel, rejected = (Path(scratch, name) for name in ("loans", "panel", "out"))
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
    finally:
        NOTICES.removeHandler(heard)
    sections = {
        "Files": _files(summary.files),
        "Tape": _tape(summary, table),
        "Cleaning": _cleaning(quality, dropped),
        "Notices": _notices(heard.buffer),
        "Analyses": _analyses(summary, table),
    }
    texts = {title: "\n".join(lines) for title, lines in sections.items()}
    whole = "\n\n".join(f"{t}\n{textwrap.indent(text, '  ')}" for t, text in texts.items() if text)
    # A file's own text must not steer the terminal.
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in whole)


def _files(files: Sequence[FileRecord]) -> Iterator[str]:
    shown: list[dict[str, str]] = []
    for file in files:
        yield f"{file.name}: {file.holds}; {file.rows:,} rows"
        if file.columns not in shown:
            shown.append(file.columns)
            yield from (f"  {field:<22}{source}" for field, source in file.columns.items())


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


def _notices(records: Sequence[logging.LogRecord]) -> Iterator[str]:
    for record in records:
        yield textwrap.fill(record.getMessage(), 96, subsequent_indent="  ")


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
