"""Take every loan as it was when new, for `as_of: origination`."""

from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.launcher.step import step
from mortgagelab.simulation.overrides import apply_multipliers
from mortgagelab.simulation.pool import origination_pool
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    pool = origination_pool(read_table(snakemake.input.loans))
    pool = ChangingColumns.load(snakemake.input.own, snakemake.input.basis).added_to(pool)
    pool, _ = apply_multipliers(pool, config.multipliers, mid_course={})
    pool.to_parquet(snakemake.output.pool)
