"""Check the scenarios behind the allowances, and keep the totals for the reconciliation."""

import pandas as pd

from mortgagelab.launcher.step import step
from mortgagelab.macro.scenario_files import read_scenario, read_scenarios
from mortgagelab.validation.checks.stages import Stage
from mortgagelab.validation.checks.stresses import Projector, check_stresses

with step(snakemake) as config:
    scenarios = read_scenarios([s.scenario for s in config.reserves.scenarios], config.stresses)
    weighted = pd.read_csv(snakemake.input.scenarios).assign(scenario=list(scenarios))
    no_policy = config.insurance.pool.model_copy(update={"limit": 0.0})
    insurance = config.insurance.model_copy(update={"pool": no_policy})
    findings = check_stresses(
        dict(zip(scenarios, weighted.loss_undiscounted / weighted.balance, strict=True)),
        scenarios,
        lambda: Projector.load(read_scenario("baseline", config.stresses), insurance),
    )
    totals = pd.read_csv(snakemake.input.segments, nrows=1)
    totals["reverts"] = config.reserves.forecast_months is not None
    settings = snakemake.params.settings
    stage = Stage.of(findings, snakemake.input, settings, weighted=weighted, reserves=totals)
    stage.save(snakemake.output.stage)
