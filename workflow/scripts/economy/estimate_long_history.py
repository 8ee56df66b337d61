"""Estimate the housing cycle for every cut-off year."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.long_history import estimate_long_history, read_countries

with step(snakemake):
    countries = read_countries(snakemake.input.workbook)
    estimate_long_history(*countries).save(snakemake.output.estimates)
