"""Estimate the prime reference model from a tape of originations with worst delinquencies."""

import shutil

from mortgagelab.factors.loans import history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.simulation.pool import origination_pool
from mortgagelab.studies.reference.assumptions import assumed_prepayment, assumed_severity
from mortgagelab.studies.reference.estimation import (
    as_model,
    coefficient_table,
    estimate,
    sample_by_outcome,
    trace,
)
from mortgagelab.studies.reference.holdout import leave_vintages_out
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    settings, folder = config.reference_prime, snakemake.output.models
    sample = sample_by_outcome(origination_pool(read_table(snakemake.input.loans)), settings)
    history = MacroHistory.load(snakemake.input.history)
    economy = history_for(sample, history, parse_month(settings.observed_until))
    prepay = assumed_prepayment(settings.prepayment)
    histories = trace(sample, economy, prepay, settings)
    beta, errors = estimate(histories)

    folder.mkdir()
    as_model(histories, beta, settings).save(folder / "default.json")
    prepay.save(folder / "prepay.json")
    assumed_severity(settings.severity).save(folder / "severity.json")
    shutil.copy(snakemake.input.basis, folder / "factors.json")
    write_csv(coefficient_table(settings, beta, errors), folder / "coefficients.csv")
    write_csv(
        leave_vintages_out(histories, sample.vintage.to_numpy(), beta), folder / "holdout.csv"
    )
