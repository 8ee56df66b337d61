"""Work through the ten-period example, and describe the house prices of Kabai's study."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.kabai.example import example_tables
from mortgagelab.studies.kabai.prices import price_tables
from mortgagelab.studies.kabai.results import save_tables

with step(snakemake) as config:
    history = MacroHistory.load(snakemake.input.history)
    prices = price_tables(history, config.kabai.prices, snakemake.params.seed)
    save_tables(example_tables() | prices, snakemake.output.tables)
