"""Put the coefficients of all loan models into one table."""

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step

with step(snakemake):
    tables = [pd.read_csv(path, dtype=str) for path in snakemake.input.tables]
    write_csv(pd.concat(tables), snakemake.output.table)
