"""Read the tape's own columns that the models use as factors."""

from pathlib import Path

from mortgagelab.factors.own_columns import read_own_columns
from mortgagelab.files.finding import matching_files
from mortgagelab.launcher.step import step

with step(snakemake) as config:
    files = matching_files(snakemake.input.files, "tape.files")
    folder = Path(snakemake.input.loans).parent
    table = read_own_columns(snakemake.params.names, files, config.tape, folder)
    table.to_parquet(snakemake.output.columns)
