# The far tail by importance sampling, on which far quantiles, tranches and ratings rest.

RATING_STRESS = CONFIG.risk.top_rating_stress
with exit_on_input_error():
    if RATING_STRESS and RATING_STRESS not in CONFIG.stresses:
        raise InputError(
            f"risk.top_rating_stress: {RATING_STRESS} is not one of the stresses. Use "
            f"{', '.join(CONFIG.stresses)} or null."
        )


rule sample_tail:
    input:
        pool="portfolio/pool.parquet",
        history="macro/history.parquet",
        economy="models/economy.json",
        models=LOAN_MODELS,
        coefficients="models/coefficients.csv",
        shards=SHARDS,
        code=code("sample_tail"),
    output:
        summary="tail/summary.csv",
        contributions="tail/contributions.csv",
        sources="tail/sources.csv",
        paths="tail/paths.parquet",
        stress="tail/stress.parquet",
        shard=directory("simulation/tail"),
        notices="notices/sample_tail.txt",
    log:
        "logs/sample_tail.log",
    threads: workflow.cores
    params:
        settings=settings("simulation", "insurance"),
        stress={name: s for name, s in CONFIG.stresses.items() if name == RATING_STRESS},
    script:
        "../scripts/simulate/sample_tail.py"


rule tail:
    input:
        rules.sample_tail.output,
