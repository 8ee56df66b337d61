"""Fit the model of the economy to what was known at the simulation's start."""

from mortgagelab.launcher.reuse import reuse_or_make
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import fit_economy
from mortgagelab.tape.schema import TapeSummary

with step(snakemake) as config:
    as_of = TapeSummary.load(snakemake.input.tape).as_of_month(config.as_of)

    def make() -> None:
        history = MacroHistory.load(snakemake.input.history)
        fit_economy(history, as_of, config.economy).save(snakemake.output.model)

    reuse_or_make(snakemake, make, as_of, ignoring=["tape"])
