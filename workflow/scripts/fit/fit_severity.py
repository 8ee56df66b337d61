"""Fit loss given default to the defaults whose loss is final."""

import pandas as pd

from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import FactorBasis, history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.severity.defaults import describe_defaults
from mortgagelab.severity.fitting import fit_severity
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_batches, read_table

with step(snakemake) as config:
    history = MacroHistory.load(snakemake.input.history)
    until = parse_month(TapeSummary.load(snakemake.input.tape).last_month)
    if config.fit.until != "latest":
        until = parse_month(config.fit.until)
        history = history.until(until)
    loans = read_table(snakemake.input.loans)
    defaults = pd.concat(rows[rows.defaulted == 1] for rows in read_batches(snakemake.input.panel))
    economy = history_for(loans, history, until + JUDICIAL_LIQUIDATION_MONTHS)
    losses = describe_defaults(defaults, loans, economy, until).dropna(subset="severity")
    specification = FactorBasis.load(snakemake.input.basis).specification
    model, coefficients = fit_severity(losses, specification, config.severity)
    model.save(snakemake.output.model)
    losses.to_parquet(snakemake.output.losses)
    write_csv(coefficients, snakemake.output.coefficients)
