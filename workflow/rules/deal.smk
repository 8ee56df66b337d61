# A deal on the simulated cash flows.


rule run_deal:
    input:
        pool="portfolio/pool.parquet",
        shards=SHARDS,
        tail="simulation/tail",
        paths="tail/paths.parquet",
        stress="tail/stress.parquet",
        code=code("run_deal"),
    output:
        notes="deal/notes.csv",
        summary="deal/summary.csv",
        cash_flows="deal/cash_flows.csv",
        paths="deal/paths.parquet",
        notices="notices/run_deal.txt",
    log:
        "logs/run_deal.log",
    params:
        settings=settings("deal", "risk", "simulation"),
    script:
        "../scripts/risk/run_deal.py"


chapter(
    "deal",
    sections=["deal"],
    notices=["notices/run_deal.txt"],
    notes="deal/notes.csv",
    summary="deal/summary.csv",
    cash_flows="deal/cash_flows.csv",
    paths="deal/paths.parquet",
)
