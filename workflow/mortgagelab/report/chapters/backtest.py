"""Predicted against realised default."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures import backtest as figures
from mortgagelab.report.chapter import Chapter
from mortgagelab.validation.backtest import OUT_OF_SAMPLE, OUT_OF_TIME

TITLE = "Backtest"
_FEWEST_LOANS = 30
_HIDDEN = f" Groups of under {_FEWEST_LOANS} loans are not shown."
_SEGMENTS = {"ltv": "LTV ", "fico": "FICO ", "balance": "Size ", "margin": "Margin "}
_FORMATS = {"predicted_defaults": ",.0f"} | dict.fromkeys(
    ["predicted_over_realised", "auc", "auc_std_error"], ".3f"
)


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    _summary(chapter, pd.read_csv(inputs.summary))
    bins = pd.read_csv(inputs.calibration)
    caption = "Loan-periods ranked by predicted default, in bins of nearly equal count."
    chapter.figure("calibration", figures.calibration(bins), caption, bins)
    if len(periods := _large_groups(inputs.periods, "period")):
        caption = "One period ahead, by calendar period." + _HIDDEN
        chapter.figure("periods", figures.rates_by_period(periods), caption, periods)
    _cohorts(chapter, inputs)
    _segments(chapter, inputs)
    if inputs.get("challenger") and len(rivals := pd.read_csv(inputs.challenger)):
        chapter.heading("A challenger")
        chapter.table(
            "challenger",
            rivals,
            "Gradient-boosted trees on every factor, beside the hazard models on the same rows. A "
            "higher AUC or a lower log loss for the trees is what the hazards leave unexplained.",
            _FORMATS | {"log_loss": ".5f"},
        )
    if len(stability := pd.read_csv(inputs.stability)):
        chapter.heading("Population stability")
        chapter.table(
            "stability",
            stability.drop(columns="split"),
            f"The loan-periods after {stability.split[0]} against those before. Factors that "
            "follow the economy shift by their nature; the model then extrapolates.",
            {"psi": ".3f"},
        )


def _large_groups(path: str, *dates: str) -> pd.DataFrame:
    table = pd.read_csv(path, parse_dates=list(dates))
    return table[table.loans >= _FEWEST_LOANS]


def _summary(chapter: Chapter, summary: pd.DataFrame) -> None:
    last = summary.iloc[-1]
    imported = last["sample"] == OUT_OF_SAMPLE
    fitted = "Fitted elsewhere" if imported else f"Fitted to {last.fitted_to}"
    if last.defaults:
        answer = f"AUC {last.auc:.2f} {last['sample']}"
        level = f"{last.predicted_over_realised:.2f} times the realised defaults"
    else:
        answer, level = "No defaults to test on", f"{last.predicted_defaults:,.1f} defaults"
    # Too many prepayments hide defaults over the years, even if one period ahead is right.
    if pd.notna(last.prepay_predicted_over_realised):
        level += f" and {last.prepay_predicted_over_realised:.2f} times the prepayments"
    chapter.headline(
        "Does the model backtest?",
        answer,
        f"{fitted}, it predicts {level} from {last.tested_from} to {last.tested_to}, one period "
        "ahead",
    )
    chapter.text(
        "Every prediction runs along the economy as it turned out, so this tests the loan models "
        "and not the model of the economy. "
        + (
            "The models come from elsewhere and are not refitted. The test is out of sample only "
            "if they were not fitted to these same loans."
            if imported
            else "Out of time, the models are fitted to the earlier part of the tape alone."
        )
    )
    formats = _FORMATS | {name: ".3f" for name in summary if name.startswith("prepay")}
    shown = summary.drop(columns="fitted_to") if imported else summary
    chapter.table("summary", shown, "One period ahead, over all loan-periods.", formats)
    if not imported and last["sample"] != OUT_OF_TIME:
        chapter.skipped(
            "The out-of-time test",
            "enough defaults and prepayments before backtest.split, and periods after it",
        )


def _cohorts(chapter: Chapter, inputs: Any) -> None:
    if len(cohorts := _large_groups(inputs.cohorts, "cohort")):
        chapter.heading("Cohorts")
        inside = cohorts.realised.between(cohorts.low, cohorts.high).groupby(cohorts["sample"])
        counts = [f"{hits.sum()} of {len(hits)} cohorts {sample}" for sample, hits in inside]
        chapter.text(
            f"The realised rate lies within the 95% bounds for {' and '.join(counts)}. The bounds "
            "allow for chance among loans, not for error in the model. Cohorts overlap, so misses "
            "come in runs. Prepayment competes with default here, so a model that predicts too "
            "much of it predicts too few defaults."
        )
        caption = (
            "All loans outstanding at a date, run forward with prepayment as a competing risk."
        )
        chapter.figure("cohorts", figures.cohorts(cohorts), caption + _HIDDEN, cohorts)
    if len(vintages := _large_groups(inputs.vintages)):
        caption = "Each loan run from its first report in the sample to the end, with 95% bounds."
        chapter.figure("vintages", figures.vintages(vintages), caption + _HIDDEN, vintages)


def _segments(chapter: Chapter, inputs: Any) -> None:
    segments = pd.read_csv(inputs.segments)
    if segments.empty:
        return
    chapter.heading("Segments")
    if len(cohorts := _large_groups(inputs.segment_cohorts, "cohort")):
        titles = cohorts.segment.map(_SEGMENTS).fillna("") + cohorts.group
        figure = figures.segment_cohorts(
            cohorts.assign(title=titles.replace("other", "Other states"))
        )
        caption = "The same cohorts by segment, with 95% bounds." + _HIDDEN
        chapter.figure("segment_cohorts", figure, caption, cohorts)
    columns = ["sample", "segment", "group", "rows", "defaults", *_FORMATS]
    chapter.table("segments", segments[columns], "One period ahead.", _FORMATS, folded=True)
