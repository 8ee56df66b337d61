"""Score gradient-boosted trees beside the hazard models."""

from functools import partial

from mortgagelab.factors.loans import FactorBasis
from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.fitting import fit_hazards
from mortgagelab.launcher.step import step
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import Panel
from mortgagelab.validation.challenger import challenge
from mortgagelab.validation.split import count_periods, split_month

with step(snakemake) as config:
    factors, basis = Panel(snakemake.input.factors), FactorBasis.load(snakemake.input.basis)
    refit = partial(
        fit_hazards,
        specification=basis.specification,
        settings=config.hazards,
        binning=config.binning,
    )
    split = split_month(count_periods(factors), config.backtest.split)
    table = challenge(
        factors, LoanModels.load("models"), refit if snakemake.params.fitting else None, split
    )
    write_csv(table, snakemake.output.challenger)
