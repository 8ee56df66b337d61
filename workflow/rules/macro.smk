# The observed economy, and its model as of the simulation's start.


rule read_macro:
    input:
        files=PLAN.macro_files or ["synthetic/macro"],
        code=code("read_macro"),
    output:
        history="macro/history.parquet",
        coverage="macro/coverage.csv",
        notices="notices/read_macro.txt",
    log:
        "logs/read_macro.log",
    priority: FIRST
    params:
        settings=settings("macro"),
        files=fingerprint(PLAN.macro_files),
    script:
        "../scripts/read_macro.py"


rule fit_economy:
    input:
        history="macro/history.parquet",
        tape="tape/summary.json",
        code=code("fit_economy"),
    output:
        model="models/economy.json",
        notices="notices/fit_economy.txt",
    log:
        "logs/fit_economy.log",
    params:
        settings=settings("as_of", "economy"),
    script:
        "../scripts/fit_economy.py"


rule draw_fan:
    input:
        history="macro/history.parquet",
        model="models/economy.json",
        code=code("draw_fan"),
    output:
        fan="macro/fan.csv",
        swings="macro/swings.csv",
    log:
        "logs/draw_fan.log",
    params:
        seed=CONFIG.simulation.seed,
    script:
        "../scripts/draw_fan.py"


chapter(
    "economy",
    notices=["notices/read_macro.txt", "notices/fit_economy.txt"],
    model="models/economy.json",
    fan="macro/fan.csv",
    swings="macro/swings.csv",
    coverage="macro/coverage.csv",
)
