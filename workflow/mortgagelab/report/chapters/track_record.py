"""How the tape's loans performed."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.track_record import speeds, vintages
from mortgagelab.report.chapter import Chapter
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.validation.track_record import EXITS, FEWEST_AT_RISK, STATUSES

TITLE = "How the loans performed"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    tape = TapeSummary.load(inputs.summary)
    if tape.kind != "panel":
        chapter.skipped(
            "The record of vintage curves, roll rates, CPR, CDR and severity",
            "a tape that follows loans through time, with their balances and how they ended",
        )
        return
    period = "month" if tape.period_months == 1 else f"period of {tape.period_months} months"
    _vintages(chapter, pd.read_csv(inputs.vintages))
    _speeds(chapter, pd.read_csv(inputs.speeds, parse_dates=["period"]), period)
    _rolls(chapter, pd.read_csv(inputs.roll_rates), period)


def _vintages(chapter: Chapter, curves: pd.DataFrame) -> None:
    chapter.heading("Vintage curves")
    if curves.empty:
        needs = f"at least {FEWEST_AT_RISK} loans of one year of origination, seen at the same age"
        chapter.skipped("The figure of vintage curves", needs)
        return
    chapter.figure(
        "vintages",
        vintages(curves),
        "Exits by year of origination, allowing for loans that are still running (Aalen-Johansen). "
        f"A curve covers the ages with at least {FEWEST_AT_RISK} loans at risk. One that starts "
        "late describes the loans that had lasted until then.",
        curves,
    )


def _speeds(chapter: Chapter, table: pd.DataFrame, period: str) -> None:
    chapter.heading("Prepayment, default and severity")
    shown = table[table.loans >= FEWEST_AT_RISK].dropna(subset="cpr")
    if shown.empty:
        needs = f"at least {FEWEST_AT_RISK} loans with a balance in one {period}"
        chapter.skipped("The figure of CPR, CDR and severity", needs)
        return
    chapter.figure(
        "speeds",
        speeds(shown),
        f"Each {period} with at least {FEWEST_AT_RISK} loans. CPR and CDR are the annualised "
        "shares of the opening balance that paid off in full or defaulted. Severity is before "
        "mortgage insurance and counts final losses only, so the latest dates show quick "
        "resolutions alone.",
        shown,
    )
    if not table.final_losses.any():
        chapter.skipped("Severity by date", "the final loss of defaulted loans")


def _rolls(chapter: Chapter, table: pd.DataFrame, period: str) -> None:
    chapter.heading("Roll rates")
    if table.empty:
        needs = "each loan's delinquency, in days or payments behind, in consecutive periods"
        chapter.skipped("The table of roll rates", needs)
        return
    chapter.table(
        "roll_rates",
        table,
        f"Where loans of each status stood one {period} later, as shares of their number. A loan "
        "leaves the table when it defaults under tape.default_definition.",
        dict.fromkeys([*STATUSES, *EXITS], ".2%"),
    )
