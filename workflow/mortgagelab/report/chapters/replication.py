"""How the replication scored, over all papers."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.report.chapter import Chapter
from mortgagelab.studies.scorecard import SAMPLING_ERRORS, count_items, count_verdicts

TITLE = "Replication scorecard"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    scorecard = pd.read_csv(inputs.scorecard)
    items = count_items(scorecard)
    for paper in items.itertuples():
        _add_headline(chapter, paper)
    chapter.text(
        "A stated reading follows a paper's text literally, and an implied one uses conventions "
        "inferred from its numbers. An item matches if it is within half its last printed digit "
        f"plus {SAMPLING_ERRORS} sampling errors of the two Monte Carlo runs. A calibrated item "
        "was an input, and proves nothing. An item that needs private data, or was tested on "
        "synthetic data alone, is never a match."
    )
    caption = (
        "Each printed number or claim, counted once in the first column that applies. The papers "
        "print very different amounts, so a total would mean little."
    )
    chapter.table("items", items, caption)
    verdicts = count_verdicts(scorecard, ["paper", "reading"])
    chapter.table("verdicts", verdicts, "Verdicts under each reading.", folded=True)
    exhibits = pd.read_csv(inputs.exhibits)
    caption = "Every table and figure of the papers: where it is made, or why it is not."
    chapter.table("exhibits", exhibits, caption, folded=True)


def _add_headline(chapter: Chapter, paper: Any) -> None:
    matches = paper.match_as_stated + paper.match_as_implied
    counts = {
        "as stated": paper.match_as_stated,
        "as implied": paper.match_as_implied,
        "differing": paper.differs,
        "calibrated": paper.calibrated,
        "untested": paper.private_data,
    }
    chapter.headline(
        "How many of each paper's tested numbers and claims match?",
        f"{matches:,} of {matches + paper.differs:,}",
        "; ".join(f"{count:,} {words}" for words, count in counts.items() if count),
        about=paper.paper,
    )
