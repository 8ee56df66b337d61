# Alarms, where the results should not be believed.


rule check_results:
    input:
        pool="portfolio/pool.parquet",
        quality="tape/quality.csv",
        history="macro/history.parquet",
        economy="models/economy.json",
        models=LOAN_MODELS,
        scenarios=SCENARIO_RESULTS,
        code=code("check_results"),
    output:
        alarms="checks/alarms.csv",
    log:
        "logs/check_results.log",
    params:
        settings=settings("insurance", "model", "scenarios", "simulation", "stresses"),
        names=list(SCENARIOS),
    script:
        "../scripts/validate/check_results.py"


chapter("checks", alarms="checks/alarms.csv")
# The report opens with this chapter.
CHAPTERS = {"checks": CHAPTERS["checks"]} | CHAPTERS
