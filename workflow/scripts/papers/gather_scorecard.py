"""Join the papers' scores, list their exhibits, and write the short replication report."""

from pathlib import Path

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.report.documents import as_latex, write_pdf
from mortgagelab.report.replication import TITLE, replication_report
from mortgagelab.report.scores import read_scorecard
from mortgagelab.studies.findings import list_findings
from mortgagelab.studies.scorecard import list_exhibits

with step(snakemake):
    scores = pd.concat(pd.read_csv(path, dtype=str) for path in snakemake.input.scores)
    write_csv(scores, snakemake.output.scorecard)
    exhibits = pd.concat(list_exhibits(paper, Path()) for paper in snakemake.params.papers)
    write_csv(exhibits, snakemake.output.exhibits)
    scorecard = read_scorecard(snakemake.output.scorecard)
    write_csv(list_findings(scorecard), snakemake.output.findings)
    blocks = replication_report(scorecard, snakemake.params.synthetic)
    snakemake.output.latex.write_text(as_latex(TITLE, blocks), encoding="utf-8")
    write_pdf(TITLE, blocks, snakemake.output.pdf)
