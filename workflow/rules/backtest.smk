"""Predicted against realised default."""


rule run_backtests:
    input:
        factors="factors/panel.parquet",
        panel="tape/panel.parquet",
        loans="factors/loans.parquet",
        basis="models/factors.json",
        history="macro/history.parquet",
        models=LOAN_MODELS,
        code=code("run_backtests"),
    output:
        predictions="backtest/predictions.parquet",
        summary="backtest/summary.csv",
        periods="backtest/periods.csv",
        cohorts="backtest/cohorts.csv",
        vintages="backtest/vintages.csv",
        notices="notices/run_backtests.txt",
    log:
        "logs/run_backtests.log",
    params:
        settings=settings("backtest", "hazards", "binning"),
    script:
        "../scripts/run_backtests.py"


chapter("backtest", **rules.run_backtests.output)
