"""The pool along given paths of the economy."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.report.chapter import Chapter

TITLE = "Scenarios"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    summary = pd.read_csv(inputs.summary)
    chapter.table(
        "summary",
        summary,
        "Rates are shares of the loans, and losses of their balance.",
        dict.fromkeys(summary.columns[3:], ".2%"),
    )
