"""The pool along given paths of the economy."""

SCENARIOS = CONFIG.scenarios
SCENARIO_RESULTS = ["scenarios/summary.csv"] if SCENARIOS else []


rule run_scenario:
    input:
        pool=HISTORY_POOL,
        history="macro/history.parquet",
        models=LOAN_MODELS,
        code=code("run_scenario"),
    output:
        loans="scenarios/{scenario}/loans.csv",
        cash_flows="scenarios/{scenario}/cash_flows.csv",
    log:
        "logs/run_scenario-{scenario}.log",
    params:
        settings=settings("insurance"),
        months=CONFIG.simulation.horizon_months,
    script:
        "../scripts/run_scenario.py"


rule summarise_scenarios:
    input:
        loans=expand("scenarios/{scenario}/loans.csv", scenario=SCENARIOS),
        code=code("summarise_scenarios"),
    output:
        summary="scenarios/summary.csv",
    log:
        "logs/summarise_scenarios.log",
    params:
        settings=settings("insurance"),
    script:
        "../scripts/summarise_scenarios.py"


if SCENARIOS:
    chapter("scenarios", summary="scenarios/summary.csv")
