"""Move one assumption at a time, and measure the change in the allowances."""

import pandas as pd

from mortgagelab.errors import quietly
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import read_scenarios
from mortgagelab.risk.outlook import Outlook
from mortgagelab.risk.sensitivities import allowance_sensitivities
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    settings, pool = config.reserves, read_table(snakemake.input.pool)
    scenarios = read_scenarios([entry.scenario for entry in settings.scenarios], config.stresses)
    history = MacroHistory.load(snakemake.input.history)
    model = EconomyModel.load(snakemake.input.economy)
    with quietly():  # discount_losses has given the scenarios' notices
        outlook = Outlook.build(list(scenarios.values()), pool, history, model)
    outcomes = [pd.read_parquet(path) for path in snakemake.input.losses]
    table = allowance_sensitivities(
        pool, outcomes, outlook, LoanModels.load("models"), config.insurance.primary, settings
    )
    write_csv(table, snakemake.output.table)
