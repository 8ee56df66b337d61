# The observed economy, and its model as of the simulation's start.

from mortgagelab.files.finding import plainly_named
from mortgagelab.resources import SHIPPED_ESTIMATES


rule read_macro:
    input:
        files=plainly_named(PLAN.macro_files or ["synthetic/macro"]),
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
        "../scripts/economy/read_macro.py"


rule fit_economy:
    input:
        history="macro/history.parquet",
        tape="tape/summary.json",
        estimates=SHIPPED_ESTIMATES,
        code=code("fit_economy"),
    output:
        model="models/economy.json",
        notices="notices/fit_economy.txt",
    log:
        "logs/fit_economy.log",
    params:
        settings=settings("as_of", "economy"),
    script:
        "../scripts/economy/fit_economy.py"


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
        "../scripts/economy/draw_fan.py"


rule backtest_economy:
    input:
        history="macro/history.parquet",
        estimates=SHIPPED_ESTIMATES,
        code=code("backtest_economy"),
    output:
        summary="economy/density_backtest.csv",
        outcomes="economy/density_outcomes.parquet",
        notices="notices/backtest_economy.txt",
    log:
        "logs/backtest_economy.log",
    params:
        settings=settings("economy"),
        seed=CONFIG.simulation.seed,
    script:
        "../scripts/economy/backtest_economy.py"


rule densities:
    input:
        rules.backtest_economy.output,


def long_history_workbook(_):
    with exit_on_input_error():
        workbook = CONFIG.economy.long_history_workbook
        if not workbook or not Path(workbook).is_file():
            raise InputError(
                "economy.long_history_workbook should name the Macrohistory Database's "
                "JSTdatasetR6.xlsx: see docs/methods/economy.md."
            )
    return workbook


# Rebuilds data/reference/long-history/.
rule long_history:
    input:
        workbook=long_history_workbook,
        code=code("estimate_long_history"),
    output:
        estimates="long-history/estimates.json",
    log:
        "logs/long_history.log",
    script:
        "../scripts/economy/estimate_long_history.py"


chapter(
    "economy",
    notices=["notices/read_macro.txt", "notices/fit_economy.txt"],
    model="models/economy.json",
    fan="macro/fan.csv",
    swings="macro/swings.csv",
    coverage="macro/coverage.csv",
)
if CONFIG.economy.backtest_every_years:
    chapter(
        "densities",
        notices=["notices/backtest_economy.txt"],
        summary="economy/density_backtest.csv",
        outcomes="economy/density_outcomes.parquet",
    )
