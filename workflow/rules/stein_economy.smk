# Stein's study keeps the paper's economy and takes coefficients as known, whatever the run does.
# This file is not under papers/, as a reused rule looks for its script from the file that uses it.

STEIN = CONFIG.model_copy(
    update={
        "economy": CONFIG.economy.model_copy(update={"model": "stein"}),
        "simulation": CONFIG.simulation.model_copy(update={"parameter_uncertainty": False}),
    }
)
STEIN_RUN = "" if STEIN == CONFIG else "replication/stein/run/"


use rule fit_economy as fit_stein_economy with:
    output:
        model="replication/stein/run/models/economy.json",
        notices="notices/fit_stein_economy.txt",
    log:
        "logs/fit_stein_economy.log",
    params:
        settings=declare_settings(STEIN, ["as_of", "economy"]),


use rule simulate_shard as simulate_stein_shard with:
    input:
        **dict(rules.simulate_shard.input, economy=rules.fit_stein_economy.output.model),
    output:
        shard=directory("replication/stein/run/simulation/shard-{shard}"),
    log:
        "logs/simulate_stein_shard-{shard}.log",
    params:
        settings=declare_settings(STEIN, ["simulation", "insurance"]),


use rule attribute_losses as attribute_stein_losses with:
    input:
        pool="portfolio/pool.parquet",
        shards=[f"replication/stein/run/{shard}" for shard in SHARDS],
        tail=[],
        code=code("attribute_losses"),
    output:
        contributions="replication/stein/run/risk/contributions.csv",
        removals="replication/stein/run/risk/removals.csv",
        sensitivity="replication/stein/run/risk/sensitivity.csv",
        notices="notices/attribute_stein_losses.txt",
    log:
        "logs/attribute_stein_losses.log",
