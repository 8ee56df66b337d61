# The portfolio model of Stein et al. (2011), scored on this run's own pool.


include: "../stein_economy.smk"


rule measure_stein:
    input:
        removals=f"{STEIN_RUN}risk/removals.csv",
        sensitivity=f"{STEIN_RUN}risk/sensitivity.csv",
        signs="selection/signs.csv" if PLAN.models is None else [],
        basis="models/factors.json",
        loans="factors/loans.parquet",
        published=PUBLISHED / "stein.csv",
        code=code("measure_stein"),
    output:
        measured="replication/stein/measured.csv",
    log:
        "logs/measure_stein.log",
    params:
        settings=settings("risk"),
        data="synthetic" if CONFIG.is_demo else "real",
        economy=STEIN.economy.model,
    script:
        "../../scripts/papers/stein/measure_stein.py"


rule follow_stein_loans:
    input:
        pool="portfolio/pool.parquet",
        history="macro/history.parquet",
        economy=f"{STEIN_RUN}models/economy.json",
        models=LOAN_MODELS,
        code=code("follow_stein_loans"),
    output:
        prepayment="replication/stein/prepayment.csv",
        insured="replication/stein/insured.csv",
    log:
        "logs/follow_stein_loans.log",
    params:
        settings=settings("insurance"),
        seed=CONFIG.simulation.seed,
    script:
        "../../scripts/papers/stein/follow_stein_loans.py"


MEASURED["stein"] = ["replication/stein/measured.csv"]
# These chapters hold the paper's other exhibits, so they must be there when the list is made.
STEIN_CHAPTERS = ["binning", "hazards", "severity", "backtest", "portfolio", "risk"]
chapter(
    "stein",
    sections=["risk"],
    removals=f"{STEIN_RUN}risk/removals.csv",
    scores="replication/stein/scores.csv",
    exhibits=[f"report/{name}" for name in STEIN_CHAPTERS if name in CHAPTERS],
    **rules.follow_stein_loans.output,
)
