"""The scorecard's findings, as the chapters and the replication report show them."""

from pathlib import Path

import pandas as pd

from mortgagelab.report.chapter import Chapter
from mortgagelab.studies.findings import OTHER_DATA, list_findings, tallies
from mortgagelab.studies.scorecard import SAMPLING_ERRORS, count_verdicts

RULES = (
    "A stated reading follows a paper's text and formulas, and nothing in it is fitted to the "
    "paper's results. A named reading departs from the text, or infers something from the results.",
    "A number matches if it lies within half its last printed digit, plus "
    f"{SAMPLING_ERRORS} sampling errors of the two Monte Carlo runs. A claim in words is tested by "
    "a measure that the scorecard gives. An exhibit is reproduced only if all its tested numbers "
    "match under one reading.",
    "Two kinds of cell are no test, and are counted apart. A match is trivial if zero would have "
    "matched too. A target is an input, or a number that an input was fitted to. A result on "
    "synthetic loans is never a match.",
)
OTHER_DATA_NOTE = f"{OTHER_DATA} Tested on real data other than the paper's own."


def read_scorecard(path: str | Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"exhibit": str, "item": str})


def shown_findings(findings: pd.DataFrame, name: str = "finding") -> pd.DataFrame:
    """The result of `assess`, for a reader."""
    rows = list(findings.itertuples())
    missed = (" (" + findings.targets_missed.astype(str) + " missed)").where(
        findings.targets_missed > 0, ""
    )
    table = findings.filter(["exhibit"]).assign(
        **{name: findings[name] + findings.other_data.map({True: OTHER_DATA, False: ""})},
        outcome=findings.outcome,
        as_stated=[tallies(row)[0] for row in rows],
        under_reading=[tallies(row)[1] for row in rows],
        reading=findings.reading,
        trivial=findings.trivial.astype(str),
        targets=findings.targets.astype(str) + missed,
        untestable=findings.untestable.astype(str),
    )
    return table.replace("0", "")


def add_scorecard(chapter: Chapter, path: str | Path) -> None:
    scores = read_scorecard(path)
    caption = f"Each exhibit and claim, with its matches of the tested items. {OTHER_DATA_NOTE}"
    chapter.table("findings", shown_findings(list_findings(scores)), caption)
    verdicts = count_verdicts(scores, ["exhibit", "reading"])
    chapter.table("verdicts", verdicts, "Verdicts by exhibit and reading.", folded=True)
    formats = dict.fromkeys(["published", "reproduced"], ",.6g") | {"tolerance": ",.2g"}
    scores = scores.drop(columns=["paper", "kind", "topic"], errors="ignore")
    chapter.table("scorecard", scores, "Every printed number beside ours.", formats, folded=True)
