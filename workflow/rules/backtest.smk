# Predicted against realised default.


rule run_backtests:
    input:
        **CHANGING,
        factors="factors/panel.parquet",
        panel="tape/panel.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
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
    threads: TAPE_THREADS
    params:
        settings=settings("backtest", "fit", "hazards", "binning"),
        fitting=PLAN.models is None,
    script:
        "../scripts/validate/run_backtests.py"


rule challenge_hazards:
    input:
        factors="factors/panel.parquet",
        basis="models/factors.json",
        models=LOAN_MODELS,
        code=code("challenge_hazards"),
    output:
        challenger="backtest/challenger.csv",
        notices="notices/challenge_hazards.txt",
    log:
        "logs/challenge_hazards.log",
    params:
        settings=settings("backtest", "hazards", "binning"),
        fitting=PLAN.models is None,
    script:
        "../scripts/validate/challenge_hazards.py"


BACKTESTS = dict(rules.run_backtests.output)
if CONFIG.backtest.challenger:
    BACKTESTS["challenger"] = rules.challenge_hazards.output.challenger
    BACKTESTS["notices"] = [BACKTESTS["notices"], rules.challenge_hazards.output.notices]
if PLAN.has_history:
    chapter("backtest", **BACKTESTS)
