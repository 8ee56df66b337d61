"""A short report of the replication: for each paper its claim, method, result and deviations."""

import pandas as pd

from mortgagelab.report.documents import Block, Heading, Paragraph
from mortgagelab.report.scores import OTHER_DATA_NOTE, RULES, shown_findings
from mortgagelab.studies.findings import (
    OUTCOMES,
    assess,
    conventions_used,
    count_findings,
    list_findings,
    summarise,
)
from mortgagelab.studies.papers import PAPERS

TITLE = "A replication of papers on mortgage credit risk"
COUNTS_CAPTION = (
    "Exhibits of numbers and claims in words, by outcome. A section's numbers count as an exhibit, "
    "and an exhibit on two subjects counts as two. The last two columns count single cells."
)
_SYNTHETIC = "This run's loans and economy are synthetic, so what needs real data is not tested."
_HEADERS = ("as_stated", "under_a_reading", "not_reproduced", "not_testable", "no_test")


def shown_counts(scorecard: pd.DataFrame) -> pd.DataFrame:
    counts = count_findings(list_findings(scorecard))
    names = dict(zip(OUTCOMES, _HEADERS, strict=True)) | {"trivial": "trivial_cells"}
    return counts.assign(paper=counts.paper.str.capitalize()).rename(columns=names)


def overview(scorecard: pd.DataFrame, synthetic: bool) -> list[Block]:
    return [
        *[Paragraph(_SYNTHETIC)] * synthetic,
        Paragraph(COUNTS_CAPTION),
        shown_counts(scorecard),
        *map(Paragraph, RULES),
    ]


def account(scorecard: pd.DataFrame, paper: str, synthetic: bool) -> list[Block]:
    about, (_, *results) = PAPERS[paper], summarise(scorecard, paper, synthetic)
    topics = assess(scorecard[scorecard.paper == paper], ["topic"])
    return [
        Heading(f"{about.citation}: {about.title}"),
        Paragraph(about.claim, "Claim"),
        Paragraph(about.method, "Method"),
        Paragraph(" ".join(results), "Result"),
        shown_findings(topics, "topic").drop(columns="reading"),
        *[Paragraph(OTHER_DATA_NOTE)] * int(topics.other_data.any()),
        Paragraph(about.assumed, "Assumed where the text is silent"),
        *(
            Paragraph(convention.deviation, f"Deviation: {convention.name}")
            for convention in conventions_used(scorecard, paper)
        ),
    ]


def replication_report(scorecard: pd.DataFrame, synthetic: bool) -> list[Block]:
    accounts = (account(scorecard, paper, synthetic) for paper in scorecard.paper.unique())
    source = (
        "Made by mortgagelab. scorecard.csv sets every printed number and claim beside ours, and "
        "the run's manifest.json records the code, settings, seeds and input files."
    )
    return [
        Paragraph(source),
        *overview(scorecard, synthetic),
        *(block for blocks in accounts for block in blocks),
    ]
