"""How the replication scored, over all papers."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.replication import COUNTS_CAPTION, shown_counts
from mortgagelab.report.scores import OTHER_DATA_NOTE, RULES, read_scorecard
from mortgagelab.studies.findings import OTHER_DATA, conventions_used, summarise
from mortgagelab.studies.papers import PAPERS
from mortgagelab.studies.scorecard import count_items, count_verdicts

TITLE = "Replication scorecard"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    scorecard = read_scorecard(inputs.scorecard)
    summaries = {p: summarise(scorecard, p, chapter.synthetic) for p in scorecard.paper.unique()}
    marked = any(OTHER_DATA in line for lines in summaries.values() for line in lines)
    question = "What holds of each paper?" + f" ({OTHER_DATA_NOTE})" * marked
    for paper, sentences in summaries.items():
        name = PAPERS[paper].citation
        chapter.headline(question, name, "\n".join(sentences).removeprefix(f"{name} "), about=paper)
    chapter.table("findings", shown_counts(scorecard), COUNTS_CAPTION)
    for rule in RULES:
        chapter.text(rule)
    readings = [
        f"{paper.capitalize()}, {convention.name}. {convention.deviation}"
        for paper in summaries
        for convention in conventions_used(scorecard, paper)
    ]
    chapter.heading("The named readings")
    chapter.bullets(readings)
    chapter.text("replication/report.pdf and report.tex, beside this page, are a short report.")
    caption = "Single cells and claims, each under its best reading. Trivial matches are included."
    chapter.table("items", count_items(scorecard), caption, folded=True)
    verdicts = count_verdicts(scorecard, ["paper", "reading"])
    chapter.table("verdicts", verdicts, "Verdicts under each reading.", folded=True)
    exhibits = pd.read_csv(inputs.exhibits)
    caption = "Every table and figure of the papers: where it is made, or why it is not."
    chapter.table("exhibits", exhibits, caption, folded=True)
