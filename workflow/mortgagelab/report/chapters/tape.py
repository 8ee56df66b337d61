"""What the tape held, and what cleaning did to it."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.report.chapter import Chapter
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_table

TITLE = "The tape"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    tape, loans = TapeSummary.load(inputs.summary), read_table(inputs.loans)
    outcomes = loans.outcome.value_counts().reindex(
        ["default", "prepaid", "removed", "active"], fill_value=0
    )
    chapter.headline(
        "What was the data?",
        f"{tape.loans:,} {'synthetic ' if chapter.synthetic else ''}loans",
        f"{tape.first_month} to {tape.last_month}: {outcomes['default']:,} defaulted and "
        f"{outcomes['prepaid']:,} paid off",
    )
    step = "month" if tape.period_months == 1 else f"{tape.period_months} months"
    chapter.text(
        f"The files are in the {tape.format} layout. Cleaned, they hold {tape.rows:,} rows, one "
        f"for each loan every {step}. Of the loans, {outcomes['default']:,} defaulted, "
        f"{outcomes['prepaid']:,} paid off, {outcomes['removed']:,} left for other reasons and "
        f"{outcomes['active']:,} were running when last reported."
    )
    shares = {"original_ltv": ".1%", "original_rate": ".2%", "defaulted": ".1%", "paid_off": ".1%"}
    chapter.table(
        "vintages",
        _vintages(loans),
        "Loans by year of origination. Terms are means.",
        shares | {"fico": ".0f"},
    )
    chapter.table(
        "quality",
        pd.read_csv(inputs.quality)[["table", "rule", "field", "action", "rows"]],
        "Every row that cleaning touched. In each table, the rows read less those dropped are the "
        "rows kept.",
    )


def _vintages(loans: pd.DataFrame) -> pd.DataFrame:
    flagged = loans.assign(
        vintage=loans.origination.dt.year,
        defaulted=loans.outcome == "default",
        paid_off=loans.outcome == "prepaid",
    )
    groups = flagged.groupby("vintage")
    means = ["original_balance", "fico", "original_ltv", "original_rate", "defaulted", "paid_off"]
    return groups.size().to_frame("loans").join(groups[means].mean()).reset_index()
