"""Run the far tail: importance-sampled paths, and the stress that a top rating must survive."""

import numpy as np
import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.macro.scenario_files import read_scenario
from mortgagelab.risk.importance import run_tail
from mortgagelab.simulation.blocks import CASH_FLOWS, BlockResult, PoolSimulator, past_of
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.scenarios import scenario_economy, stress_flows
from mortgagelab.simulation.shards import cash_flow_table, cash_flow_writer, gather_paths
from mortgagelab.simulation.uncertainty import ModelErrors
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    pool, history = read_table(snakemake.input.pool), MacroHistory.load(snakemake.input.history)
    models, economy = LoanModels.load("models"), EconomyModel.load(snakemake.input.economy)
    past, errors = past_of(pool, history), ModelErrors.load("models")
    simulator = PoolSimulator(pool, past, models, config.simulation, config.insurance, errors)
    losses = gather_paths(snakemake.input.shards).loss.to_numpy()
    snakemake.output.shard.mkdir()
    with cash_flow_writer(snakemake.output.shard) as writer:

        def keep(block: int, result: BlockResult) -> None:
            paths = len(losses) + block * BLOCK_PATHS + np.arange(BLOCK_PATHS)
            writer.write_table(cash_flow_table(paths, result))

        tail = run_tail(simulator, economy, losses, snakemake.threads, keep)
    write_csv(tail.summary, snakemake.output.summary)
    write_csv(tail.contributions, snakemake.output.contributions)
    write_csv(tail.sources, snakemake.output.sources)
    tail.paths.to_parquet(snakemake.output.paths)

    flows = pd.DataFrame(columns=list(CASH_FLOWS), dtype=float)
    for name in snakemake.params.stress:
        months = config.simulation.horizon_months
        stress = read_scenario(name, snakemake.params.stress)
        along = scenario_economy(stress, pool, history, economy, months)
        flows = stress_flows(pool, along, models, months, config.insurance)
    flows.to_parquet(snakemake.output.stress)
