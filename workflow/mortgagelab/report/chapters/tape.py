"""What the tape held, and what cleaning did to it."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.report.chapter import Chapter
from mortgagelab.tape.schema import OUTCOMES, TapeSummary
from mortgagelab.tape.tables import read_table
from mortgagelab.tape.tie_out import TIE_OUT, tie_out

TITLE = "The tape"
_TERMS = ["original_balance", "fico", "original_ltv", "original_rate"]
_COLUMNS = ["origination", "first_period", "outcome", *_TERMS]


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    tape, loans = TapeSummary.load(inputs.summary), read_table(inputs.loans, _COLUMNS)
    panels = [inputs.panel, inputs.after_default]
    caption, totals = tie_out(tape, inputs.loans, panels, tape.as_of_month(config.as_of))
    chapter.table(TIE_OUT, totals, caption, {"known_for": ".1%"})
    if tape.kind == "panel":
        _describe_history(chapter, tape, loans)
    else:
        _describe_pool(chapter, tape, loans)
    chapter.table(
        "files",
        pd.DataFrame(
            [(file.name, file.holds, file.rows) for file in tape.files],
            columns=["file", "holds", "rows"],
        ),
        "What each file was taken for.",
        folded=len(tape.files) > 4,
    )
    read_as = [(*item, file.holds) for file in tape.files for item in file.columns.items()]
    chapter.table(
        "columns",
        pd.DataFrame(dict.fromkeys(read_as).keys(), columns=["field", "read_from", "in"]),
        "The columns that were used, and how they were read.",
        folded=True,
    )
    vintages = _vintages(loans)
    shares = {"original_ltv": ".1%", "original_rate": ".2%", "defaulted": ".1%", "paid_off": ".1%"}
    chapter.table(
        "vintages",
        vintages if tape.kind == "panel" else vintages.drop(columns=["defaulted", "paid_off"]),
        "Loans by year of origination. Terms are means.",
        shares | {"fico": ".0f"},
    )
    chapter.table(
        "quality",
        pd.read_csv(inputs.quality)[["table", "level", "rule", "field", "action", "rows"]],
        "Every row that cleaning touched. In each table, the rows read less those dropped are the "
        "rows kept. tape/rejected.csv gives the file and line of each dropped row.",
    )


def _describe_pool(chapter: Chapter, tape: TapeSummary, loans: pd.DataFrame) -> None:
    when = f"made from {tape.first_month} to {tape.last_month}"
    if tape.kind == "snapshot":
        when = f"outstanding in {tape.last_month}"
    chapter.headline("What was the data?", f"{tape.loans:,} loans", f"{when}, with no history")
    chapter.text(
        f"The files hold {tape.loans:,} loans {when}, with original balances of "
        f"{loans.original_balance.sum():,.0f} in all. They do not follow the loans through time, "
        "so no model can be fitted on them."
    )


def _describe_history(chapter: Chapter, tape: TapeSummary, loans: pd.DataFrame) -> None:
    outcomes = loans.outcome[loans.first_period.notna()].value_counts()
    outcomes = outcomes.reindex(OUTCOMES, fill_value=0)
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
    if unreported := int(loans.first_period.isna().sum()):
        chapter.text(f"The other {unreported:,} loans have terms, but were never reported on.")


def _vintages(loans: pd.DataFrame) -> pd.DataFrame:
    flagged = loans.assign(
        vintage=loans.origination.dt.year,
        defaulted=loans.outcome == "default",
        paid_off=loans.outcome == "prepaid",
    )
    groups = flagged.groupby("vintage")
    means = [*_TERMS, "defaulted", "paid_off"]
    return groups.size().to_frame("loans").join(groups[means].mean()).reset_index()
