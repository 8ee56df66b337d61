"""Bin each factor against default and prepayment."""

from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.binning import screen_factors
from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import Panel

with step(snakemake) as config:
    tables = screen_factors(Panel(snakemake.input.factors), config.binning, snakemake.params.named)
    for name, table in tables.items():
        write_csv(table, snakemake.output[name])
