"""The report's first screen."""

import re
from types import SimpleNamespace

import pandas as pd

from mortgagelab.report.chapter import Chapter
from mortgagelab.report.chapters import replication
from mortgagelab.report.page import render_report

SCORES = [
    ("stein", "both", "stated", "match"),
    ("stein", "both", "implied", "match"),
    ("stein", "inferred", "stated", "differs"),
    ("stein", "inferred", "implied", "match"),
    ("stein", "input", "stated", "differs"),
    ("stein", "input", "implied", "calibrated"),
    ("stein", "neither", "stated", "differs"),
    ("stein", "neither", "implied", "differs"),
    ("kabai", "both", "stated", "match"),
    ("kabai", "private", "stated", "private-data"),
]


def test_each_paper_has_its_own_paragraph(tmp_path):
    path = tmp_path / "scorecard.csv"
    table = pd.DataFrame(SCORES, columns=["paper", "item", "reading", "verdict"])
    table.assign(exhibit="table 1").to_csv(path, index=False)
    chapter = Chapter(tmp_path / "replication", replication.TITLE, synthetic=False)
    replication.build(chapter, SimpleNamespace(scorecard=path, exhibits=path), None)
    chapter.save()
    page = render_report("run", False, [chapter.folder], [])
    stein, kabai = (re.sub("<.*?>", "", p) for p in re.findall(r'(?s)"paper">.*?</div>', page))
    assert "Not reproduced, or only in part: table 1 (2 of 3 match under a named reading)" in stein
    assert "Reproduced as stated: table 1" in kabai
