"""Set one paper's printed numbers beside ours."""

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.scorecard import score

with step(snakemake):
    keys = {"exhibit": str, "item": str}
    measured = pd.concat(pd.read_csv(path, dtype=keys) for path in snakemake.input.measured)
    write_csv(score(snakemake.wildcards.paper, measured), snakemake.output.scores)
