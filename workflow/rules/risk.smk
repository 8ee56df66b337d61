# Tranches, tail contributions and sensitivities, from the shards that the simulation left.


rule size_tranches:
    input:
        pool="portfolio/pool.parquet",
        paths="tail/paths.parquet",
        stress="tail/stress.parquet",
        code=code("size_tranches"),
    output:
        tranches="risk/tranches.csv",
    log:
        "logs/size_tranches.log",
    params:
        settings=settings("risk"),
    script:
        "../scripts/risk/size_tranches.py"


rule attribute_losses:
    input:
        pool="portfolio/pool.parquet",
        shards=SHARDS,
        tail="tail/paths.parquet",
        code=code("attribute_losses"),
    output:
        contributions="risk/contributions.csv",
        removals="risk/removals.csv",
        sensitivity="risk/sensitivity.csv",
        notices="notices/attribute_losses.txt",
    log:
        "logs/attribute_losses.log",
    params:
        settings=settings("risk"),
    script:
        "../scripts/risk/attribute_losses.py"


RISK_RESULTS = [*rules.size_tranches.output, *rules.attribute_losses.output]

chapter(
    "risk",
    sections=["risk"],
    notices=["notices/attribute_losses.txt"],
    pool="portfolio/pool.parquet",
    tranches="risk/tranches.csv",
    contributions="risk/contributions.csv",
    removals="risk/removals.csv",
    sensitivity="risk/sensitivity.csv",
)
