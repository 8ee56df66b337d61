"""A paper's part of the scorecard, for the end of its chapter."""

from pathlib import Path

import pandas as pd

from mortgagelab.report.chapter import Chapter
from mortgagelab.studies.scorecard import count_verdicts


def add_scorecard(chapter: Chapter, path: str | Path) -> None:
    scores = pd.read_csv(path, dtype={"exhibit": str, "item": str}).drop(columns="paper")
    chapter.table(
        "verdicts", count_verdicts(scores, ["exhibit", "reading"]), "Verdicts by exhibit."
    )
    formats = dict.fromkeys(["published", "reproduced"], ",.6g") | {"tolerance": ",.2g"}
    chapter.table("scorecard", scores, "Every printed number beside ours.", formats, folded=True)
