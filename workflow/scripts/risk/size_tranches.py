"""Cut the simulated losses into tranches, and measure the given ones."""

from mortgagelab.deals.tranching import tranche_table
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    paths = read_table(snakemake.input.paths)
    balance = read_table(snakemake.input.pool, ["balance"]).balance.sum()
    stress_loss = read_table(snakemake.input.stress).loss.sum() / balance
    table = tranche_table(paths.loss.to_numpy(), config.risk, paths.weight.to_numpy(), stress_loss)
    write_csv(table, snakemake.output.tranches)
