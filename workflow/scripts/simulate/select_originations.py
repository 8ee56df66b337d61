"""Take every loan as it was when new, for `as_of: origination`."""

from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.launcher.step import step
from mortgagelab.simulation.selection import select_originations
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    changing = ChangingColumns.load(snakemake.input.own, snakemake.input.basis)
    pool = select_originations(read_table(snakemake.input.loans), changing, config)
    pool.to_parquet(snakemake.output.pool)
