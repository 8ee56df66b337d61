"""The economic series, their model and its simulated futures."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.economy import fan_charts
from mortgagelab.macro.model import EconomyModel
from mortgagelab.report.chapter import Chapter

TITLE = "The economy"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    model, fan = EconomyModel.load(inputs.model), pd.read_csv(inputs.fan, parse_dates=["month"])
    chapter.text(
        f"The model of the economy saw nothing after {model.as_of}. The 10-year yield follows a "
        "CIR process, and quarterly house price growth and unemployment follow autoregressions, "
        "with each region tied to the nation."
    )
    chapter.figure(
        "fan",
        fan_charts(fan),
        f"The national economy as simulated from {model.as_of}, beside what was observed.",
        fan,
    )
    chapter.table(
        "parameters", model.parameters(), "Parameters of the national equations.", folded=True
    )
    chapter.table(
        "coverage", pd.read_csv(inputs.coverage), "The series that were read.", folded=True
    )
    if not chapter.synthetic:
        chapter.text(
            "The series are published by the Federal Housing Finance Agency, the Bureau of Labor "
            "Statistics, the Federal Reserve and Freddie Mac, unless you supplied your own."
        )
