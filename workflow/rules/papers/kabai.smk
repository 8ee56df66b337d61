# Kabai (2013): auto-workout mortgages. Each step writes the tables that its inputs allow.

from mortgagelab.files.finding import matching_files, plainly_named


def kabai_files(patterns, setting):
    with exit_on_input_error():
        files = matching_files(filter(None, patterns), f"kabai.{setting}")
        if plainly_named(files) != files:
            raise InputError(f"kabai.{setting}: a path has a brace or angle bracket. Rename it.")
        return files


KABAI_LOANS = kabai_files(CONFIG.kabai.replay.files, "replay.files")
KABAI_BANDS = kabai_files([CONFIG.kabai.behaviour.bands_file], "behaviour.bands_file")
KABAI_STEPS = ["inputs", "behaviour", "pricing", "replay"]
KABAI_TABLES = expand("replication/kabai/{step}", step=KABAI_STEPS)


rule kabai_inputs:
    input:
        history="macro/history.parquet",
        code=code("kabai_inputs"),
    output:
        tables=directory("replication/kabai/inputs"),
        notices="notices/kabai_inputs.txt",
    log:
        "logs/kabai_inputs.log",
    priority: EARLY
    params:
        settings=settings("kabai"),
        seed=CONFIG.simulation.seed,
    script:
        "../../scripts/papers/kabai/kabai_inputs.py"


rule kabai_behaviour:
    input:
        history="macro/history.parquet",
        loans="factors/loans.parquet" if PLAN.has_history else [],
        factors="factors/panel.parquet" if PLAN.has_history else [],
        bands=KABAI_BANDS,
        code=code("kabai_behaviour"),
    output:
        tables=directory("replication/kabai/behaviour"),
        notices="notices/kabai_behaviour.txt",
    log:
        "logs/kabai_behaviour.log",
    priority: EARLY
    params:
        settings=settings("kabai", "bands"),
        seed=CONFIG.simulation.seed,
        files=fingerprint(KABAI_BANDS),
    script:
        "../../scripts/papers/kabai/kabai_behaviour.py"


rule kabai_pricing:
    input:
        history="macro/history.parquet",
        behaviour="replication/kabai/behaviour",
        code=code("kabai_pricing"),
    output:
        tables=directory("replication/kabai/pricing"),
    log:
        "logs/kabai_pricing.log",
    priority: EARLY
    params:
        settings=settings("kabai"),
        seed=CONFIG.simulation.seed,
    script:
        "../../scripts/papers/kabai/kabai_pricing.py"


rule kabai_replay:
    input:
        history="macro/history.parquet",
        behaviour="replication/kabai/behaviour",
        loans=[] if KABAI_LOANS else "factors/loans.parquet",
        files=KABAI_LOANS,
        code=code("kabai_replay"),
    output:
        tables=directory("replication/kabai/replay"),
        notices="notices/kabai_replay.txt",
    log:
        "logs/kabai_replay.log",
    priority: EARLY
    params:
        settings=settings("kabai"),
        seed=CONFIG.simulation.seed,
        files=fingerprint(KABAI_LOANS),
    script:
        "../../scripts/papers/kabai/kabai_replay.py"


rule kabai_pool:
    input:
        history="macro/history.parquet",
        behaviour="replication/kabai/behaviour",
        pool="portfolio/pool.parquet",
        code=code("kabai_pool"),
    output:
        tables=directory("replication/kabai/pool"),
    log:
        "logs/kabai_pool.log",
    priority: EARLY
    params:
        settings=settings("kabai"),
        seed=CONFIG.simulation.seed,
    script:
        "../../scripts/papers/kabai/kabai_pool.py"


rule kabai_measure:
    input:
        tables=KABAI_TABLES,
        code=code("kabai_measure"),
    output:
        measured="replication/kabai/measured.csv",
    log:
        "logs/kabai_measure.log",
    priority: EARLY
    params:
        synthetic=CONFIG.is_demo,
    script:
        "../../scripts/papers/kabai/kabai_measure.py"


MEASURED["kabai"] = ["replication/kabai/measured.csv"]
chapter(
    "kabai",
    sections=["kabai"],
    notices=expand("notices/kabai_{step}.txt", step=["inputs", "behaviour", "replay"]),
    tables=[*KABAI_TABLES, "replication/kabai/pool"],
    scores="replication/kabai/scores.csv",
)
