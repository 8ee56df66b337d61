"""Bin each factor against default and prepayment."""

from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.binning import screen_factors
from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import Panel

with step(snakemake) as config:
    for name, table in screen_factors(Panel(snakemake.input.factors), config.binning).items():
        write_csv(table, snakemake.output[name])
