"""Trace the simulated losses to loans and to the economy."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.risk.contributions import compare_removals, scale_contributions, tail_contributions
from mortgagelab.simulation.shards import gather_loans, gather_paths
from mortgagelab.simulation.worst_paths import WorstPaths
from mortgagelab.tape.tables import read_table
from mortgagelab.validation.sensitivity import POOL_COLUMNS, sensitivities

with step(snakemake) as config:
    shards, settings = snakemake.input.shards, config.risk
    pool = read_table(snakemake.input.pool, ["loan_id", "balance", *POOL_COLUMNS])
    paths = gather_paths(shards)
    loans = pool.assign(expected_loss=gather_loans(shards, pool, len(paths)).expected_loss)
    worst = WorstPaths(shards, paths.loss.to_numpy(), pool.balance.to_numpy())
    contributions = tail_contributions(worst, loans, settings.contributions)
    removals = compare_removals(worst, contributions, settings.contributions)
    if snakemake.input.tail:
        weighted = read_table(snakemake.input.tail)
        contributions = scale_contributions(contributions, weighted, settings.contributions.level)
    write_csv(contributions, snakemake.output.contributions)
    write_csv(removals, snakemake.output.removals)
    write_csv(sensitivities(paths, loans, settings.sensitivity), snakemake.output.sensitivity)
