# The track record of the tape's loans. Its folders keep their released name, performance/.


rule measure_track_record:
    input:
        panel="tape/panel.parquet",
        loans="tape/loans.parquet",
        code=code("measure_track_record"),
    output:
        vintages="performance/vintages.csv",
        speeds="performance/speeds.csv",
        roll_rates="performance/roll_rates.csv",
    log:
        "logs/measure_track_record.log",
    script:
        "../scripts/tape/measure_track_record.py"


chapter(
    "track_record",
    folder="performance",
    summary="tape/summary.json",
    **(rules.measure_track_record.output if PLAN.has_history else {}),
)
