"""Check the scenarios behind the allowances, and keep the totals for the reconciliation."""

import pandas as pd

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import read_scenario, read_scenarios
from mortgagelab.risk.reserves import lifetime_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import read_table
from mortgagelab.validation.checks.stages import Stage
from mortgagelab.validation.checks.stresses import check_stresses

with step(snakemake) as config:
    pool = read_table(snakemake.input.pool)
    scenarios = read_scenarios([s.scenario for s in config.reserves.scenarios], config.stresses)
    weighted = pd.read_csv(snakemake.input.scenarios).assign(scenario=list(scenarios))
    no_policy = config.insurance.pool.model_copy(update={"limit": 0.0})
    findings = check_stresses(
        dict(zip(scenarios, weighted.loss_undiscounted / weighted.balance, strict=True)),
        scenarios,
        read_scenario("baseline", config.stresses),
        pool,
        LoanModels.load("models"),
        MacroHistory.load(snakemake.input.history),
        EconomyModel.load(snakemake.input.economy),
        lifetime_months(pool),
        config.insurance.model_copy(update={"pool": no_policy}),
    )
    tables = {"weighted": weighted, "reserves": pd.read_csv(snakemake.input.segments, nrows=1)}
    stage = Stage.of(findings, snakemake.input, snakemake.params.settings, **tables)
    stage.save(snakemake.output.stage)
