# Residential mortgage credit risk, from loan tape to report. Settings: config/default.yaml.

from pathlib import Path

from mortgagelab.launcher.warm import start_steps_warm

# Before the other imports, so that both processes work on theirs at once.
start_steps_warm(workflow)

from mortgagelab.config import resolve_config
from mortgagelab.launcher.lock import claim_results
from mortgagelab.launcher.manifest import begin_run, end_run, write_manifest
from mortgagelab.launcher.plan import exit_on_input_error, plan_run
from mortgagelab.validation.checks.alarms import clear_checks, write_checks

with exit_on_input_error():
    source = workflow.overwrite_configfiles[-1] if workflow.overwrite_configfiles else None
    CONFIG = resolve_config(config, source and Path(source))
    PLAN = plan_run(CONFIG)


# All paths in the rules start from results/<name>/.
workdir: PLAN.results


onstart:
    with exit_on_input_error():
        claim_results(PLAN.results)
    begin_run(CONFIG, PLAN.results)
    clear_checks(PLAN.results)


onsuccess:
    print(write_checks(PLAN.results, CONFIG))
    write_manifest(CONFIG, PLAN)


onerror:
    end_run(PLAN.results)
    write_checks(PLAN.results, CONFIG)


include: "workflow/rules/common.smk"
include: "workflow/rules/tape.smk"
include: "workflow/rules/track_record.smk"
include: "workflow/rules/macro.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/selection.smk"
include: "workflow/rules/backtest.smk"
include: "workflow/rules/pool.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/tail.smk"
include: "workflow/rules/risk.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/reserves.smk"
include: "workflow/rules/deal.smk"
include: "workflow/rules/papers.smk"
include: "workflow/rules/reference_models.smk"
include: "workflow/rules/checks.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/notebooks.smk"


rule all:
    default_target: True
    input:
        "report.html",
        NOTEBOOKS,


rule tape:
    input:
        rules.clean_tape.output,


rule fit:
    input:
        FIT_RESULTS,
        checks("models"),


rule backtest:
    input:
        lambda _: needing_history([*flatten(BACKTESTS.values()), *checks("backtest")], "A backtest"),


rule simulate:
    input:
        rules.summarise_portfolio.output,
        RISK_RESULTS,
        rules.run_deal.output,
        checks("pool", "simulation"),


rule scenarios:
    input:
        SCENARIO_RESULTS,
        SCENARIO_CHECKS,
        checks("pool"),


rule reserves:
    input:
        rules.set_reserves.output,
        checks("pool", "reserves"),


rule checks:
    input:
        ALL_CHECKS,


rule sensitivities:
    input:
        rules.vary_assumptions.output,
        checks("pool"),


rule papers:
    input:
        rules.gather_scorecard.output if MEASURED else [],


rule report:
    input:
        "report.html",


rule notebooks:
    input:
        "report.html",
        NOTEBOOKS,
