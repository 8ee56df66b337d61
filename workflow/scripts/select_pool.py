"""Select the loans that are outstanding at the simulation's start."""

import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.launcher.step import step
from mortgagelab.months import format_month, parse_month
from mortgagelab.simulation.pool import outstanding_pool
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import period_ends, read_batches, read_table

with step(snakemake) as config:
    tape = TapeSummary.load(snakemake.input.tape)
    month = tape.as_of_month(config.as_of)
    rows = pd.concat(b[period_ends(b) == month] for b in read_batches(snakemake.input.panel))
    outstanding_pool(rows, read_table(snakemake.input.loans), month).to_parquet(
        snakemake.output.pool
    )
    fitted_to = tape.last_month if config.fit.until == "latest" else config.fit.until
    if parse_month(fitted_to) > month:
        notice(
            f"The simulation starts at {format_month(month)}, but the loan models were fitted to "
            f"{fitted_to}. For a forecast without hindsight, set fit.until too."
        )
