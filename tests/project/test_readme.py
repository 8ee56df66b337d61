"""The README's figures are those of the tracked results and of the manual."""

import re

import pandas as pd
import pytest

from mortgagelab.resources import PROJECT
from mortgagelab.studies.findings import AS_READ, AS_STATED, NOT_REPRODUCED, NOT_TESTABLE
from mortgagelab.studies.papers import PAPERS

README = (PROJECT / "README.md").read_text("utf-8")


@pytest.mark.parametrize("paper", PAPERS)
def test_each_papers_counts_are_those_of_the_tracked_findings(paper):
    findings = pd.read_csv(PROJECT / "results/replication/findings.csv")
    outcomes = findings.outcome[findings.paper == paper]
    (row,) = re.findall(rf"(?m)^\|.*replication/{paper}\.md.*\|$", README)
    assert [int(cell) for cell in row.split("|")[-5:-1]] == [
        (outcomes == outcome).sum()
        for outcome in (AS_STATED, AS_READ, NOT_REPRODUCED, NOT_TESTABLE)
    ]


def test_the_figures_on_real_loans_are_those_of_the_validation_page():
    paragraph = next(text for text in README.split("\n\n") if "docs/validation.md" in text)
    figures = re.findall(r"\d\.\d+", paragraph)
    validation = (PROJECT / "docs/validation.md").read_text("utf-8")
    assert figures
    assert [figure for figure in figures if f"| {figure} |" not in validation] == []
