"""Run the deal's waterfall on every simulated path."""

from mortgagelab.deals.simulated import run_deal
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.simulation.shards import WITH_INDEX, read_cash_flows
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    stress = read_table(snakemake.input.stress).to_numpy()
    results = run_deal(
        config.deal,
        read_cash_flows(snakemake.input.shards, WITH_INDEX),
        float(read_table(snakemake.input.pool, ["balance"]).balance.sum()),
        config.simulation.horizon_months,
        config.risk.ratings,
        read_cash_flows([snakemake.input.tail], WITH_INDEX),
        read_table(snakemake.input.paths).weight.to_numpy(),
        stress if len(stress) else None,
    )
    write_csv(results.notes, snakemake.output.notes)
    write_csv(results.summary, snakemake.output.summary)
    write_csv(results.cash_flows, snakemake.output.cash_flows)
    results.paths.to_parquet(snakemake.output.paths, index=False)
