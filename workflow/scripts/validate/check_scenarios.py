"""Check that each stress loses more than the baseline."""

import pandas as pd

from mortgagelab.launcher.step import step
from mortgagelab.macro.scenario_files import HISTORY, read_scenario, read_scenarios
from mortgagelab.validation.checks.stages import Stage
from mortgagelab.validation.checks.stresses import Projector, check_stresses

with step(snakemake) as config:
    scenarios, months = read_scenarios(config.scenarios, config.stresses), snakemake.params.months
    summary = pd.read_csv(snakemake.input.summary[0], usecols=["expected_loss", "pool_insurance"])
    summary = summary.assign(scenario=list(scenarios), months=months)
    baseline = read_scenario("baseline", config.stresses)
    findings = check_stresses(
        dict(zip(scenarios, summary.expected_loss, strict=True)),
        scenarios,
        lambda: Projector.load(baseline, config.insurance, months),
    )
    if config.as_of == "origination":  # then it follows other loans than the pool's
        summary = summary[summary.scenario != HISTORY]
    stage = Stage.of(findings, snakemake.input, snakemake.params.settings, scenarios=summary)
    stage.save(snakemake.output.stage)
