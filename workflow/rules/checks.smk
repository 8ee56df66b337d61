# Alarms, where the results should not be believed. Each stage is checked apart, so that no target
# needs another's results. When a run ends, the stages that it finds are joined in checks/*.csv.

# What following the pool along a scenario takes
ALONG_A_PATH = {
    "pool": "portfolio/pool.parquet",
    "history": "macro/history.parquet",
    "economy": "models/economy.json",
    "models": LOAN_MODELS,
}


def checks(*stages):
    return expand("checks/stages/{stage}.json", stage=stages)


# For the target fit alone. The checks of the pool and of the outcomes include this one.
rule check_models:
    input:
        models=LOAN_MODELS,
        code=code("check_models"),
    output:
        stage="checks/stages/models.json",
    log:
        "logs/check_models.log",
    params:
        settings=settings("hazards"),
    script:
        "../scripts/validate/check_models.py"


rule check_pool:
    input:
        pool="portfolio/pool.parquet",
        tape="tape/summary.json",
        quality="tape/quality.csv",
        history="macro/history.parquet",
        models=LOAN_MODELS,
        profile="models/development.json",
        code=code("check_pool"),
    output:
        stage="checks/stages/pool.json",
    log:
        "logs/check_pool.log",
    params:
        settings=settings("hazards"),
    script:
        "../scripts/validate/check_pool.py"


rule check_outcomes:
    input:
        summary="backtest/summary.csv",
        segments="backtest/segments.csv",
        tape="tape/summary.json",
        panel="tape/panel.parquet",
        loans="factors/loans.parquet",
        history="macro/history.parquet",
        models=LOAN_MODELS,
        code=code("check_outcomes"),
    output:
        stage="checks/stages/backtest.json",
    log:
        "logs/check_outcomes.log",
    threads: TAPE_THREADS
    params:
        settings=settings("backtest", "fit", "hazards"),
        fitting=PLAN.models is None,
    script:
        "../scripts/validate/check_outcomes.py"


rule check_scenarios:
    input:
        **ALONG_A_PATH,
        summary=SCENARIO_RESULTS,
        code=code("check_scenarios"),
    output:
        stage="checks/stages/scenarios.json",
    log:
        "logs/check_scenarios.log",
    params:
        settings=settings("as_of", "insurance", "scenarios", "stresses"),
        months=CONFIG.simulation.horizon_months,
    script:
        "../scripts/validate/check_scenarios.py"


rule check_simulation:
    input:
        **ALONG_A_PATH,
        summary="portfolio/summary.csv",
        tranches="risk/tranches.csv",
        stress="tail/stress.parquet",
        code=code("check_simulation"),
    output:
        stage="checks/stages/simulation.json",
    log:
        "logs/check_simulation.log",
    params:
        settings=settings("insurance", "risk", "simulation"),
    script:
        "../scripts/validate/check_simulation.py"


rule check_reserves:
    input:
        **ALONG_A_PATH,
        scenarios="reserves/scenarios.csv",
        segments="reserves/segments.csv",
        code=code("check_reserves"),
    output:
        stage="checks/stages/reserves.json",
    log:
        "logs/check_reserves.log",
    params:
        settings=settings("insurance", "reserves", "stresses"),
    script:
        "../scripts/validate/check_reserves.py"


SCENARIO_CHECKS = checks("scenarios") if SCENARIOS else []
OUTCOME_CHECKS = checks("backtest") if PLAN.has_history else []
ALL_CHECKS = checks("pool", "simulation", "reserves") + SCENARIO_CHECKS + OUTCOME_CHECKS
chapter("checks", stages=ALL_CHECKS, profile="models/development.json")
# The report opens with this chapter.
CHAPTERS = {"checks": CHAPTERS["checks"]} | CHAPTERS
