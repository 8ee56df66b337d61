# The CMO of Rajaratnam (2009).


rule price_rajaratnam:
    input:
        code=code("price_rajaratnam"),
    output:
        prices="replication/rajaratnam/prices.parquet",
        summary="replication/rajaratnam/summary.csv",
        tests="replication/rajaratnam/tests.csv",
        measured="replication/rajaratnam/measured.csv",
    log:
        "logs/price_rajaratnam.log",
    priority: EARLY - 1
    params:
        settings=settings("rajaratnam"),
    script:
        "../../scripts/papers/rajaratnam/price_rajaratnam.py"


rule vary_rajaratnam:
    input:
        code=code("vary_rajaratnam"),
    output:
        sensitivity="replication/rajaratnam/sensitivity.csv",
    log:
        "logs/vary_rajaratnam.log",
    priority: EARLY - 1
    params:
        settings=settings("rajaratnam"),
    script:
        "../../scripts/papers/rajaratnam/vary_rajaratnam.py"


MEASURED["rajaratnam"] = ["replication/rajaratnam/measured.csv"]
chapter(
    "rajaratnam",
    sections=["rajaratnam"],
    prices="replication/rajaratnam/prices.parquet",
    summary="replication/rajaratnam/summary.csv",
    tests="replication/rajaratnam/tests.csv",
    sensitivity="replication/rajaratnam/sensitivity.csv",
    scores="replication/rajaratnam/scores.csv",
)
