"""The README says of each paper just what the tracked results say."""

import pytest

from mortgagelab.report.scores import read_scorecard
from mortgagelab.resources import PROJECT
from mortgagelab.studies.findings import summarise
from mortgagelab.studies.papers import PAPERS


@pytest.mark.parametrize("paper", PAPERS)
def test_the_readme_repeats_each_papers_paragraph(paper):
    scorecard = read_scorecard(PROJECT / "results/replication/scorecard.csv")
    readme = " ".join((PROJECT / "README.md").read_text("utf-8").split())
    assert " ".join(summarise(scorecard, paper)) in readme
