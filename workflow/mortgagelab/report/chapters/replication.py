"""How the replication scored, over all papers."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.report.chapter import Chapter
from mortgagelab.studies.scorecard import SAMPLING_ERRORS, count_verdicts

TITLE = "Replication scorecard"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    scorecard = pd.read_csv(inputs.scorecard)
    tested = scorecard[scorecard.verdict.isin(["match", "differs"])]
    matches = tested.assign(match=tested.verdict == "match")
    items = matches.groupby(["paper", "exhibit", "item"]).match.any()
    stated = matches[matches.reading == "stated"].match
    chapter.headline(
        "How did the replication score?",
        f"{items.sum():,} of {len(items):,} match",
        f"printed numbers and claims, under either reading; {stated.sum():,} match as the papers "
        "state them",
    )
    chapter.text(
        "A stated reading follows a paper's text literally, and an implied one uses conventions "
        "inferred from its numbers. An item matches if it is within half its last printed digit "
        f"plus {SAMPLING_ERRORS} sampling errors of the two Monte Carlo runs. A calibrated item "
        "was an input, and proves nothing. An item that needs private data, or was tested on "
        "synthetic data alone, is never a match."
    )
    chapter.table("verdicts", count_verdicts(scorecard, ["paper", "reading"]), "Verdicts by paper.")
    exhibits = pd.read_csv(inputs.exhibits)
    caption = "Every table and figure of the papers: where it is made, or why it is not."
    chapter.table("exhibits", exhibits, caption, folded=True)
