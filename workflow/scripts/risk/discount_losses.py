"""Find each loan's discounted expected losses along one of the reserves' scenarios."""

from mortgagelab.config.reserves import ReserveSettings
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import read_scenario
from mortgagelab.risk.outlook import Outlook, save_outcome
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    pool, history = read_table(snakemake.input.pool), MacroHistory.load(snakemake.input.history)
    scenario = read_scenario(snakemake.params.entry, config.stresses)
    outlook = Outlook.build([scenario], pool, history, EconomyModel.load(snakemake.input.economy))
    settings = ReserveSettings.model_construct(**snakemake.params.method)
    (losses,) = outlook.losses(pool, LoanModels.load("models"), config.insurance.primary, settings)
    save_outcome(losses, scenario, snakemake.output.losses)
