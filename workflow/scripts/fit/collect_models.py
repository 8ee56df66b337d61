"""Copy the files that score a tape into one folder."""

import shutil

from mortgagelab.launcher.step import step

with step(snakemake):
    snakemake.output.models.mkdir()
    for path in snakemake.input.files:
        shutil.copy(path, snakemake.output.models)
