"""Run Ekhaus's simulations under one reading of the paper."""

from mortgagelab.launcher.step import step
from mortgagelab.studies.ekhaus.experiments import run_reading

with step(snakemake) as config:
    outcomes = run_reading(config.ekhaus, snakemake.wildcards.reading)
    outcomes.summary.to_parquet(snakemake.output.summary)
    outcomes.months.to_parquet(snakemake.output.months)
