"""Predicted against realised default."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures import backtest as figures
from mortgagelab.report.chapter import Chapter

TITLE = "Backtest"
_FEWEST_LOANS = 30


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    summary = pd.read_csv(inputs.summary)
    last = summary.iloc[-1]
    chapter.headline(
        "Does the model backtest?",
        f"AUC {last.auc:.2f} {last['sample']}",
        f"Fitted to {last.fitted_to}, it predicts {last.predicted_over_realised:.2f} times the "
        f"defaults from {last.tested_from} on",
    )
    chapter.text(
        "Every prediction runs along the economy as it turned out, so this tests the loan models "
        "and not the model of the economy. Out of time, the models are fitted to the earlier part "
        "of the tape alone."
    )
    formats = {name: ".3f" for name in summary if "auc" in name or "over" in name} | {
        "predicted_defaults": ",.0f"
    }
    chapter.table("summary", summary, "One period ahead, over all loan-periods.", formats)
    if "out of time" not in set(summary["sample"]):
        chapter.skipped(
            "The out-of-time test",
            "enough defaults and prepayments before backtest.split, and periods after it",
        )
    periods = pd.read_csv(inputs.periods, parse_dates=["period"]).query(f"loans >= {_FEWEST_LOANS}")
    cohorts = pd.read_csv(inputs.cohorts, parse_dates=["cohort"]).query(f"loans >= {_FEWEST_LOANS}")
    vintages = pd.read_csv(inputs.vintages).query(f"loans >= {_FEWEST_LOANS}")
    for name, draw, table, caption in (
        ("periods", figures.rates_by_period, periods, "One period ahead, by calendar period."),
        (
            "cohorts",
            figures.cohorts,
            cohorts,
            "All loans outstanding at a date, run forward with prepayment as a competing risk. The "
            "bounds allow for chance among loans, not for error in the model.",
        ),
        (
            "vintages",
            figures.vintages,
            vintages,
            "Each loan run from its first report, or from the split, to the tape's end, with 95% "
            "bounds.",
        ),
    ):
        if len(table):
            chapter.figure(
                name,
                draw(table),
                f"{caption} Groups of under {_FEWEST_LOANS} loans are not shown.",
                table,
            )
