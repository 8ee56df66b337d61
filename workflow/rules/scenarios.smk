# The pool along given paths of the economy.

from mortgagelab.macro.scenario_files import HISTORY, read_scenarios

with exit_on_input_error():
    SCENARIOS = read_scenarios(CONFIG.scenarios, CONFIG.stresses)
SCENARIO_RESULTS = ["scenarios/summary.csv"] if SCENARIOS else []


def each_scenario(pattern):
    return expand(pattern, scenario=SCENARIOS)


rule run_scenario:
    input:
        pool=lambda wildcards: (
            HISTORY_POOL if wildcards.scenario == HISTORY else "portfolio/pool.parquet"
        ),
        history="macro/history.parquet",
        economy="models/economy.json",
        models=LOAN_MODELS,
        code=code("run_scenario"),
    output:
        loans="scenarios/{scenario}/loans.csv",
        cash_flows="scenarios/{scenario}/cash_flows.csv",
        quarters="scenarios/{scenario}/quarters.csv",
        economy="scenarios/{scenario}/economy.csv",
        regions="scenarios/{scenario}/regions.csv",
        regional_losses="scenarios/{scenario}/regional_losses.csv",
        notices="notices/run_scenario-{scenario}.txt",
    log:
        "logs/run_scenario-{scenario}.log",
    params:
        settings=settings("insurance", "stresses"),
        months=CONFIG.simulation.horizon_months,
        entry=lambda wildcards: SCENARIOS[wildcards.scenario].entry,
        files=lambda wildcards: fingerprint(SCENARIOS[wildcards.scenario].files),
    script:
        "../scripts/simulate/run_scenario.py"


rule summarise_scenarios:
    input:
        loans=each_scenario("scenarios/{scenario}/loans.csv"),
        quarters=each_scenario("scenarios/{scenario}/quarters.csv"),
        code=code("summarise_scenarios"),
    output:
        summary="scenarios/summary.csv",
    log:
        "logs/summarise_scenarios.log",
    params:
        settings=settings("insurance"),
    script:
        "../scripts/simulate/summarise_scenarios.py"


if SCENARIOS:
    chapter(
        "scenarios",
        sections=["as_of", "insurance", "simulation"],
        notices=each_scenario("notices/run_scenario-{scenario}.txt"),
        summary="scenarios/summary.csv",
        economies=each_scenario("scenarios/{scenario}/economy.csv"),
        regions=each_scenario("scenarios/{scenario}/regions.csv"),
        regional_losses=each_scenario("scenarios/{scenario}/regional_losses.csv"),
        quarters=each_scenario("scenarios/{scenario}/quarters.csv"),
        cash_flows=each_scenario("scenarios/{scenario}/cash_flows.csv"),
    )
