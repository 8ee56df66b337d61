# Predicted against realised default.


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
        calibration="backtest/calibration.csv",
        segments="backtest/segments.csv",
        segment_cohorts="backtest/segment_cohorts.csv",
        stability="backtest/stability.csv",
        notices="notices/run_backtests.txt",
    log:
        "logs/run_backtests.log",
    params:
        settings=settings("backtest", "fit", "hazards", "binning"),
        fitting=PLAN.models is None,
    script:
        "../scripts/run_backtests.py"


if PLAN.has_history:
    chapter("backtest", **rules.run_backtests.output)
