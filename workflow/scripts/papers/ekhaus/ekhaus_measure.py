"""Measure what Ekhaus prints and claims, and check the stated reading against its closed form."""

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.ekhaus.appendices import measure_formulas
from mortgagelab.studies.ekhaus.claims import measure_claims
from mortgagelab.studies.ekhaus.closed_form import check_stated
from mortgagelab.studies.ekhaus.measures import measure_tables
from mortgagelab.studies.scorecard import measured_table

with step(snakemake) as config:
    summary = pd.concat(map(pd.read_parquet, snakemake.input.summaries))
    months = pd.concat(map(pd.read_parquet, snakemake.input.months))
    rows = [
        *measure_tables(summary, months, config.ekhaus),
        *measure_claims(summary, config.ekhaus),
        *measure_formulas(config.ekhaus),
    ]
    write_csv(measured_table(rows), snakemake.output.measured)
    write_csv(check_stated(summary, config.ekhaus), snakemake.output.closed_form)
