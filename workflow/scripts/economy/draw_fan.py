"""Tabulate the quantiles of the simulated national economy, and the size of its swings."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.reuse import reuse_or_make
from mortgagelab.launcher.step import step
from mortgagelab.macro.fan import fan_table, swing_table
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel

with step(snakemake):

    def make() -> None:
        model = EconomyModel.load(snakemake.input.model)
        history = MacroHistory.load(snakemake.input.history)
        write_csv(fan_table(model, history, snakemake.params.seed), snakemake.output.fan)
        write_csv(swing_table(model, history, snakemake.params.seed), snakemake.output.swings)

    reuse_or_make(snakemake, make)
