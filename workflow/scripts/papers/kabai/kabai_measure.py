"""Measure Kabai's printed numbers, and test the claims."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.kabai.claims import measure_claims
from mortgagelab.studies.kabai.example import measure_example
from mortgagelab.studies.kabai.results import load_tables
from mortgagelab.studies.scorecard import measured_table

with step(snakemake):
    tables = load_tables(snakemake.input.tables)
    rows = measure_example(tables) + measure_claims(tables, snakemake.params.synthetic)
    write_csv(measured_table(rows), snakemake.output.measured)
