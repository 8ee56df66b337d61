"""Measure the far tail on importance-sampled paths."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.risk.importance import sample_tail
from mortgagelab.simulation.blocks import PoolSimulator, past_of
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    pool = read_table(snakemake.input.pool)
    past = past_of(pool, MacroHistory.load(snakemake.input.history))
    simulator = PoolSimulator(
        pool, past, LoanModels.load("models"), config.simulation, config.insurance
    )
    losses = read_table(snakemake.input.paths, ["loss"]).loss.to_numpy()
    economy = EconomyModel.load(snakemake.input.economy)
    summary, contributions = sample_tail(simulator, economy, losses, snakemake.threads)
    write_csv(summary, snakemake.output.summary)
    write_csv(contributions, snakemake.output.contributions)
