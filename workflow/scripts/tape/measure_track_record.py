"""Tabulate vintage curves, roll rates and speeds from the clean tape."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import Panel, read_table
from mortgagelab.validation.track_record import (
    LOAN_COLUMNS,
    monthly_speeds,
    roll_rates,
    vintage_curves,
)

with step(snakemake):
    panel, loans = Panel(snakemake.input.panel), read_table(snakemake.input.loans, LOAN_COLUMNS)
    write_csv(vintage_curves(panel, loans), snakemake.output.vintages)
    write_csv(monthly_speeds(panel, loans), snakemake.output.speeds)
    write_csv(roll_rates(panel), snakemake.output.roll_rates)
