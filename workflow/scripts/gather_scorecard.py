"""Join the papers' scores, and list their exhibits."""

from pathlib import Path

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.scorecard import list_exhibits

with step(snakemake):
    scores = pd.concat(pd.read_csv(path, dtype=str) for path in snakemake.input.scores)
    write_csv(scores, snakemake.output.scorecard)
    exhibits = pd.concat(list_exhibits(paper, Path()) for paper in snakemake.params.papers)
    write_csv(exhibits, snakemake.output.exhibits)
