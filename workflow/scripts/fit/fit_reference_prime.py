"""Estimate the prime reference model from a tape of originations with worst delinquencies."""

from mortgagelab.factors.loans import FactorBasis
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.reference.building import Inputs, build_prime
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    inputs = Inputs(
        read_table(snakemake.input.loans),
        MacroHistory.load(snakemake.input.history),
        FactorBasis.load(snakemake.input.basis),
        config.reference_prime,
        config.hazards.signs,
    )
    build_prime(inputs, config.insurance.primary, snakemake.output.models)
