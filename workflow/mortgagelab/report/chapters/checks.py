"""What was checked, what passed and what raised an alarm, with the tables behind it."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.factors.definitions import factor_of
from mortgagelab.report.chapter import Chapter
from mortgagelab.validation.checks.alarms import gather_checks
from mortgagelab.validation.checks.findings import checklist
from mortgagelab.validation.checks.model_fit import FAR_SDS, LARGE_PSI, MOST_OUTSIDE
from mortgagelab.validation.checks.outcomes import TOLERANCE, misses
from mortgagelab.validation.checks.stages import Stage
from mortgagelab.validation.development import DevelopmentProfile

TITLE = "Checks"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    tables = gather_checks([Stage.load(path) for path in inputs.stages])
    caption = "After an error, do not use the results. After a warning, first find out why."
    chapter.table("checklist", checklist(tables["findings"]), caption)
    _reconciliation(chapter, tables["reconciliation"])
    if "outcomes" in tables:
        _outcomes(chapter, tables["outcomes"])
    if len(tables["fitness"]):
        _fitness(chapter, tables["fitness"], DevelopmentProfile.load(inputs.profile))


def _reconciliation(chapter: Chapter, table: pd.DataFrame) -> None:
    chapter.heading("Why the measures of loss differ")
    differs = [
        f"{row.explanation} {100 * row.difference:+.3f} points on “{row.compared_with}”."
        if pd.notna(row.difference)
        else row.explanation
        for row in table.itertuples()
    ]
    # A file's name would not wrap, and on a phone would push the numbers out of sight.
    figures = table.figure.str.replace("_", " ")
    shown = table[["figure", "share", "amount", "months"]].assign(figure=figures, why=differs)
    chapter.table(
        "reconciliation",
        shown.rename(columns={"share": "of_balance"}),
        "Each measure on the same loans, and the months of defaults that it counts.",
        {"of_balance": ".3%", "amount": ",.0f"},
    )


def _outcomes(chapter: Chapter, table: pd.DataFrame) -> None:
    chapter.heading("Realised against predicted")
    table = table.assign(missed=misses(table))
    formats = dict.fromkeys(("realised", "predicted"), ".2%")
    formats |= dict.fromkeys(("ratio", "low", "high"), ".2f")
    chapter.table(
        "outcomes",
        table[table.segment == "all"].drop(columns=["segment", "group"]),
        "Defaults and prepayments are rates per period of the tape, and severity is the loss as a "
        "share of the defaulted balance. The ratio is realised over predicted, with a 95% "
        f"interval. A model has missed if all of that lies above {TOLERANCE:g} or below "
        f"{1 / TOLERANCE:g}. In sample, the models have seen these outcomes. Out of time, they "
        "were fitted to earlier ones only.",
        formats,
    )
    for outcome, own in table[table.segment != "all"].groupby("outcome", sort=False):
        caption = f"{outcome.capitalize()} by segment: {own.missed.sum()} of {len(own)} missed."
        chapter.table(f"{outcome}_segments", own.drop(columns="outcome"), caption, formats, True)


def _fitness(chapter: Chapter, table: pd.DataFrame, profile: DevelopmentProfile) -> None:
    chapter.heading("The pool against the development sample")
    chapter.text(
        f"The development sample is {profile.sample}. PSI is the population stability index, and "
        "the shift is the gap between the means, in the sample's standard deviations. A pool at "
        "one date is narrower than a sample of many years, so a high PSI is usual. It raises an "
        f"alarm for the credit score, original LTV or debt to income, if it is over {LARGE_PSI:g} "
        f"and the shift is over {FAR_SDS:g}. So does any factor of the models that is outside the "
        f"sample's range for over {MOST_OUTSIDE:.0%} of the balance."
    )
    chapter.table(
        "fitness",
        table.assign(factor=[factor_of(name).label for name in table.factor]),
        "Each factor at the pool's date. Outside and unknown are shares of the balance.",
        {"shift": "+.2f", "psi": ".2f", "outside": ".1%", "unknown": ".1%"},
        folded=True,
    )
