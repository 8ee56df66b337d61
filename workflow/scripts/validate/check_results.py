"""Raise alarms where the results should not be believed."""

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import read_table
from mortgagelab.validation.checks.alarms import raise_alarms
from mortgagelab.validation.checks.evidence import Evidence

with step(snakemake) as config:
    losses = {}
    for summary in snakemake.input.scenarios:
        losses = dict(zip(snakemake.params.names, pd.read_csv(summary).expected_loss, strict=True))
    evidence = Evidence(
        config,
        read_table(snakemake.input.pool),
        pd.read_csv(snakemake.input.quality, dtype={"rule": str}),
        LoanModels.load("models"),
        MacroHistory.load(snakemake.input.history),
        EconomyModel.load(snakemake.input.economy),
        losses,
    )
    write_csv(raise_alarms(evidence), snakemake.output.alarms)
