"""Run the pool along one path of the economy."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import read_scenario
from mortgagelab.macro.scenarios import national_path
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.quarters import quarterly
from mortgagelab.simulation.scenarios import regional_losses, regional_paths, scenario_economy
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    scenario = read_scenario(snakemake.params.entry, config.stresses)
    pool, months = read_table(snakemake.input.pool), snakemake.params.months
    history = MacroHistory.load(snakemake.input.history)
    model = EconomyModel.load(snakemake.input.economy)
    economy = scenario_economy(scenario, pool, history, model, months)
    models = LoanModels.load("models")
    result = expect_along(pool, economy, models, months, config.insurance.primary)
    write_csv(result.loans, snakemake.output.loans)
    write_csv(result.months, snakemake.output.cash_flows)
    write_csv(quarterly(result), snakemake.output.quarters)
    write_csv(regional_losses(pool, result.loans), snakemake.output.regional_losses)
    path = national_path(economy, pool.month.min(), pool.month.max() + months)
    write_csv(path, snakemake.output.economy)
    write_csv(regional_paths(scenario, pool, history, model, months), snakemake.output.regions)
