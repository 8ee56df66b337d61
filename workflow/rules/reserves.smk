# Reserves and capital. Their scenarios are their own, whatever the setting `scenarios` lists.

from mortgagelab.macro.scenario_files import read_scenarios

with exit_on_input_error():
    try:
        WEIGHTED = read_scenarios([s.scenario for s in CONFIG.reserves.scenarios], CONFIG.stresses)
    except InputError as error:
        raise InputError(str(error).replace("scenarios: ", "reserves.scenarios: ", 1)) from None


rule discount_losses:
    input:
        pool="portfolio/pool.parquet",
        history="macro/history.parquet",
        economy="models/economy.json",
        models=LOAN_MODELS,
        code=code("discount_losses"),
    output:
        losses="reserves/by_scenario/{scenario}.parquet",
        notices="notices/discount_losses-{scenario}.txt",
    log:
        "logs/discount_losses-{scenario}.log",
    params:
        settings=settings("insurance", "stresses"),
        # New weights or thresholds need no new projection.
        method=CONFIG.reserves.model_dump(
            include={"discount_rate", "forecast_months", "reversion_months", "history_years"}
        ),
        entry=lambda wildcards: WEIGHTED[wildcards.scenario].entry,
        files=lambda wildcards: fingerprint(WEIGHTED[wildcards.scenario].files),
    script:
        "../scripts/risk/discount_losses.py"


rule set_reserves:
    input:
        pool="portfolio/pool.parquet",
        history="macro/history.parquet",
        models=LOAN_MODELS,
        losses=expand(rules.discount_losses.output.losses, scenario=WEIGHTED),
        contributions="risk/contributions.csv",
        code=code("set_reserves"),
    output:
        loans="reserves/loans.csv",
        segments="reserves/segments.csv",
        scenarios="reserves/scenarios.csv",
        notices="notices/set_reserves.txt",
    log:
        "logs/set_reserves.log",
    params:
        settings=settings("reserves"),
    script:
        "../scripts/risk/set_reserves.py"


rule vary_assumptions:
    input:
        pool="portfolio/pool.parquet",
        history="macro/history.parquet",
        economy="models/economy.json",
        models=LOAN_MODELS,
        losses=rules.set_reserves.input.losses,
        code=code("vary_assumptions"),
    output:
        table="reserves/sensitivities.csv",
    log:
        "logs/vary_assumptions.log",
    params:
        settings=settings("insurance", "reserves", "stresses"),
    script:
        "../scripts/risk/vary_assumptions.py"


chapter(
    "reserves",
    sections=["reserves", "risk", "simulation"],
    notices=[
        *expand(rules.discount_losses.output.notices, scenario=WEIGHTED),
        "notices/set_reserves.txt",
    ],
    segments="reserves/segments.csv",
    scenarios="reserves/scenarios.csv",
    sensitivities="reserves/sensitivities.csv",
)
