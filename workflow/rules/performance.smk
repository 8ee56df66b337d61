# How the tape's loans performed.


rule measure_performance:
    input:
        panel="tape/panel.parquet",
        loans="tape/loans.parquet",
        code=code("measure_performance"),
    output:
        vintages="performance/vintages.csv",
        speeds="performance/speeds.csv",
        roll_rates="performance/roll_rates.csv",
    log:
        "logs/measure_performance.log",
    script:
        "../scripts/measure_performance.py"


chapter(
    "performance",
    summary="tape/summary.json",
    **(rules.measure_performance.output if PLAN.has_history else {}),
)
