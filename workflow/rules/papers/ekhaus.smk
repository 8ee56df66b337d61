# Ekhaus's study.

EKHAUS_RUNS = {
    "summaries": expand(
        "replication/ekhaus/{reading}/summary.parquet", reading=["stated", "implied"]
    ),
    "months": expand("replication/ekhaus/{reading}/months.parquet", reading=["stated", "implied"]),
}


rule ekhaus_simulate:
    input:
        code=code("ekhaus_simulate"),
    output:
        summary="replication/ekhaus/{reading}/summary.parquet",
        months="replication/ekhaus/{reading}/months.parquet",
    log:
        "logs/ekhaus_simulate-{reading}.log",
    wildcard_constraints:
        reading="stated|implied",
    priority: EARLY - 1
    params:
        settings=settings("ekhaus"),
    script:
        "../../scripts/papers/ekhaus/ekhaus_simulate.py"


rule ekhaus_measure:
    input:
        **EKHAUS_RUNS,
        code=code("ekhaus_measure"),
    output:
        measured="replication/ekhaus/measured.csv",
        closed_form="replication/ekhaus/closed_form.csv",
    log:
        "logs/ekhaus_measure.log",
    params:
        settings=settings("ekhaus"),
    script:
        "../../scripts/papers/ekhaus/ekhaus_measure.py"


rule ekhaus_own_pool:
    input:
        pool="portfolio/pool.parquet",
        history="macro/history.parquet",
        economy="models/economy.json",
        models=LOAN_MODELS,
        code=code("ekhaus_own_pool"),
    output:
        policies="replication/ekhaus/own_pool.csv",
        notices="notices/ekhaus_own_pool.txt",
    log:
        "logs/ekhaus_own_pool.log",
    params:
        settings=settings("ekhaus"),
    script:
        "../../scripts/papers/ekhaus/ekhaus_own_pool.py"


MEASURED["ekhaus"] = [rules.ekhaus_measure.output.measured]

chapter(
    "ekhaus",
    sections=["ekhaus"],
    notices=[rules.ekhaus_own_pool.output.notices] if CONFIG.ekhaus.own_pool.include else [],
    own_pool=rules.ekhaus_own_pool.output.policies if CONFIG.ekhaus.own_pool.include else [],
    closed_form=rules.ekhaus_measure.output.closed_form,
    scores="replication/ekhaus/scores.csv",
    **EKHAUS_RUNS,
)
