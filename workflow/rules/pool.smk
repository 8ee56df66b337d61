"""The loans to run forward."""

# The loans that the `history` scenario runs. Each may start in a month of its own.
HISTORY_POOL = "portfolio/pool.parquet"


rule select_pool:
    input:
        panel="tape/panel.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
        code=code("select_pool"),
    output:
        pool="portfolio/pool.parquet",
        notices="notices/select_pool.txt",
    log:
        "logs/select_pool.log",
    params:
        settings=settings("as_of", "fit"),
    script:
        "../scripts/select_pool.py"
