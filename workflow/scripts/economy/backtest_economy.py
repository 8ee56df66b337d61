"""Refit the economy at past origins, and score its forecasts against what followed."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.reuse import reuse_or_make
from mortgagelab.launcher.step import step
from mortgagelab.macro.densities import forecast_outcomes, rolling_origins, summarise_outcomes
from mortgagelab.macro.history import MacroHistory

with step(snakemake) as config:

    def make() -> None:
        history = MacroHistory.load(snakemake.input.history)
        origins = rolling_origins(history, config.economy)
        outcomes = forecast_outcomes(history, origins, config.economy, snakemake.params.seed)
        outcomes.to_parquet(snakemake.output.outcomes)
        write_csv(summarise_outcomes(outcomes), snakemake.output.summary)

    reuse_or_make(snakemake, make)
