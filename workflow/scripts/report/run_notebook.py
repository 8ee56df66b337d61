"""Execute one notebook in the run's folder."""

from pathlib import Path

from mortgagelab.launcher.step import step
from mortgagelab.report.notebooks import execute_notebook

with step(snakemake):
    execute_notebook(snakemake.input.notebook, snakemake.output.notebook, Path.cwd())
