"""Check that each stress loses more than the baseline."""

import pandas as pd

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import HISTORY, read_scenario, read_scenarios
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import read_table
from mortgagelab.validation.checks.stages import Stage
from mortgagelab.validation.checks.stresses import check_stresses

with step(snakemake) as config:
    scenarios, months = read_scenarios(config.scenarios, config.stresses), snakemake.params.months
    summary = pd.DataFrame(columns=["expected_loss", "pool_insurance"])
    if scenarios:
        summary = pd.read_csv(snakemake.input.summary[0], usecols=list(summary))
    summary = summary.assign(scenario=list(scenarios), months=months)
    findings = check_stresses(
        dict(zip(scenarios, summary.expected_loss, strict=True)),
        scenarios,
        read_scenario("baseline", config.stresses),
        read_table(snakemake.input.pool),
        LoanModels.load("models"),
        MacroHistory.load(snakemake.input.history),
        EconomyModel.load(snakemake.input.economy),
        months,
        config.insurance,
    )
    if config.as_of == "origination":  # then it follows other loans than the pool's
        summary = summary[summary.scenario != HISTORY]
    stage = Stage.of(findings, snakemake.input, snakemake.params.settings, scenarios=summary)
    stage.save(snakemake.output.stage)
