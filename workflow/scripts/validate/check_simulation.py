"""Keep the simulation's measures and top-rated tranches, for the checks that span stages."""

import pandas as pd

from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import read_table
from mortgagelab.validation.checks.ratings import top_rated
from mortgagelab.validation.checks.stages import Stage

with step(snakemake) as config:
    balance = read_table(snakemake.input.pool, ["balance"]).balance.sum()
    measures = pd.read_csv(snakemake.input.summary)
    stress_loss = read_table(snakemake.input.stress).loss.sum() / balance
    measures.loc[len(measures), ["measure", "value"]] = "stress_loss", stress_loss
    tranches = pd.read_csv(
        snakemake.input.tranches, dtype={"tranche": str, "indicative_rating": str}
    )
    Stage.of(
        [],
        snakemake.input,
        snakemake.params.settings,
        simulation=measures.assign(months=config.simulation.horizon_months),
        top_rated=top_rated(tranches, config.risk.ratings[0].name),
    ).save(snakemake.output.stage)
