"""Fit the Cox models of default and prepayment."""

import pandas as pd

from mortgagelab.factors.loans import FactorBasis
from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.fitting import coefficient_table, fit_hazards
from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import Panel

with step(snakemake) as config:
    scratch = snakemake.output.default.parent
    panel = Panel(snakemake.input.factors, config.fit.until, scratch, threads=snakemake.threads)
    specification = FactorBasis.load(snakemake.input.basis).specification
    fitted = fit_hazards(panel, specification, config.hazards, config.binning)
    for name, hazard in fitted.items():
        hazard.model.save(snakemake.output[name])
    write_csv(coefficient_table(fitted, specification), snakemake.output.coefficients)
    by_age = pd.concat({name: hazard.by_age for name, hazard in fitted.items()}, names=["model"])
    write_csv(by_age.reset_index("model"), snakemake.output.baselines)
