# Aids to choosing factors.


rule check_factors:
    input:
        factors="factors/panel.parquet",
        models=LOAN_MODELS,
        coefficients="models/coefficients.csv",
        code=code("check_factors"),
    output:
        signs="selection/signs.csv",
        diagnostics="selection/diagnostics.csv",
        sub_periods="selection/sub_periods.csv",
        notices="notices/check_factors.txt",
    log:
        "logs/check_factors.log",
    params:
        settings=settings("fit", "hazards"),
        sub_periods=CONFIG.backtest.sub_periods,
    script:
        "../scripts/fit/check_factors.py"


if PLAN.models is None:
    FIT_RESULTS += rules.check_factors.output
    chapter("selection", **rules.check_factors.output)
