# The far tail again, by importance sampling. No other step reads these weighted paths.


rule sample_tail:
    input:
        pool="portfolio/pool.parquet",
        history="macro/history.parquet",
        economy="models/economy.json",
        models=LOAN_MODELS,
        paths="portfolio/paths.parquet",
        code=code("sample_tail"),
    output:
        summary="tail/summary.csv",
        contributions="tail/contributions.csv",
        notices="notices/sample_tail.txt",
    log:
        "logs/sample_tail.log",
    threads: workflow.cores
    params:
        settings=settings("simulation", "insurance"),
    script:
        "../scripts/sample_tail.py"


rule tail:
    input:
        rules.sample_tail.output,
