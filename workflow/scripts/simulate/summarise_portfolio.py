"""Join the shards, and measure the loss distribution."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.risk.measures import summarise_portfolio
from mortgagelab.simulation.shards import gather_loans, gather_paths, mean_cash_flows
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    shards = snakemake.input.shards
    pool = read_table(snakemake.input.pool, ["loan_id", "balance", "payment_state"])
    paths = gather_paths(shards)
    paths.to_parquet(snakemake.output.paths)
    summary = summarise_portfolio(paths, pool, config.risk.levels, read_table(snakemake.input.tail))
    write_csv(summary, snakemake.output.summary)
    write_csv(gather_loans(shards, pool, len(paths)), snakemake.output.loans)
    write_csv(mean_cash_flows(shards, len(paths)), snakemake.output.cash_flows)
