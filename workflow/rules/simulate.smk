# The Monte Carlo, sharded by path.

SHARDS = expand("simulation/shard-{shard}", shard=range(CONFIG.simulation.shards))


rule simulate_shard:
    input:
        pool="portfolio/pool.parquet",
        history="macro/history.parquet",
        economy="models/economy.json",
        models=LOAN_MODELS,
        coefficients="models/coefficients.csv",
        code=code("simulate_shard"),
    output:
        shard=directory("simulation/shard-{shard}"),
    log:
        "logs/simulate_shard-{shard}.log",
    wildcard_constraints:
        shard=r"\d+",
    threads: max(1, workflow.cores // CONFIG.simulation.shards)
    params:
        settings=settings("simulation", "insurance"),
    script:
        "../scripts/simulate/simulate_shard.py"


rule summarise_portfolio:
    input:
        pool="portfolio/pool.parquet",
        shards=SHARDS,
        tail="tail/paths.parquet",
        code=code("summarise_portfolio"),
    output:
        summary="portfolio/summary.csv",
        loans="portfolio/loans.csv",
        paths="portfolio/paths.parquet",
        cash_flows="portfolio/cash_flows.csv",
        notices="notices/summarise_portfolio.txt",
    log:
        "logs/summarise_portfolio.log",
    params:
        settings=settings("risk"),
    script:
        "../scripts/simulate/summarise_portfolio.py"


chapter(
    "portfolio",
    sections=["economy", "simulation"],
    notices=[
        "notices/select_pool.txt",
        "notices/summarise_portfolio.txt",
        "notices/sample_tail.txt",
    ],
    pool="portfolio/pool.parquet",
    summary="portfolio/summary.csv",
    paths="portfolio/paths.parquet",
    cash_flows="portfolio/cash_flows.csv",
    sources="tail/sources.csv",
)
