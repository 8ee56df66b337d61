"""Estimate the monthly probability of default in each LTV band."""

from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.bands import estimate_bands, estimate_bands_by_year
from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import Panel

with step(snakemake) as config:
    panel = Panel(snakemake.input.factors)
    write_csv(estimate_bands(panel, config.bands), snakemake.output.bands)
    write_csv(estimate_bands_by_year(panel, config.bands), snakemake.output.by_year)
