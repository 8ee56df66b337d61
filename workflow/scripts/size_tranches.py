"""Cut the simulated losses into tranches, and measure the given ones."""

from mortgagelab.deals.tranching import tranche_table
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    losses = read_table(snakemake.input.paths, ["loss"]).loss.to_numpy()
    write_csv(tranche_table(losses, config.risk), snakemake.output.tranches)
