"""Fit loss given default to the defaults whose loss is final."""

from mortgagelab.factors.loans import FactorBasis
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.severity.defaults import final_losses
from mortgagelab.severity.fitting import fit_severity
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_by_column

with step(snakemake) as config:
    loans = read_by_column(snakemake.input.loans)
    history = MacroHistory.load(snakemake.input.history)
    last_month = TapeSummary.load(snakemake.input.tape).last_month
    losses = final_losses(snakemake.input.panel, loans, history, last_month, config.fit.until)
    specification = FactorBasis.load(snakemake.input.basis).specification
    model, coefficients = fit_severity(losses, specification, config.severity)
    model.save(snakemake.output.model)
    losses.to_parquet(snakemake.output.losses)
    write_csv(coefficients, snakemake.output.coefficients)
