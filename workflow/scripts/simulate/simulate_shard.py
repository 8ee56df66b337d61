"""Simulate the pool on one shard's share of the paths."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.simulation.blocks import PoolSimulator, past_of
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.shards import shard_blocks, write_shard
from mortgagelab.simulation.uncertainty import ModelErrors
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    pool = read_table(snakemake.input.pool)
    economy = EconomyModel.load(snakemake.input.economy)
    past = past_of(pool, MacroHistory.load(snakemake.input.history))
    models, errors = LoanModels.load("models"), ModelErrors.load("models")
    simulator = PoolSimulator(pool, past, models, config.simulation, config.insurance, errors)
    blocks = shard_blocks(
        config.simulation.paths, int(snakemake.wildcards.shard), config.simulation.shards
    )
    write_shard(simulator, economy, blocks, snakemake.output.shard, snakemake.threads)
